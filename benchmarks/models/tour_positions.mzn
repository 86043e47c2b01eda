% A shortest tour, as the city at each position.
include "all_different.mzn";
int: n;
set of int: City = 1..n;
array[City, City] of int: distance;
array[1..n] of var City: visit;
constraint all_different(visit) /\ visit[1] = 1;
solve minimize sum(p in 1..n)(distance[visit[p], visit[p mod n + 1]]);
