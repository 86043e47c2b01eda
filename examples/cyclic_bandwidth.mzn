% Seat a graph's vertices round a ring so that its longest edge, measured along the ring, is short.
include "all_different.mzn";

% A grid of 3 by 4 vertices.
int: n = 12;
array [int, 1..2] of 1..n: edges = [|
  1, 2 | 2, 3 | 3, 4 | 5, 6 | 6, 7 | 7, 8 | 9, 10 | 10, 11 | 11, 12 |
  1, 5 | 2, 6 | 3, 7 | 4, 8 | 5, 9 | 6, 10 | 7, 11 | 8, 12 |];

array [1..n] of var 1..n: seat;

var 1..n div 2: bandwidth = max (e in index_set_1of2(edges)) (
  let { var int: apart = abs(seat[edges[e, 1]] - seat[edges[e, 2]]) } in min(apart, n - apart)
);

constraint all_different(seat);

solve minimize bandwidth;

output ["seat = \(seat);\nbandwidth = \(bandwidth);\n"];
