% So that a model with `include "gecode.mzn";` needs no edit. Annealing has no use for the annotations.

annotation afc_min;
annotation afc_max;
annotation afc_size_min;
annotation afc_size_max;
annotation action_min;
annotation action_max;
annotation action_size_min;
annotation action_size_max;
annotation activity_min;
annotation activity_max;
annotation activity_size_min;
annotation activity_size_max;
annotation random;

annotation int_assign(array [int] of var int: xs, ann: values);
annotation int_default_search(ann: variables, ann: values);
annotation bool_default_search(ann: variables, ann: values);
annotation set_default_search(ann: variables, ann: values);
annotation float_default_search(ann: variables, ann: values);
annotation relax_and_reconstruct(array [int] of var int: xs, int: percentage, array [int] of int: start);

include "circuit.mzn";

% In every run of `size` items, between `low` and `up` have one of the values.
predicate among_seq(array [int] of var int: xs, set of int: values, int: size, int: low, int: up) =
  qubo_windows_within(low, up, size, [bool2int(x in values) | x in xs]);

predicate among_seq(array [int] of var bool: xs, bool: value, int: size, int: low, int: up) =
  qubo_windows_within(low, up, size, [bool2int(x = value) | x in xs]);

% The cost of the arc from each node to its successor. `costs` is a square matrix, row by row.
function array [int] of var int: qubo_arc_costs(array [int] of int: costs, array [int] of var int: successors) =
  let {
    set of int: nodes = index_set(successors);
    array [int, int] of int: matrix = array2d(nodes, nodes, costs);
  } in [matrix[node, successors[node]] | node in nodes];

predicate circuit_cost(array [int] of int: costs, array [int] of var int: successors, var int: total) =
  circuit(successors) /\ total = sum(qubo_arc_costs(costs, successors));

predicate circuit_cost_array(
  array [int] of int: costs, array [int] of var int: successors, array [int] of var int: arcs, var int: total
) =
  circuit_cost(costs, successors, total) /\ array1d(arcs) = qubo_arc_costs(costs, successors);
