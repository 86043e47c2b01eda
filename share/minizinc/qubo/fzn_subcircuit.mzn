predicate fzn_subcircuit(array [int] of var int: xs) =
  qubo_subcircuit(xs, qubo_first(index_set(xs)));
