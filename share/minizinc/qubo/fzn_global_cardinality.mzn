% The standard form bounds the sum of the counts, which adds something only when the cover repeats a value.
predicate fzn_global_cardinality(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count
) =
  qubo_global_cardinality(xs, cover, count) /\
  if card(array2set(cover)) < length(cover) then sum(count) <= length(xs) endif;
