% Each item's rank is counted, ties by position, which defines the sorted array with no permutation to search.
predicate fzn_sort(array [int] of var int: xs, array [int] of var int: ys) =
  let {
    int: n = length(xs);
    array [int] of var int: items = array1d(xs);
    array [int] of var int: rank = [
      sum (j in 1..i) (items[j] <= items[i]) + sum (j in i + 1..n) (not (items[i] <= items[j])) | i in 1..n
    ];
  } in forall (k in 1..n) (array1d(ys)[k] = qubo_branch([r = k | r in rank], items));
