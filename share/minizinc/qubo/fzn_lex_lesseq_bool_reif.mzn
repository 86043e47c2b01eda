predicate fzn_lex_lesseq_bool_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: c) =
  qubo_lex_lesseq_reif([bool2int(x) | x in xs], [bool2int(y) | y in ys], c);
