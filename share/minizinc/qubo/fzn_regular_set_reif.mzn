predicate fzn_regular_set_reif(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F, var bool: b
) =
  b <-> qubo_states(xs, d, q0)[length(xs)] in F;

% For the old name of fzn_regular_set.
predicate fzn_regular_reif(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F, var bool: b
) =
  fzn_regular_set_reif(xs, Q, S, d, q0, F, b);
