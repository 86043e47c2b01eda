% The standard form has a free float for each segment, whose grid would miss most values of x.
predicate fzn_piecewise_linear(var float: x, var float: y, array [int] of float: x_knot, array [int] of float: y_knot) =
  let {
    int: n = length(x_knot) - 1;
    array [int] of float: xs = array1d(x_knot);
    array [int] of float: ys = array1d(y_knot);
    array [int] of float: x_end = [xs[i + 1] | i in 1..n];
    array [int] of float: y_end = [ys[i + 1] | i in 1..n];
  } in
    assert(index_set(x_knot) = index_set(y_knot) /\ n >= 0, "piecewise_linear: give a value for each knot") /\
    if n = 0 then
      false
    elseif forall (i in 1..n) (xs[i] < xs[i + 1]) then
      qubo_on_segment(x, y, 1 + sum (i in 2..n) (x > xs[i]), xs[1..n], x_end, ys[1..n], y_end)
    else
      % Here x does not determine y. Only a vertical segment needs a free float: the share of its height.
      let {
        var 1..n: k;
        array [int] of float: rise = [if xs[i] = xs[i + 1] then ys[i + 1] - ys[i] else 0.0 endif | i in 1..n];
        var 0.0..bool2int(exists (r in rise) (r != 0.0)): share;
      } in qubo_on_segment(x, y - share * rise[k], k, xs[1..n], x_end, ys[1..n], y_end)
    endif;
