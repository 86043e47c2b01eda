predicate fzn_bin_packing_capa(
  array [int] of int: capacity, array [int] of var int: bin, array [int] of int: weight
) =
  let {
    array [int] of var int: load = [let { var 0..c: used } in used | c in capacity];
  } in qubo_bin_packing_load(load, qubo_first(index_set(capacity)), bin, weight);
