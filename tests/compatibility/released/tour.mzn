include "circuit.mzn";
include "qubo.mzn";
array [1..4, 1..4] of int: d = [| 0, 1, 9, 4 | 7, 0, 8, 2 | 3, 9, 0, 9 | 6, 9, 1, 0 |];
array [1..4] of var 1..4: next;
constraint circuit(next);
solve minimize sum (i in 1..4) (d[i, next[i]]) + cost_table([next[1]], [| 2 | 3 | 4 |], [0, 1, 1]);
