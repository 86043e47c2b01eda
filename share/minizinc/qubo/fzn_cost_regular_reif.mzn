predicate fzn_cost_regular_reif(
  array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F,
  array [int, int] of int: cost, var int: total_cost, var bool: b
) =
  let {
    array [int] of var int: state = qubo_states(xs, d, q0);
  } in b <-> (
    state[length(xs)] in F /\ total_cost = sum (i in 1..length(xs)) (cost[state[i - 1], array1d(xs)[i]])
  );
