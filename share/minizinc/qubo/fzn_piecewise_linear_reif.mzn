predicate fzn_piecewise_linear_reif(
  var float: x, var float: y, array [int] of float: x_knot, array [int] of float: y_knot, var bool: b
) =
  assert(index_set(x_knot) = index_set(y_knot) /\ length(x_knot) > 0, "piecewise_linear: give a value for each knot") /\
  (b <-> exists (i in index_set(x_knot) where i < max(index_set(x_knot))) (
    if x_knot[i] = x_knot[i + 1] then
      x = x_knot[i] /\ min(y_knot[i], y_knot[i + 1]) <= y /\ y <= max(y_knot[i], y_knot[i + 1])
    else
      qubo_on_segment(x, y, 1, [x_knot[i]], [x_knot[i + 1]], [y_knot[i]], [y_knot[i + 1]])
    endif
  ));
