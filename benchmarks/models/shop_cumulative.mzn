% A job shop, with each machine as a resource of capacity 1.
include "arg_max.mzn";
include "cumulative.mzn";
int: jobs;
int: machines;
array[1..jobs, 1..machines] of 1..machines: machine;
array[1..jobs, 1..machines] of int: duration;
int: latest = sum(duration);
array[1..jobs, 1..machines] of var 0..latest: begin;
var 0..latest: finish;
constraint forall(j in 1..jobs, step in 1..machines)(
  begin[j, step] + duration[j, step] <= if step < machines then begin[j, step + 1] else finish endif);
constraint forall(m in 1..machines)(
  let { array[1..jobs] of int: step = [arg_max([machine[j, s] = m | s in 1..machines]) | j in 1..jobs] } in
  cumulative([begin[j, step[j]] | j in 1..jobs], [duration[j, step[j]] | j in 1..jobs], [1 | j in 1..jobs], 1));
solve minimize finish;
