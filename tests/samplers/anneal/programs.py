"""Seeded programs in normal form, with the structures that the annealer's special moves look for."""

from itertools import combinations, pairwise
from random import Random

from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    AnyOf,
    Circuit,
    Compare,
    Cumulative,
    Domain,
    Element,
    Forbid,
    Linear,
    Lookup,
    Maximum,
    Program,
    Sum,
    Table,
)


def random_table(program, variables, random, choices):
    axes = [program.domains[v] for v in variables]
    size = axes[0].size * (axes[1].size if len(axes) == 2 else 1)
    return Table.of(axes, [random.choice(choices) for _ in range(size)])


def priced(program, variables, table):
    cost = program.variable(Domain.between(table.low, table.high + 1))
    program.define(cost, Lookup(tuple(variables), table))
    return cost


def minimise(program, costs, random):
    program.objective = Sum(tuple(random.choice((-2, 1, 3)) for _ in costs), tuple(costs), 7)
    return program


def bits(seed, size=9, density=0.5):
    random, program = Random(seed), Program()
    variables = [program.variable(random.choice([BOOLEAN, Domain.of([-1, 4])])) for _ in range(size)]
    pairs = [pair for pair in combinations(variables, 2) if random.random() < density]
    costs = [priced(program, pair, random_table(program, pair, random, range(-5, 6))) for pair in pairs]
    return minimise(program, costs + variables[:3], random)


def pairs(seed):
    """A permutation with a hole and a spare value, two loose variables, and cost and constraint tables."""
    random, program = Random(seed), Program()
    places = Domain.between(1, 5)
    permuted = [program.variable(places.without(3) if i == 0 else places) for i in range(4)]
    variables = permuted + [program.variable(Domain.of([-2, 0, 5])) for _ in range(2)]
    scopes = [random.sample(variables, random.choice((1, 2, 2))) for _ in range(10)]
    costs = [priced(program, scope, random_table(program, scope, random, range(-5, 9))) for scope in scopes]
    program.require(AllDifferent(tuple(permuted)))
    for _ in range(3):
        scope = random.sample(variables, 2)
        program.require(Forbid(tuple(scope), random_table(program, scope, random, (0, 0, 0, 0, 1, 2))))
    return minimise(program, costs, random)


def tour(seed, size=7):
    random, program = Random(seed), Program()
    nodes = range(size)
    distance = [[random.randint(1, 30) for _ in nodes] for _ in nodes]
    if seed % 2:
        distance = [[distance[min(a, b)][max(a, b)] for b in nodes] for a in nodes]
    following = [program.variable(Domain.between(0, size - 1).without(node)) for node in nodes]
    legs = [
        priced(program, [v], Table.of([program.domains[v]], [distance[v][b] for b in program.domains[v]]))
        for v in following
    ]
    program.require(Circuit(tuple(following), 0))
    program.objective = Sum((1,) * size, tuple(legs))
    return program


def staggered(seed):
    """Tasks on one resource, no two of which may start together."""
    random, program = Random(seed), Program()
    starts = tuple(program.variable(Domain.between(0, 6)) for _ in range(5))
    durations = tuple(program.constant(random.randint(1, 2)) for _ in starts)
    program.require(AllDifferent(starts))
    program.require(Cumulative(starts, durations, (program.constant(1),) * 5, program.constant(2)))
    program.objective = Sum((1,) * 5, starts)
    return program


def shop(seed):
    """Two jobs of two tasks and a fifth task, with machines, a resource, and a duration that is a variable."""
    random, program = Random(seed), Program()
    starts = [program.variable(Domain.between(0, 7)) for _ in range(5)]
    lengths = [random.randint(1, 3) for _ in starts]
    stretch = program.variable(Domain.between(1, 2))
    ends = [program.variable(Domain.between(length, 7 + length)) for length in lengths]
    for start, end, length in zip(starts, ends, lengths, strict=True):
        program.define(end, Sum((1,), (start,), length))
    makespan = program.variable(Domain.between(1, 10))
    program.define(makespan, Maximum(tuple(ends)))

    def before(a, b):
        return Linear((1, -1), (starts[a], starts[b]), "<=", -lengths[a])

    program.require(before(0, 1))
    program.require(Linear((1, -1, 1), (starts[2], starts[3], stretch), "<=", 0))
    program.require(AnyOf((before(0, 3), before(3, 0))))
    program.require(AnyOf((before(1, 2), before(2, 1), Linear((-1,), (stretch,), "<=", -2))))
    durations = (program.constant(lengths[0]), stretch, program.constant(lengths[4]))
    demands = (program.constant(2), program.constant(1), stretch)
    program.require(Cumulative((starts[0], starts[2], starts[4]), durations, demands, program.constant(2)))
    program.objective = Sum((1,), (makespan,))
    return program


def far_apart(seed):
    """All-different over values too far apart to count in an array."""
    random, program = Random(seed), Program()
    variables = [program.variable(Domain.of([-(10**9), 0, 3, 10**9])) for _ in range(5)]
    program.require(AllDifferent(tuple(variables), frozenset([0])))
    return minimise(program, variables, random)


def job_shop(seed, jobs=3, machines=3):
    random, program = Random(seed), Program()
    steps = [
        (job, machine, random.randint(1, 3))
        for job in range(jobs)
        for machine in random.sample(range(machines), machines)
    ]
    horizon = sum(length for *_, length in steps)
    starts = [program.variable(Domain.between(0, horizon)) for _ in steps]
    ends = []
    for last in range(machines - 1, len(steps), machines):
        length = steps[last][2]
        ends.append(program.variable(Domain.between(length, horizon + length)))
        program.define(ends[-1], Sum((1,), (starts[last],), length))
    makespan = program.variable(Domain.between(1, horizon + 3))
    program.define(makespan, Maximum(tuple(ends)))

    def before(a, b):
        return Linear((1, -1), (starts[a], starts[b]), "<=", -steps[a][2])

    for a, b in combinations(range(len(steps)), 2):
        if steps[a][0] == steps[b][0] and b == a + 1:
            program.require(before(a, b))
        elif steps[a][1] == steps[b][1]:
            program.require(AnyOf((before(a, b), before(b, a))))
    program.objective = Sum((2,), (makespan,), 5)
    return program


def roster(seed, rows=3, columns=4):
    """A matrix of shifts, with a count on each row and column."""
    random, program = Random(seed), Program()
    cells = [program.variable(Domain.between(0, 5)) for _ in range(rows * columns)]
    working = [program.variable(BOOLEAN) for _ in cells]
    for cell, truth in zip(cells, working, strict=True):
        program.define(truth, Compare((1,), (cell,), random.choice(("==", "!=", "<=")), 2))
    for row in range(rows):
        program.require(Linear((1,) * columns, tuple(working[row * columns : (row + 1) * columns]), "==", 2))
    for column in range(columns):
        program.require(Linear((1,) * rows, tuple(working[column::columns]), "<=", 1))
    return minimise(program, cells[:3], random)


def differences(seed, size=6):
    """A permutation whose neighbours' differences differ, and a long chain of short sums."""
    random, program = Random(seed), Program()
    marks = [program.variable(Domain.between(1, size)) for _ in range(size)]
    gaps = [program.variable(Domain.between(1 - size, size - 1)) for _ in marks[1:]]
    for gap, pair in zip(gaps, pairwise(marks), strict=True):
        program.define(gap, Sum((1, -1), pair))
    total = marks[0]
    for count, mark in enumerate(marks[1:], 2):
        previous, total = total, program.variable(Domain.between(count, count * size))
        program.define(total, Sum((1, 1), (previous, mark)))
    program.require(AllDifferent(tuple(marks)))
    program.require(AllDifferent(tuple(gaps)))
    return minimise(program, [total, gaps[0]], random)


def deliveries(seed, size=6):
    """A tour from node 0, where the load at a node's successor is the node's own plus its demand."""
    random, program = Random(seed), tour(seed, size)
    demands = [random.randint(1, 3) for _ in range(size)]
    loads = [program.constant(0), *(program.variable(Domain.between(0, 3 * size)) for _ in range(size - 1))]
    constraints = {r: origin for r, origin in program.relations.items() if isinstance(r, Circuit)}
    program.relations = {r: origin for r, origin in program.relations.items() if r not in constraints}
    ahead = [program.variable(Domain.between(0, 3 * size)) for _ in range(size)]
    for node in range(size):
        program.define(ahead[node], Element(node, tuple(loads), 0))
    program.relations.update(constraints)
    program.require(Linear((-1,), (ahead[0],), "<=", -demands[0]))
    for node in range(1, size):
        carried = Linear((1, -1), (loads[node], ahead[node]), "<=", -demands[node])
        program.require(AnyOf((carried, Linear((1,), (node,), "<=", 0))))
    return program
