predicate fzn_bin_packing_load(
  array [int] of var int: load, array [int] of var int: bin, array [int] of int: weight
) =
  qubo_bin_packing_load(load, qubo_first(index_set(load)), bin, weight);
