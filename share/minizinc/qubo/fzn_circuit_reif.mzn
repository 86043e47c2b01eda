% In a circuit of n nodes, a walk first comes back to its start after n steps. No node follows itself.
predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) <= 1 then
    b = (length(xs) = 0)
  else
    let {
      int: start = min(index_set(xs));
      array [int] of var int: node = qubo_walk(xs, start);
    } in b <-> forall (step in 1..length(xs)) ((node[step] = start) = (step = length(xs)))
  endif;
