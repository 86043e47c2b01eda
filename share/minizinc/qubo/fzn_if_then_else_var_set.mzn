predicate fzn_if_then_else_var_set(
  array [int] of var bool: c, array [int] of var set of int: x, var set of int: y
) =
  if qubo_has_else(c) then
    y = array1d(x)[qubo_first_true(c)]
  else
    forall (k in index_set(c)) (qubo_taken(c, k) -> y = x[k])
  endif;
