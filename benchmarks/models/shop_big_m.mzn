% A job shop as an integer program, with a 0/1 variable for each order of two steps.
int: jobs;
int: machines;
array[1..jobs, 1..machines] of 1..machines: machine;
array[1..jobs, 1..machines] of int: duration;
int: latest = sum(duration);
array[1..jobs, 1..machines] of var 0..latest: begin;
var 0..latest: finish;
constraint forall(j in 1..jobs, step in 1..machines)(
  begin[j, step] + duration[j, step] <= if step < machines then begin[j, step + 1] else finish endif);
constraint forall(i, j in 1..jobs, a, b in 1..machines where i < j /\ machine[i, a] = machine[j, b])(
  let { var 0..1: first } in
  begin[i, a] + duration[i, a] <= begin[j, b] + 2 * latest * (1 - first) /\
  begin[j, b] + duration[j, b] <= begin[i, a] + 2 * latest * first);
solve minimize finish;
