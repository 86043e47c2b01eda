% The standard form leaves its prefix sums unbounded and `b` untied to them.
predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array [int] of var int: xs, var bool: b) =
  b <-> qubo_windows_within(low, up, window_size, array1d(xs));
