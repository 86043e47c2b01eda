% Linear assignment, as a matrix of Booleans.
int: n;
array[1..n, 1..n] of int: price;
array[1..n, 1..n] of var bool: does;
constraint forall(i in 1..n)(sum(does[i, ..]) = 1 /\ sum(does[.., i]) = 1);
solve minimize sum(worker, job in 1..n)(price[worker, job] * does[worker, job]);
