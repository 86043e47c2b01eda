predicate fzn_if_then_else_int(array [int] of var bool: c, array [int] of int: x, var int: y) =
  if qubo_has_else(c) then
    y = qubo_branch(c, x)
  else
    forall (k in index_set(c)) (qubo_taken(c, k) -> y = x[k])
  endif;
