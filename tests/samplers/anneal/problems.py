"""Generated problems in normal form, each hard enough to need some part of the annealer."""

from functools import cache
from itertools import combinations, pairwise
from math import dist
from random import Random

from mzn_qubo import program as ir
from mzn_qubo.program import BOOLEAN, Domain, Linear, Program, Sum, Table


class Builder:
    def __init__(self):
        self.program, self.random = Program(), Random(1)

    def array(self, size, low, high):
        name = f"x{len(self.program.domains)}"
        return [self.program.variable(Domain.between(low, high), f"{name}[{i}]") for i in range(size)]

    def define(self, function, low, high):
        target = self.program.variable(Domain.between(low, high))
        self.program.define(target, function)
        return target

    def table(self, variables, cell):
        first, *second = axes = [self.program.domains[v] for v in variables]
        return Table.of(axes, [cell(a, b) for a in first for b in second[0]] if second else [cell(a) for a in first])

    def lookup(self, variables, cell):
        table = self.table(variables, cell)
        return self.define(ir.Lookup(tuple(variables), table), table.low, table.high + 1)

    def holds(self, coefficients, variables, operator, constant):
        target = self.program.variable(BOOLEAN)
        self.program.define(target, ir.Compare(tuple(coefficients), tuple(variables), operator, constant))
        return target

    def require(self, coefficients, variables, operator, constant):
        self.program.require(Linear(tuple(coefficients), tuple(variables), operator, constant))

    def distances(self, size):
        points = [(self.random.uniform(0, 100), self.random.uniform(0, 100)) for _ in range(size)]
        return [[round(dist(a, b)) for b in points] for a in points]

    def circuit(self, size):
        following = [self.program.variable(Domain.between(0, size - 1).without(node)) for node in range(size)]
        self.program.require(ir.Circuit(tuple(following), 0))
        return following

    def finish(self, costs=(), prices=None):
        program = self.program
        program.relations = dict(sorted(program.relations.items(), key=lambda r: not isinstance(r[0], ir.Definition)))
        program.objective = Sum(tuple(prices or [1] * len(costs)), tuple(costs)) if costs else None
        return program


@cache
def spin_glass(size=300):
    b = Builder()
    bits = b.array(size, 0, 1)
    cut = b.table(bits[:2], lambda x, y: x != y)
    edges = {tuple(sorted(b.random.sample(bits, 2))) for _ in range(3 * size)}
    return b.finish(
        [b.define(ir.Lookup(e, cut), 0, 1) for e in sorted(edges)], [b.random.choice((-1, 1)) for _ in edges]
    )


@cache
def placement(size=20):
    """Quadratic assignment."""
    b = Builder()
    places, distance = b.array(size, 0, size - 1), b.distances(size)
    table = b.table(places[:2], lambda x, y: distance[x][y])
    b.program.require(ir.AllDifferent(tuple(places)))
    costs = [b.define(ir.Lookup(pair, table), 0, table.high) for pair in combinations(places, 2)]
    return b.finish(costs, [b.random.randint(1, 9) ** 2 for _ in costs])


@cache
def colouring(size=150, colours=5, edges=900):
    """Vertex i can take colour i mod 5."""
    b = Builder()
    vertices = b.array(size, 1, colours)
    same = b.table(vertices[:2], lambda x, y: x == y)
    for edge in b.random.sample([e for e in combinations(vertices, 2) if (e[0] - e[1]) % colours], edges):
        b.program.require(ir.Forbid(edge, same))
    return b.finish()


@cache
def fewest_colours(tabled, size=50, cliques=70):
    """Count the colours in use, by comparisons or by tables. Vertex i can take colour i mod 5."""
    b = Builder()
    vertices, used = b.array(size, 1, 40), []
    for _ in range(cliques):
        b.program.require(ir.AllDifferent(tuple(b.random.choice(vertices[i::5]) for i in b.random.sample(range(5), 4))))
    for colour in range(1, 41):
        holders = [b.holds([1], [vertex], "==", colour) for vertex in vertices]
        if tabled:
            used.append(b.lookup([b.define(Sum((1,) * size, tuple(holders)), 0, size)], lambda count: count > 0))
        else:
            used.append(b.holds([-1] * size, holders, "<=", -1))
    return b.finish(used)


@cache
def clauses(size=200, count=850):
    """3-SAT around a hidden solution and its opposite."""
    b = Builder()
    bits = b.array(size, 0, 1)
    while len(b.program.relations) < count:
        scope, signs = b.random.sample(bits, 3), [b.random.choice((-1, 1)) for _ in range(3)]
        if len({(v % 2 == 0) == (sign > 0) for v, sign in zip(scope, signs, strict=True)}) == 2:
            b.require(signs, scope, "<=", signs.count(1) - 1)
    return b.finish()


@cache
def agreement(count=10, size=40):
    """Within each clique, all bits are equal; and one bit of each is set. A clique of zeros is a local minimum."""
    b = Builder()
    for _ in range(count):
        bits = b.array(size, 0, 1)
        same = b.table(bits[:2], lambda x, y: x != y)
        for pair in combinations(bits, 2):
            b.program.require(ir.Forbid(pair, same))
        b.program.require(ir.Forbid(tuple(bits[:2]), b.table(bits[:2], lambda x, y: not (x or y))))
    return b.finish()


@cache
def independent_set(size=200, edges=800):
    b = Builder()
    chosen = b.array(size, 0, 1)
    both = b.table(chosen[:2], lambda x, y: x and y)
    for edge in b.random.sample(list(combinations(chosen, 2)), edges):
        b.program.require(ir.Forbid(edge, both))
    return b.finish(chosen, [-b.random.randint(1, 99) for _ in chosen])


@cache
def knapsack(size=100, resources=10):
    b = Builder()
    packed = b.array(size, 0, 1)
    weights = [[b.random.randint(1, 1000) for _ in packed] for _ in range(resources)]
    for row in weights:
        b.require(row, packed, "<=", sum(row) // 4)
    return b.finish(packed, [-sum(item) // resources - b.random.randint(1, 500) for item in zip(*weights, strict=True)])


@cache
def covering(size=200, count=150):
    """Weighted set cover, with prices so uneven that no one penalty weight suits every row."""
    b = Builder()
    chosen = b.array(size, 0, 1)
    for row in range(count):
        b.require([-1] * 3, b.random.sample(chosen[row % 4 :: 4], 3), "<=", -1)
    return b.finish(chosen, [b.random.randint(5, 9) * 4 ** (i % 4) for i in range(size)])


@cache
def tour(size=100, noise=0):
    """With `noise`, the two directions of an arc differ."""
    b = Builder()
    distance, following = b.distances(size), b.circuit(size)
    return b.finish([b.lookup([v], lambda to, v=v: distance[v][to] + b.random.randint(0, noise)) for v in following])


@cache
def sequence(size=40):
    """A tour, as the city at each position."""
    b = Builder()
    cities, distance = b.array(size, 0, size - 1), b.distances(size)
    table = b.table(cities[:2], lambda x, y: distance[x][y])
    b.program.require(ir.AllDifferent(tuple(cities)))
    return b.finish([b.define(ir.Lookup(leg, table), 0, table.high) for leg in pairwise([*cities, cities[0]])])


@cache
def routes(customers=16, vehicles=3, spare=40):
    """Vehicle routing. The last nodes are depots, and next[i] is a customer -> load[next[i]] = load[i] + its demand."""
    b = Builder()
    size = customers + vehicles
    distance, following = b.distances(customers + 1), b.circuit(size)
    demands = [b.random.randint(1, 99) for _ in range(customers)] + [0] * vehicles
    demands[0] += -sum(demands) % vehicles
    capacity = sum(demands) // vehicles + spare
    loads = b.array(customers, 0, capacity) + [b.program.constant(0)] * vehicles
    for node in following:
        terms = [b.define(ir.Element(node, tuple(loads), 0), 0, capacity), b.lookup([node], demands.__getitem__)]
        terms += [loads[node]] * (node < customers)
        scope = (node, b.holds((1, -1, -1)[: len(terms)], terms, "==", 0))
        b.program.require(ir.Forbid(scope, b.table(scope, lambda to, carried: to < customers and not carried)))
    return b.finish([b.lookup([v], lambda to, v=v: distance[min(v, customers)][min(to, customers)]) for v in following])


@cache
def tree(size=30):
    """A least spanning tree, as parent pointers with depth[i] = depth[parent[i]] + 1."""
    b = Builder()
    distance, parents = b.distances(size), b.array(size - 1, 0, size - 1)
    depths = [*b.array(size - 1, 1, size), b.program.constant(0)]
    for node in parents:
        b.require((1, -1), (depths[node], b.define(ir.Element(node, tuple(depths), 0), 0, size)), "==", 1)
    return b.finish([b.lookup([node], distance[node].__getitem__) for node in parents])


@cache
def job_shop(jobs=10, machines=8, flexible=False):
    """If `flexible`, a task takes less time on its own machine, but may go to a subcontractor instead."""
    b = Builder()
    horizon, users, ends = 50 * jobs * machines, [[] for _ in range(machines)], []
    starts = iter(b.array(jobs * machines, 0, horizon))
    outside = iter(b.array(jobs * machines * flexible, 0, 1))
    for _ in range(jobs):
        tasks = [(next(starts), b.random.randint(1, 50), next(outside, None)) for _ in range(machines)]
        for (start, length, _), (following, *_) in pairwise(tasks):
            b.require((1, -1), (start, following), "<=", -length)
        for task, machine in zip(tasks, b.random.sample(users, machines), strict=True):
            machine.append(task)
        ends.append(b.define(Sum((1,), (tasks[-1][0],), tasks[-1][1]), 0, horizon + 50))
    for (x, x_length, x_out), (y, y_length, y_out) in (pair for each in users for pair in combinations(each, 2)):
        orders = [Linear((1, -1), (x, y), "<=", -x_length), Linear((1, -1), (y, x), "<=", -y_length)]
        away = [Linear((-1,), (out,), "<=", -1) for out in (x_out, y_out) if flexible]
        b.program.require(ir.AnyOf((*orders, *away)))
    fees = [task[2] for each in users for task in each if flexible]
    return b.finish([b.define(ir.Maximum(tuple(ends)), 0, horizon + 50), *fees], [1, *[10] * len(fees)])


@cache
def rotations(size=20):
    """Triples of 1, 2, 3 in some order. A table allows just the even orders, so no swap keeps one valid."""
    b = Builder()
    costs = []
    for _ in range(size):
        triple = b.array(3, 1, 3)
        b.program.require(ir.AllDifferent(tuple(triple)))
        b.program.require(ir.Tuples(tuple(triple), ((1, 2, 3), (2, 3, 1), (3, 1, 2))))
        costs.append(triple[0])
    return b.finish(costs)


@cache
def quotas(groups=60, size=6):
    """Choose the cheapest half of each of many small groups, which are scattered through one array."""
    b = Builder()
    cells = b.random.sample(b.array(groups * size, 0, 1), groups * size)
    for i in range(groups):
        b.require([1] * size, cells[i::groups], "==", size // 2)
    return b.finish(cells, [b.random.randint(1, 99) for _ in cells])


@cache
def cliques(count=5, size=12, values=12):
    """Each clique's members must agree, and each value has its price for each member."""
    b = Builder()
    members = b.array(count * size, 1, values)
    for i in range(count):
        for pair in combinations(members[i::count], 2):
            b.require((1, -1), pair, "==", 0)
    return b.finish([b.lookup([v], lambda _: b.random.randint(0, 99)) for v in members])


@cache
def timetable(size=40):
    """A chain of events, each 5 to 7 after the last. The first is best early."""
    b = Builder()
    times = b.array(size, 0, 5000)
    for pair in pairwise(times):
        b.require((1, -1), pair, "<=", -5)
        b.require((-1, 1), pair, "<=", 7)
    return b.finish(times[-1:])


@cache
def separate(size=300, values=200):
    """Each variable has a table of costs to itself. A loose sum keeps the pairwise engine away."""
    b = Builder()
    variables = b.array(size, 1, values)
    b.require((1, 1, 1), variables[:3], "<=", 3 * values)
    tables = [b.table(variables[:1], lambda _: b.random.randint(0, 999)) for _ in range(20)]
    return b.finish([b.define(ir.Lookup((v,), tables[v % 20]), 0, 999) for v in variables])


@cache
def squares(size=20):
    """Least squares over wide ranges."""
    b = Builder()
    errors = [b.define(Sum((1,), (v,), -b.random.randint(0, 9000)), -9000, 9000) for v in b.array(size, 0, 9000)]
    return b.finish([b.define(ir.Product((error, error)), 0, 9000**2) for error in errors])


@cache
def shuffles(size=60, values=30):
    """Each variable is a scrambled sum of the two before it, and the last must end on a value that was planted."""
    b = Builder()
    cells, planted = b.array(size, 0, values - 1), [3, 5]
    for first, second, third in zip(cells, cells[1:], cells[2:], strict=False):
        scramble = b.random.sample(range(values), values)
        planted.append(scramble[sum(planted[-2:]) % values])
        result = b.lookup([first, second], lambda p, q, scramble=scramble: scramble[(p + q) % values])
        b.require((1, -1), (result, third), "==", 0)
    b.require((1,), cells[-1:], "==", planted[-1])
    return b.finish()


@cache
def flow_tour(size=10):
    """A tour as arcs, kept connected by a flow from node 0 that leaves one unit at each other node."""
    b = Builder()
    distance, pairs = b.distances(size), [(i, j) for i in range(size) for j in range(size) if i != j]
    arcs, flows = (dict(zip(pairs, b.array(len(pairs), 0, most), strict=True)) for most in (1, size - 1))
    for pair in pairs:
        b.require((1, 1 - size), (flows[pair], arcs[pair]), "<=", 0)
    for node in range(size):
        leaving, entering = ([pair for pair in pairs if pair[end] == node] for end in (0, 1))
        for side in (leaving, entering):
            b.require([1] * len(side), [arcs[pair] for pair in side], "==", 1)
        if node:
            b.require([1] * len(entering) + [-1] * len(leaving), [flows[p] for p in entering + leaving], "==", 1)
    b.program.objective = Sum(tuple(distance[i][j] for i, j in pairs), tuple(arcs.values()))
    return b.program


@cache
def running_order(size, spare=0):
    """A permutation, with demands on the places of its values: each comes soon after the one before it."""
    b = Builder()
    order = b.array(size, 1, size + spare)
    tests = [[b.holds((1,), (variable,), "==", value) for variable in order] for value in range(1, size + 1)]
    places = [b.define(Sum(tuple(range(1, size + 1)), tuple(row)), 0, size) for row in tests]
    b.program.require(ir.AllDifferent(tuple(order)))
    for first, second in pairwise(b.random.sample(range(size), size)):
        b.require((*range(-1, -size - 1, -1), 1), (*tests[second], places[first]), "<=", -1)
        b.require((1, -1), (places[second], places[first]), "<=", 2)
    return b.program
