% The standard form aborts in MiniZinc 2.6, and in 2.10 forces each symbol into the alphabet even where `b` is false.
predicate fzn_regular_reif(
  array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F, var bool: b
) =
  b <-> qubo_states(xs, d, q0)[length(xs)] in F;
