predicate fzn_piecewise_linear_non_continuous(
  var float: x, var float: y, array [int] of float: x_start, array [int] of float: x_end,
  array [int] of float: y_start, array [int] of float: y_end
) =
  assert(
    length(x_start) > 0 /\ forall (i in index_set(x_start)) (x_start[i] <= x_end[i]) /\
      forall (other in [index_set(x_end), index_set(y_start), index_set(y_end)]) (other = index_set(x_start)),
    "piecewise_linear: give each interval a start, an end that is no less, and a value at both",
    let {
      var 1..length(x_start): k;
    } in qubo_on_segment(x, y, k, array1d(x_start), array1d(x_end), array1d(y_start), array1d(y_end))
  );
