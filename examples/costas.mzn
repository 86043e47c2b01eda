% A Costas array: one mark in each row and column, and no two pairs of marks the same vector apart.
include "all_different.mzn";

int: n = 9;

array [1..n] of var 1..n: row;  % The row of the mark in each column.

constraint all_different(row);
constraint forall (gap in 1..n - 2) (all_different([row[c + gap] - row[c] | c in 1..n - gap]));

solve satisfy;
