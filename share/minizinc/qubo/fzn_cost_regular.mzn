% A failing transition is a fault of its own and keeps the state, so that every state is defined.
predicate fzn_cost_regular(
  array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F,
  array [int, int] of int: cost, var int: total_cost
) =
  let {
    array [int] of var int: symbols = array1d(xs);
    array [int, int] of int: onward =
      array2d(1..Q, 1..S, [if d[q, s] = 0 then q else d[q, s] endif | q in 1..Q, s in 1..S]);
    array [0..length(xs)] of var 1..Q: state;
  } in
    state[0] = q0 /\
    forall (i in 1..length(xs)) (d[state[i - 1], symbols[i]] != 0 /\ state[i] = onward[state[i - 1], symbols[i]]) /\
    state[length(xs)] in F /\
    total_cost = sum (i in 1..length(xs)) (cost[state[i - 1], symbols[i]]);
