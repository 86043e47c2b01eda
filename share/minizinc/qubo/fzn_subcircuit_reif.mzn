% Each node follows itself, or lies on the walk from the first node that does not. That walk must close.
predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then
    b
  else
    let {
      set of int: nodes = index_set(xs);
      array [int] of var int: node = qubo_walk(xs, qubo_branch([xs[i] != i | i in nodes], [i | i in nodes]));
    } in b <-> forall (i in nodes) (
      xs[i] in nodes /\ (xs[i] = i \/ exists (step in 1..length(xs)) (node[step] = i))
    )
  endif;
