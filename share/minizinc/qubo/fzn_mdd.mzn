% A deterministic decision diagram is an automaton, with N + 1 for its final node.
predicate fzn_mdd(
  array [int] of var int: xs, int: N, array [int] of int: level, int: E, array [int] of int: from,
  array [int] of set of int: label, array [int] of int: to
) =
  let {
    set of int: used = array_union(label);
    set of int: symbols = if card(used) = 0 then 1..1 else min(used)..max(used) endif;
    array [int] of set of int: leaving = [{e | e in 1..E where from[e] = node} | node in 1..N + 1];
  } in qubo_regular(
    xs, N + 1, symbols,
    [
      sum (e in leaving[node] where s in label[e]) (if to[e] = 0 then N + 1 else to[e] endif)
      | node in 1..N + 1, s in symbols
    ],
    1, {N + 1}
  );
