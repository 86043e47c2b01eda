% Every annotation and function of qubo.mzn, with an enum, a set, a float and a reified clause.
include "qubo.mzn";
include "all_different.mzn";
enum Day = {Mon, Tue, Wed};
int: most;
array [1..2] of var Day: day :: qubo_encoding("one-hot");
var set of 1..2: tools;
var bool: late;
constraint all_different(day) :: qubo_weight(40.0);
constraint late <-> (day[1] = Wed \/ not (1 in tools));
constraint card(tools) <= most;
var float: cost = 0.5 * cost_table(day, [| 1, 2 | 2, 1 | 3, 1 |], [5, 3, 1], 7) + 2.25 * late + 0.25 * card(tools);
solve minimize cost;
output [show(day), " ", show(tools), " ", show(cost), "\n"];
