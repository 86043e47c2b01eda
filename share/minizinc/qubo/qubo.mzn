% Annotations and cost tables for the QUBO annealer: `include "qubo.mzn";`
%
% This file needs nothing else of the library. With a copy beside it, a model also runs under other solvers,
% which ignore the annotations and use the decomposition of the cost table.

% The bits of a variable, or of each variable in an array: "one-hot", "domain-wall", "binary" or "unary".
annotation qubo_encoding(string: encoding);

% The weight of a constraint's penalty. The constraint stays hard.
annotation qubo_weight(float: weight);

% The cost of the first row that `xs` equals, or `fallback` if there is none.
function var int: cost_table(
  array [int] of var int: xs, array [int, int] of int: rows, array [int] of int: costs, int: fallback
) :: promise_total =
  assert(
    length(xs) > 0 /\ card(index_set_1of2(rows)) = length(costs) /\ length(rows) = length(xs) * length(costs),
    "cost_table: give some variables, a column for each variable and a cost for each row",
    let {
      var min([fallback] ++ array1d(costs))..max([fallback] ++ array1d(costs)): cost :: is_defined_var;
      constraint qubo_cost_table(xs, array1d(rows), costs, fallback, cost) :: defines_var(cost);
    } in cost
  );

% A cost for each row, where `xs` must equal one of them.
function var int: cost_table(array [int] of var int: xs, array [int, int] of int: rows, array [int] of int: costs) =
  let { constraint table(array1d(xs), array2d(1..length(costs), 1..length(xs), rows)) } in
    cost_table(xs, rows, costs, min(costs));

include "table.mzn";

% The decomposition. Our library declares a form for one-dimensional arrays, which is closer and so is preferred.
predicate qubo_cost_table(
  array [$X] of var int: xs, array [int] of int: rows, array [int] of int: costs, int: fallback, var int: cost
) =
  let {
    array [int] of var int: items = array1d(xs);
    int: width = length(xs);
    int: height = length(costs);
    array [int] of var int: places = [
      height + 1 - (height + 1 - r) * forall (c in 1..width) (items[c] = rows[(r - 1) * width + c]) | r in 1..height
    ];
  } in cost = (array1d(costs) ++ [fallback])[min(places ++ [height + 1])];
