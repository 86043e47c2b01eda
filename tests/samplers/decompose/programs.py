"""Programs in normal form, each with its best objective."""

import math
from itertools import combinations

import numpy as np

from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    AnyOf,
    Circuit,
    Compare,
    Domain,
    Forbid,
    Linear,
    Lookup,
    Maximum,
    Program,
    Store,
    Sum,
    Table,
)


def variables(program, count, low, high):
    return tuple(program.variable(Domain.between(low, high)) for _ in range(count))


def defined(program, function):
    image = BOOLEAN if isinstance(function, Compare) else function.image(Store.of(program.domains))
    program.define(target := program.variable(image), function)
    return target


def looked_up(program, scope, cells):
    return defined(program, Lookup(scope, Table.of([program.domains[v] for v in scope], cells)))


def minimising(program, terms, coefficients=None):
    program.objective = Sum(tuple(coefficients or [1] * len(terms)), tuple(terms))
    return program


def cities(n):
    """On a circle, so the best tour goes round it."""
    angles = np.random.default_rng(0).uniform(0, 2 * math.pi, n)
    points, order = 1000 * np.exp(1j * angles), angles.argsort()
    distances = np.abs(points[:, None] - points).round().astype(int)
    return distances, int(distances[order, np.roll(order, 1)].sum())


def tour_by_successors(n=24):
    program, (distances, best) = Program(), cities(n)
    following = tuple(program.variable(Domain.between(0, n - 1).without(city)) for city in range(n))
    legs = [looked_up(program, (following[city],), np.delete(distances[city], city)) for city in range(n)]
    program.require(Circuit(following, 0))
    return minimising(program, legs), best


def tour_by_positions(n=24):
    """The stops are declared in any order."""
    program, (distances, best) = Program(), cities(n)
    declared = variables(program, n, 0, n - 1)
    stops = np.random.default_rng(1).permutation(declared).tolist()
    legs = [looked_up(program, (stops[at - 1], stops[at]), distances) for at in range(n)]
    program.require(AllDifferent(declared))
    return minimising(program, legs), best


def placement(rows=3, columns=4):
    """Flow runs only between the neighbours of a hidden layout."""
    program, n = Program(), rows * columns
    cells = np.array(np.divmod(np.arange(n), columns))
    distances = np.abs(cells[:, :, None] - cells[:, None]).sum(axis=0)
    sites = variables(program, n, 0, n - 1)
    flows = {(a, b): 1 + (3 * a + b) % 7 for a, b in combinations(range(n), 2) if distances[a, b] == 1}
    terms = [looked_up(program, pair, distances) for pair in flows]
    program.require(AllDifferent(sites))
    return minimising(program, terms, list(flows.values())), sum(flows.values())


def colouring(counted, n=40, hidden=4, palette=9):
    """The objective is the greatest colour, or the number of colours in use. The first vertices are a clique."""
    program, random = Program(), np.random.default_rng(0)
    colours = variables(program, n, 1, palette)
    if counted:
        tests = [[defined(program, Compare((1,), (v,), "==", c)) for v in colours] for c in range(1, palette + 1)]
        terms = [defined(program, Compare((-1,) * n, tuple(row), "<=", -1)) for row in tests]
    else:
        terms = [defined(program, Maximum(colours))]
    for a, b in combinations(colours, 2):
        if (b - a) % hidden and (b < hidden or random.random() < 0.4):
            program.require(Forbid((a, b), Table.of([program.domains[a]] * 2, np.eye(palette))))
    return minimising(program, terms), hidden


def ladder(labels):
    return [*zip(labels, labels[2:], strict=False), *zip(labels[::2], labels[1::2], strict=True)]


def ring(n=30):
    """The least cyclic bandwidth of a ladder is 2."""
    program = Program()
    labels, apart = variables(program, n, 0, n - 1), np.abs(np.arange(n)[:, None] - np.arange(n))
    edges = ladder(labels)
    longest = defined(program, Maximum(tuple(looked_up(program, edge, np.minimum(apart, n - apart)) for edge in edges)))
    program.require(AllDifferent(labels))
    return minimising(program, [longest]), 2


def ring_under_a_bound(n=16):
    """The same, with a free bound that each edge meets one way round or the other."""
    program = Program()
    (bound,), labels = variables(program, 1, 1, n), variables(program, n, 0, n - 1)
    gaps = [looked_up(program, edge, np.abs(np.arange(n)[:, None] - np.arange(n))) for edge in ladder(labels)]
    for gap in gaps:
        program.require(AnyOf((Linear((-1, 1), (bound, gap), "<=", 0), Linear((-1, -1), (bound, gap), "<=", -n))))
    program.require(AllDifferent(labels))
    return minimising(program, [bound]), 2


def job_shop():
    """Fisher and Thompson's 6 by 6."""
    machines = [int(machine) for machine in "201354124503235014102345214503135042"]
    lengths = [1, 3, 6, 7, 3, 6, 8, 5, 10, 10, 10, 4, 5, 4, 8, 9, 1, 7]
    lengths += [5, 5, 5, 3, 8, 9, 9, 3, 5, 4, 3, 1, 3, 3, 9, 10, 4, 1]
    program = Program()
    starts = variables(program, 36, 0, sum(lengths))
    ends = [defined(program, Sum((1,), (last,), lengths[last])) for last in starts[5::6]]
    makespan = defined(program, Maximum(tuple(ends)))
    for a, b in combinations(starts, 2):
        first, second = Linear((1, -1), (a, b), "<=", -lengths[a]), Linear((-1, 1), (a, b), "<=", -lengths[b])
        if b == a + 1 and b % 6:
            program.require(first)
        elif machines[a] == machines[b]:
            program.require(AnyOf((first, second)))
    return minimising(program, [makespan]), 55


def knapsack(n=40):
    program, random = Program(), np.random.default_rng(0)
    weights = random.integers(10, 100, n)
    worths, capacity = weights + random.integers(0, 60, n), int(weights.sum()) // 3
    best = np.zeros(capacity + 1, int)
    for weight, worth in zip(weights, worths, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + worth)
    taken = variables(program, n, 0, 1)
    program.require(Linear(tuple(weights.tolist()), taken, "<=", capacity))
    return minimising(program, taken, (-worths).tolist()), -int(best[-1])


def magic_square(n=7):
    program = Program()
    cells = np.reshape(variables(program, n * n, 1, n * n), (n, n))
    program.require(AllDifferent(tuple(cells.ravel().tolist())))
    for line in [*cells, *cells.T, cells.diagonal(), cells[::-1].diagonal()]:
        program.require(Linear((1,) * n, tuple(sorted(line.tolist())), "==", n * (n * n + 1) // 2))
    return program, 0
