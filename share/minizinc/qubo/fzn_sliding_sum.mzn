% Each window is summed by itself: with prefix sums, one change would run through the rest of the array.
predicate fzn_sliding_sum(int: low, int: up, int: window_size, array [int] of var int: xs) =
  qubo_windows_within(low, up, window_size, array1d(xs));
