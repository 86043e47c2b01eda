predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  qubo_inverse(f, qubo_first(index_set(f)), invf, qubo_first(index_set(invf)));
