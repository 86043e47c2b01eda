predicate fzn_circuit(array [int] of var int: xs) =
  qubo_circuit(xs, qubo_first(index_set(xs)));
