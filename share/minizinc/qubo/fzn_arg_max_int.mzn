predicate fzn_maximum_arg_int(array [int] of var int: xs, var int: idx) =
  let {
    var int: best = max(xs);
  } in idx = min (i in index_set(xs)) (i + length(xs) * (xs[i] < best));
