int: n;
var 1..n: x;
include "odd.mzn";
solve maximize x;
