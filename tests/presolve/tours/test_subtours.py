import random
from collections import Counter
from itertools import permutations

import pytest

from mzn_qubo.options import Options
from mzn_qubo.presolve import presolve
from mzn_qubo.program import BOOLEAN, AllDifferent, Compare, Domain, Element, Linear, Program, Sum
from tests.presolve.judging import EVERY, assert_agrees, attempt, kinds
from tests.random_programs import restored_solutions

SIZE = 4
NODES = range(SIZE)

CITIES = 'include "globals.mzn"; int: n = 6; set of int: N = 1..n;'
MATRIX = """array[N, N] of var 0..1: x;
    constraint forall(i in N)(x[i, i] = 0 /\\ sum(x[i, ..]) = 1 /\\ sum(x[.., i]) = 1);
    solve minimize sum(i, j in N)((i * j + i) mod 7 * x[i, j]);"""
NEXT = "array[N] of var N: s; constraint alldifferent(s); solve minimize sum(i in N)((i * s[i] + i) mod 7);"
SPELLINGS = [
    """array[2..n] of var 1..n - 1: u; constraint forall(i, j in 2..n where i != j)
    (u[i] - u[j] + (n - 1) * x[i, j] + (n - 3) * x[j, i] <= n - 2);""",
    "array[N] of var 0..99: u; constraint forall(i, j in N where j != 3)(x[i, j] = 1 -> u[j] > u[i]);",
    """array[N, N] of var 0..n: f; constraint forall(i, j in N)(f[i, j] <= n * x[i, j]);
    constraint forall(i in 1..n - 1)(sum(f[i, ..]) = sum(f[.., i]) + 1);""",
    "array[N] of var N: u; constraint u[1] = 1 /\\ forall(i in N)(s[i] != 1 -> u[s[i]] = u[i] + 1);",
    "array[N] of var 0..n - 1: u; constraint u[n] = 0 /\\ forall(i in N)(u[s[i]] = (u[i] + 1) mod n);",
    "array[N] of var N: o; constraint alldifferent(o) /\\ o[1] = 2 /\\ forall(k in 2..n)(o[k] = s[o[k - 1]]);",
    "array[N] of var N: o; constraint alldifferent(o) /\\ forall(k in N)(s[o[k]] = o[k mod n + 1]);",
    "array[N] of var 0.0..6.0: u; constraint forall(i, j in 2..n)(u[i] - u[j] + n * x[i, j] <= n - 1);",
]


@pytest.mark.parametrize(
    "rule", SPELLINGS, ids=["lifted", "loose", "flow", "indexed", "modulo", "walk", "closed", "floats"]
)
def test_only_the_successors_stay_free(compiled, rule):
    program = compiled(CITIES + rule + (MATRIX if "x[" in rule else NEXT), Options())
    assert "Circuit" in kinds(program)
    assert len(program.free_variables()) == 6


class Tour:
    """Successors, and rules against subtours in which any detail may be a little wrong."""

    def __init__(self, seed):
        self.random, self.program = random.Random(seed), Program()
        self.root, loops = self.random.choice(NODES), self.random.random() < 0.3
        self.others = [node for node in NODES if node != self.root]
        self.next = [
            self.program.variable(Domain.of(j for j in NODES if (loops or j != i) and not self.slips(0.01)), "next")
            for i in NODES
        ]
        self.program.require(AllDifferent(tuple(self.next)))

    def slips(self, chance=0.1):
        return self.random.random() < chance

    def about(self, value, chance=0.15):
        return value + self.random.choice([-1, 1]) * self.slips(chance)

    def helper(self, low, high):
        return self.program.variable(Domain.between(low, high), "helper")

    def defined(self, function, domain=BOOLEAN):
        self.program.define(target := self.program.variable(domain), function)
        return target

    def arc(self, tail, head):
        return self.defined(Compare((1,), (self.next[tail],), "==", head))

    def require(self, terms, operator, constant):
        if not self.slips(0.015):
            self.program.require(Linear(*zip(*terms, strict=True), operator, self.about(constant, 0.015)))

    def aside(self, helpers):
        if self.slips(0.2):
            pair = self.random.sample(helpers, 2)
            self.require(zip((1, self.random.choice([-1, 1])), pair, strict=True), "<=", self.random.randint(0, 5))

    def big_m(self):
        high, sign = self.about(SIZE - 1, 0.4), self.random.choice([-1, 1])
        big, lift, gap = self.about(high, 0.4), self.random.choice([0, 0, 1, 2]), self.about(1)
        if self.slips(0.2):
            high, big, gap = self.about(5, 0.4), self.about(6, 0.4), 2
        ranks = {node: self.helper(1, high) for node in self.others}
        for i, j in permutations(self.others, 2):
            terms = [(sign, ranks[i]), (-sign, ranks[j]), (big, self.arc(i, j)), (lift, self.arc(j, i))]
            self.require(terms, "<=", big - gap)
        self.aside(list(ranks.values()))

    def indexed(self):
        high, gap, operator = self.about(SIZE - 1, 0.4), self.about(1), self.random.choice(["==", "<=", "<=", "!="])
        ranks = [self.helper(0, 0 if node == self.root else high) for node in NODES]
        for node in NODES:
            after = self.defined(Element(self.next[node], tuple(ranks), 0), Domain.between(0, self.about(high, 0.03)))
            rises = self.defined(Compare((1, -1), (ranks[node], after), operator, -gap))
            self.require([(-1, rises), (-1, self.arc(node, self.about(self.root, 0.03)))], "<=", -1)
        if self.slips(0.3):
            self.program.require(AllDifferent(tuple(ranks)))
        self.aside(ranks)

    def flow(self):
        most, gain = self.about(SIZE - 1, 0.4), self.random.choice([-1, -1, 1, 1, 0, 2])
        back, least = not self.slips(0.3), self.slips(0.2)
        flows = {arc: self.helper(0, most) for arc in permutations(NODES, 2) if back or arc[1] != self.root}
        for arc, flow in flows.items():
            self.require([(1, flow), (-self.about(most, 0.02), self.arc(*arc))], "<=", 0)
            if least:
                self.require([(-1, flow), (1, self.arc(*arc))], "<=", 0)
        for node in NODES if self.slips(0.4) else self.others:
            terms = [(1 if tail == node else -1, flow) for (tail, head), flow in flows.items() if node in (tail, head)]
            self.require(terms, "==", gain * (1 - SIZE) if node == self.root else gain)
        if self.slips(0.3):
            end = self.random.randrange(2)
            if terms := [(1, flow) for arc, flow in flows.items() if arc[end] == self.root]:
                self.require(terms, "==", self.about(SIZE - 1))
        self.aside(list(flows.values()))

    def closed_walk(self):
        stops = [self.helper(0, SIZE - 1) for _ in NODES]
        for place, stop in enumerate(stops):
            self.program.define(stops[self.about(place + 1, 0.05) % SIZE], Element(stop, tuple(self.next), 0))
        if not self.slips():
            self.program.require(AllDifferent(tuple(stops)))
        self.aside(stops)

    def walk(self):
        stops, inside = [self.next[self.root]], Domain.of(self.others)
        self.program.restrict(stops[0], inside)
        for _ in range(self.about(SIZE - 2)):
            domain = Domain.of(NODES) if self.slips() else inside
            stops.append(self.defined(Element(stops[-1], tuple(self.next), 0), domain))
        if self.slips(0.5):
            self.defined(Element(stops[-1], tuple(self.next), 0), Domain.of([self.about(self.root)]))
        if self.slips(0.5):
            self.program.require(AllDifferent(tuple(stops)))
        if self.slips(0.3):
            del self.program.relations[AllDifferent(tuple(self.next))]
        self.aside(stops)


def backtrack(program):
    """Every solution. Variables are set in the order of their relations, so that dead ends show early."""
    order = list(dict.fromkeys([*NODES, *(v for r in program.relations for v in r.variables)]))
    order += sorted(set(range(len(program.domains))).difference(order))
    partial = [{}]
    for count, variable in enumerate(order, 1):
        due = [r for r in program.relations if variable in r.variables and set(r.variables) <= set(order[:count])]
        longer = ({**values, variable: value} for values in partial for value in program.domains[variable])
        partial = [values for values in longer if not any(r.violation(values) for r in due)]
    return [tuple(values[v] for v in sorted(order)) for values in partial]


@pytest.mark.parametrize("rule", [Tour.big_m, Tour.indexed, Tour.flow, Tour.walk, Tour.closed_walk])
def test_a_circuit_has_exactly_the_models_tours(rule):
    replaced = Counter()
    for seed in range(40):
        rule(tour := Tour(seed))
        raw = tour.program
        result = attempt(presolve, raw, Options())
        found = result is not None and "Circuit" in kinds(result)
        replaced[found] += 1
        if found:
            expected = set(backtrack(raw))
            restored = {values[: len(raw.domains)] for values in restored_solutions(result)}
            assert restored <= expected, seed
            assert {values[:SIZE] for values in restored} == {values[:SIZE] for values in expected}, seed
    assert min(replaced[True], replaced[False]) >= 3


@pytest.mark.parametrize("rule", [Tour.big_m, Tour.walk])
def test_every_value_of_the_helpers_survives_when_all_solutions_are_wanted(rule):
    for seed in range(6):
        rule(tour := Tour(seed))
        assert_agrees(tour.program, attempt(presolve, tour.program, EVERY), backtrack(tour.program), complete=True)


def test_ranks_that_the_objective_uses_stay():
    tour = next(t for t in map(Tour, range(60)) if t.big_m() or "Circuit" in kinds(solved(t.program)))
    tour.program.objective = Sum((1,), (tour.program.names.index("helper"),))
    assert "Circuit" not in kinds(solved(tour.program))


def solved(program):
    return attempt(presolve, program, Options()) or Program()
