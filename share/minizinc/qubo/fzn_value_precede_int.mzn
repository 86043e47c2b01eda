predicate fzn_value_precede_int(int: before, int: after, array [int] of var int: xs) =
  let {
    array [int] of var int: items = array1d(xs);
    array [0..length(xs)] of var bool: seen;
  } in
    not seen[0] /\
    forall (i in 1..length(xs)) (seen[i] = (seen[i - 1] \/ items[i] = before) /\ (items[i] = after -> seen[i - 1]));
