% A shortest tour, as the city that follows each city.
include "circuit.mzn";
int: n;
set of int: City = 1..n;
array[City, City] of int: distance;
array[City] of var City: after;
constraint circuit(after);
solve minimize sum(c in City)(distance[c, after[c]]);
