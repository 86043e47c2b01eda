% The predicates that fzn-qubo takes as they are. They are for this library, not for models.
%
% FlatZinc has only flat arrays that start at 1, so matrices come row by row, and the first index
% is an argument wherever it matters.

predicate qubo_all_different(array [int] of var int: xs, set of int: except);
predicate qubo_circuit(array [int] of var int: xs, int: first);
predicate qubo_subcircuit(array [int] of var int: xs, int: first);
predicate qubo_inverse(array [int] of var int: f, int: f_first, array [int] of var int: g, int: g_first);

predicate qubo_table(array [int] of var int: xs, array [int] of int: rows);
predicate qubo_table_reif(array [int] of var int: xs, array [int] of int: rows, var bool: b);
predicate qubo_cost_table(
  array [int] of var int: xs, array [int] of int: rows, array [int] of int: costs, int: fallback, var int: cost
);
predicate qubo_regular(
  array [int] of var int: xs, int: Q, set of int: S, array [int] of int: d, int: q0, set of int: F
);

predicate qubo_count(array [int] of var int: xs, var int: value, var int: n);
predicate qubo_global_cardinality(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: counts
);
predicate qubo_global_cardinality_low_up(
  array [int] of var int: xs, array [int] of int: cover, array [int] of int: low, array [int] of int: up
);
predicate qubo_nvalue(var int: n, array [int] of var int: xs);
predicate qubo_bin_packing_load(
  array [int] of var int: loads, int: first, array [int] of var int: bins, array [int] of int: weights
);

predicate qubo_element2d(
  var int: i, var int: j, set of int: rows, set of int: columns, array [int] of var int: cells, var int: y
);
predicate qubo_if_then_else(array [int] of var bool: conditions, array [int] of var int: xs, var int: y);

predicate qubo_disjunctive(array [int] of var int: s, array [int] of var int: d, bool: strict);
predicate qubo_diffn(
  array [int] of var int: x, array [int] of var int: y,
  array [int] of var int: dx, array [int] of var int: dy, bool: strict
);
predicate qubo_cumulative(
  array [int] of var int: s, array [int] of var int: d, array [int] of var int: r, var int: b
);

predicate qubo_clause_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);

predicate qubo_lex_less(array [int] of var int: xs, array [int] of var int: ys);
predicate qubo_lex_less_reif(array [int] of var int: xs, array [int] of var int: ys, var bool: b);
predicate qubo_lex_lesseq(array [int] of var int: xs, array [int] of var int: ys);
predicate qubo_lex_lesseq_reif(array [int] of var int: xs, array [int] of var int: ys, var bool: b);

% The standard library has no reified form of this builtin, and so rejects `b \/ xorall(xs)`.
predicate array_bool_xor_reif(array [int] of var bool: xs, var bool: b);
