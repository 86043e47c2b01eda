% Quadratic assignment, as a 0/1 matrix.
int: n;
array[1..n, 1..n] of int: flow;
array[1..n, 1..n] of int: distance;
array[1..n, 1..n] of var 0..1: at;
constraint forall(i in 1..n)(sum(at[i, ..]) = 1 /\ sum(at[.., i]) = 1);
solve minimize sum(a, b, s, t in 1..n where flow[a, b] != 0 /\ s != t)(
  flow[a, b] * distance[s, t] * (at[a, s] * at[b, t]));
