% An absent task uses none of the resource.
predicate fzn_cumulative_opt(
  array [int] of var opt int: start, array [int] of var int: duration, array [int] of var int: resource,
  var int: capacity
) =
  if length(start) > 0 then
    qubo_cumulative(
      [deopt(s) | s in start], duration, [occurs(start[i]) * resource[i] | i in index_set(start)], capacity
    )
  endif;
