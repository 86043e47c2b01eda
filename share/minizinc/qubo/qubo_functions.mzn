% What the files of this library share.

% The place, from 1, of the first condition that holds. The last one is taken to hold.
function var int: qubo_first_true(array [int] of var bool: conditions) :: promise_total =
  qubo_branch(conditions, [k | k in 1..length(conditions)]);

% The item that belongs to the first condition that holds. The last one is taken to hold.
function var int: qubo_branch(array [int] of var bool: conditions, array [int] of var int: xs) :: promise_total =
  let {
    array [int] of var bool: cs = array1d(conditions);
    var if forall (x in xs) (has_bounds(x)) then lb_array(xs)..ub_array(xs) else -infinity..infinity endif: y
      :: is_defined_var;
    constraint qubo_if_then_else([cs[k] | k in 1..length(cs) - 1], array1d(xs), y) :: defines_var(y);
  } in y;

% Whether some branch of a conditional is always taken, as in every if-then-else expression.
test qubo_has_else(array [int] of var bool: conditions) =
  if length(conditions) = 0 then false else lb(conditions[max(index_set(conditions))]) = 1 endif;

% Whether the k-th branch of a conditional is the one taken.
function var bool: qubo_taken(array [int] of var bool: conditions, int: k) =
  conditions[k] /\ forall (j in index_set(conditions) where j < k) (not conditions[j]);

% The first index of an array, or 1 for an empty one.
function int: qubo_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

% The point (x, y) lies on the k-th of some line segments, or at its start if that segment is vertical.
predicate qubo_on_segment(
  var float: x, var float: y, var int: k, array [int] of float: x0, array [int] of float: x1,
  array [int] of float: y0, array [int] of float: y1
) =
  let {
    set of int: segments = index_set(x0);
    array [int] of float: slope = [
      if x0[i] = x1[i] then 0.0 else (y1[i] - y0[i]) / (x1[i] - x0[i]) endif | i in segments
    ];
  } in
    [min(x0[i], x1[i]) | i in segments][k] <= x /\ x <= [max(x0[i], x1[i]) | i in segments][k] /\
    y = y0[k] + slope[k] * (x - x0[k]);

% Every run of `size` items has a sum in low..up. The array starts at 1.
predicate qubo_windows_within(int: low, int: up, int: size, array [int] of var int: xs) =
  forall (first in 1..length(xs) - size + 1) (sum (i in first..first + size - 1) (xs[i]) in low..up);
