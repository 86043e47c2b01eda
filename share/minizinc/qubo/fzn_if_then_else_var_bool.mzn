predicate fzn_if_then_else_var_bool(array [int] of var bool: c, array [int] of var bool: x, var bool: y) =
  if qubo_has_else(c) then
    y = exists (k in index_set(c)) (qubo_taken(c, k) /\ x[k])
  else
    forall (k in index_set(c)) (qubo_taken(c, k) -> y = x[k])
  endif;
