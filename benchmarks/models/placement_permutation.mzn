% Quadratic assignment, as a permutation.
include "all_different.mzn";
int: n;
array[1..n, 1..n] of int: flow;
array[1..n, 1..n] of int: distance;
array[1..n] of var 1..n: spot;
constraint all_different(spot);
solve minimize sum(a, b in 1..n)(flow[a, b] * distance[spot[a], spot[b]]);
