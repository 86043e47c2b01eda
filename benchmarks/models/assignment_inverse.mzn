% Linear assignment, seen from both sides.
include "inverse.mzn";
int: n;
array[1..n, 1..n] of int: price;
array[1..n] of var 1..n: job;
array[1..n] of var 1..n: worker;
constraint inverse(job, worker);
solve minimize sum(j in 1..n)(price[worker[j], j]);
