% Each job visits the machines in its own order, and a machine does one thing at a time. Finish early.
include "disjunctive.mzn";

set of int: Job = 1..4;
set of int: Step = 1..3;

array [Job, Step] of int: machine = [| 1, 2, 3 | 2, 1, 3 | 3, 1, 2 | 2, 3, 1 |];
array [Job, Step] of int: duration = [| 4, 3, 2 | 2, 5, 3 | 4, 2, 4 | 3, 3, 2 |];

array [Job, Step] of var 0..sum(duration): start;
var int: makespan = max (j in Job) (start[j, max(Step)] + duration[j, max(Step)]);

constraint forall (j in Job, s in Step where s > 1) (start[j, s - 1] + duration[j, s - 1] <= start[j, s]);
constraint forall (m in array2set(array1d(machine))) (
  disjunctive(
    [start[j, s] | j in Job, s in Step where machine[j, s] = m],
    [duration[j, s] | j in Job, s in Step where machine[j, s] = m]
  )
);

solve minimize makespan;

output ["start = \(start);\nmakespan = \(makespan);\n"];
