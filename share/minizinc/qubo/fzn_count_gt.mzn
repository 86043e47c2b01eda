predicate fzn_count_gt(array [int] of var int: xs, var int: value, var int: n) =
  let {
    var 0..length(xs): found :: is_defined_var;
    constraint qubo_count(xs, value, found) :: defines_var(found);
  } in n > found;
