% Place n queens on an n by n board so that none attacks another.
include "all_different.mzn";

int: n = 8;

array [1..n] of var 1..n: row;  % The row of the queen in each column.

constraint all_different(row);
constraint all_different([row[c] + c | c in 1..n]);
constraint all_different([row[c] - c | c in 1..n]);

solve satisfy;

output ["row = \(row);\n"] ++ [
  if fix(row[c]) = r then "Q" else "." endif ++ if c = n then "\n" else " " endif | r, c in 1..n
];
