predicate fzn_minimum_arg_int(array [int] of var int: xs, var int: idx) =
  let {
    var int: best = min(xs);
  } in idx = min (i in index_set(xs)) (i + length(xs) * (xs[i] > best));
