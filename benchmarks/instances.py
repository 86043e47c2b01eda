"""Seeded random instances for the models in models/, each with its optimum from an exact method."""

from itertools import combinations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

EXACT = {"mip_rel_gap": 0}


def tour(random, n=50):
    points = random.uniform(0, 1000, (n, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2).round().astype(int)
    a, b = np.triu_indices(n, 1)
    nodes = np.arange(n)[:, None]
    constraints = [LinearConstraint((a == nodes) | (b == nodes), 2, 2)]
    while True:  # Forbid each subtour that the last answer had.
        result = milp(distance[a, b], constraints=constraints, integrality=1, bounds=Bounds(0, 1), options=EXACT)
        taken = result.x > 0.5
        count, part = connected_components(csr_array((np.ones(n), (a[taken], b[taken])), (n, n)), directed=False)
        if count == 1:
            return {"n": n, "distance": distance.tolist()}, round(result.fun)
        constraints += [LinearConstraint([(part[a] == k) != (part[b] == k)], 2) for k in range(count)]


def placement(random, rows=4, columns=4):
    """Flow runs only between the items of a hidden layout that are side by side, so that layout is optimal."""
    n = rows * columns
    cells = np.array([(row, column) for row in range(rows) for column in range(columns)])
    distance = np.abs(cells[:, None] - cells).sum(axis=2)
    hidden = random.permutation(n)
    flow = np.triu((distance == 1) * random.integers(1, 10, (n, n)))[np.ix_(hidden, hidden)]
    return {"n": n, "flow": flow.tolist(), "distance": distance.tolist()}, int(flow.sum())


def assignment(random, n=40):
    price = random.integers(100, 1000, (n, n))
    return {"n": n, "price": price.tolist()}, int(price[linear_sum_assignment(price)].sum())


def knapsack(random, items=60, resources=4):
    weight = random.integers(1, 1000, (resources, items))
    profit = weight.sum(axis=0) // resources + random.integers(0, 500, items)
    capacity = weight.sum(axis=1) // 3
    limits = LinearConstraint(weight, ub=capacity)
    result = milp(-profit, constraints=limits, integrality=1, bounds=Bounds(0, 1), options=EXACT)
    data = {"profit": profit.tolist(), "weight": weight.tolist(), "capacity": capacity.tolist()}
    return {"items": items, "resources": resources, **data}, round(-result.fun)


def shop(random, jobs=8, machines=8):
    machine = np.array([random.permutation(machines) for _ in range(jobs)])
    duration = random.integers(1, 100, (jobs, machines))
    lengths, steps, big = duration.ravel(), jobs * machines, int(duration.sum())
    rivals = [(a, b) for a, b in combinations(range(steps), 2) if machine.flat[a] == machine.flat[b]]
    # The columns are the starts, the makespan, and an order for each two rivals.
    unit = np.eye(steps + 1 + len(rivals))
    rows = [(unit[a + 1 if (a + 1) % machines else steps] - unit[a], lengths[a]) for a in range(steps)]
    for order, (a, b) in enumerate(rivals, steps + 1):
        rows.append((unit[b] - unit[a] - big * unit[order], lengths[a] - big))
        rows.append((unit[a] - unit[b] + big * unit[order], lengths[b]))
    limits = LinearConstraint(*map(np.array, zip(*rows, strict=True)))
    bounds = Bounds(0, [big] * (steps + 1) + [1] * len(rivals))
    result = milp(unit[steps], constraints=limits, integrality=1, bounds=bounds, options=EXACT)
    data = {"machine": (machine + 1).tolist(), "duration": duration.tolist()}
    return {"jobs": jobs, "machines": machines, **data}, round(result.fun)


# By the first word of a model's name.
GENERATORS = {generate.__name__: generate for generate in (tour, placement, assignment, knapsack, shop)}
