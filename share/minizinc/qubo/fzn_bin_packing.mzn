predicate fzn_bin_packing(int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) > 0 then
    let {
      array [lb_array(bin)..ub_array(bin)] of var 0..capacity: load;
    } in qubo_bin_packing_load(load, min(index_set(load)), bin, weight)
  endif;
