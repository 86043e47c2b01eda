% The knapsack problem: pack the most valuable load that a rucksack can carry.
enum Item = {Tent, Stove, Rope, Camera, Lantern, Blanket, Kettle, Map, Axe, Radio};

array [Item] of int: weight = [23, 11, 9, 7, 6, 14, 5, 1, 12, 8];
array [Item] of int: worth = [60, 32, 21, 25, 14, 33, 9, 12, 20, 17];
int: capacity = 50;

array [Item] of var bool: packed;
var int: total = sum (i in Item) (worth[i] * packed[i]);

constraint :: "capacity" sum (i in Item) (weight[i] * packed[i]) <= capacity;

solve maximize total;

output ["packed = \({i | i in Item where fix(packed[i])});\ntotal = \(total);\n"];
