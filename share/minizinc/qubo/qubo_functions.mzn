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

% An automaton's state after 0, 1, 2, ... symbols. It is 0 from the first symbol that fails or is not in the alphabet.
function array [int] of var int: qubo_states(
  array [int] of var int: xs, array [int, int] of int: d, int: q0
) :: promise_total =
  let {
    int: Q = max(index_set_1of2(d));
    set of int: alphabet = index_set_2of2(d);
    % Every symbol below the alphabet is read as the first of these, and every one above as the last.
    set of int: symbols = min(alphabet) - 1..max(alphabet) + 1;
    array [int, int] of int: onward =
      array2d(0..Q, symbols, [if q > 0 /\ s in alphabet then d[q, s] else 0 endif | q in 0..Q, s in symbols]);
    array [0..length(xs)] of var 0..Q: state;
    constraint state[0] = q0;
    constraint forall (i in 1..length(xs)) (state[i] = onward[state[i - 1], qubo_clamped(array1d(xs)[i], symbols)]);
  } in state;

% The node after 0, 1, ..., n steps from `start`. The walk stays at a node whose successor is no node.
function array [int] of var int: qubo_walk(array [int] of var int: successors, var int: start) :: promise_total =
  let {
    set of int: nodes = index_set(successors);
    array [nodes] of var int: onward =
      array1d(nodes, [qubo_branch([successors[i] in nodes, true], [successors[i], i]) | i in nodes]);
    array [0..card(nodes)] of var nodes: node;
    constraint node[0] = start;
    constraint forall (step in 1..card(nodes)) (node[step] = onward[node[step - 1]]);
  } in node;

% The value in a range that is nearest to x.
function var int: qubo_clamped(var int: x, set of int: range) =
  if has_bounds(x) /\ lb(x) in range /\ ub(x) in range then x else max(min(range), min(x, max(range))) endif;
