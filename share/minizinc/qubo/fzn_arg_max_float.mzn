predicate fzn_maximum_arg_float(array [int] of var float: xs, var int: idx) =
  let {
    var float: best = max(xs);
  } in idx = min (i in index_set(xs)) (i + length(xs) * (xs[i] < best));
