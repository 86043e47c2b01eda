predicate fzn_nvalue(var int: n, array [int] of var int: xs) =
  qubo_nvalue(n, xs);
