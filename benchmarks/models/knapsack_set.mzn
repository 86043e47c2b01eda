% A knapsack with several capacities, as a set.
int: items;
int: resources;
array[1..items] of int: profit;
array[1..resources, 1..items] of int: weight;
array[1..resources] of int: capacity;
var set of 1..items: bag;
constraint forall(r in 1..resources)(sum(i in bag)(weight[r, i]) <= capacity[r]);
solve maximize sum(i in bag)(profit[i]);
