% A matrix of integers keeps both indices, so that a constant one becomes a table over two variables.
predicate array_var_int_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var int: xs, var int: y
) =
  qubo_element2d(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs), array1d(xs), y);

function var int: qubo_cell(var int: i, var int: j, set of int: rows, set of int: columns) =
  (i - min(rows)) * card(columns) + j - min(columns) + 1;

predicate array_var_bool_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var bool: xs, var bool: y
) =
  array_var_bool_element(qubo_cell(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y);

predicate array_var_float_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var float: xs, var float: y
) =
  array_var_float_element(qubo_cell(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y);

predicate array_var_set_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var set of int: xs, var set of int: y
) =
  array_var_set_element(qubo_cell(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y);
