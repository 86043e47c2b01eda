% A shortest tour, as a 0/1 matrix of positions and cities.
int: n;
set of int: City = 1..n;
array[City, City] of int: distance;
array[1..n, City] of var 0..1: at;
constraint forall(p in 1..n)(sum(at[p, ..]) = 1) /\ forall(c in City)(sum(at[.., c]) = 1);
solve minimize sum(p in 1..n, a, b in City where a != b)(distance[a, b] * (at[p, a] * at[p mod n + 1, b]));
