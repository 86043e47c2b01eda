% A knapsack with several capacities, as a Boolean for each item.
int: items;
int: resources;
array[1..items] of int: profit;
array[1..resources, 1..items] of int: weight;
array[1..resources] of int: capacity;
array[1..items] of var bool: packed;
array[1..resources] of var int: used = [sum(i in 1..items)(weight[r, i] * packed[i]) | r in 1..resources];
constraint forall(r in 1..resources)(used[r] <= capacity[r]);
solve maximize sum(i in 1..items where packed[i])(profit[i]);
