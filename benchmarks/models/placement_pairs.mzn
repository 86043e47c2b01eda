% Quadratic assignment, with the permutation spelled as disequalities.
int: n;
array[1..n, 1..n] of int: flow;
array[1..n, 1..n] of int: distance;
array[1..n] of var 1..n: spot;
constraint forall(a, b in 1..n where a < b)(spot[a] != spot[b]);
solve minimize sum(a, b in 1..n)(flow[a, b] * distance[spot[a], spot[b]]);
