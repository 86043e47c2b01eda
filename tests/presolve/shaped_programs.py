"""Seeded tiny programs that spell out, exactly or nearly, the structure that presolve looks for."""

from __future__ import annotations

from itertools import combinations, product

from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    AnyOf,
    Circuit,
    Compare,
    Domain,
    Element,
    Forbid,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Origin,
    Product,
    Program,
    Quotient,
    Sum,
    Table,
    Tuples,
    Var,
)
from tests.random_programs import CONSTRAINTS, FUNCTIONS, Builder


class Shapes(Builder):
    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def row(self, terms: dict[Var, int], operator: str, constant: int) -> None:
        self.program.require(Linear(tuple(terms.values()), tuple(terms), operator, constant))

    def defined(self, function, domain: Domain = BOOLEAN) -> Var:
        target = self.variable(domain)
        self.program.define(target, function)
        return target

    def integers(self, count: int, high: int) -> list[Var]:
        whole = Domain.between(0, high)
        holed = (whole.without(self.random.randint(0, high)) if self.chance(0.15) else whole for _ in range(count))
        return [self.variable(domain) for domain in holed]

    def minimise(self, variables: list[Var], weights=(1, 2, 3, -1)) -> None:
        self.program.objective = Sum(tuple(self.random.choices(weights, k=len(variables))), tuple(variables))

    def matrix(self) -> None:
        rows, width = [], self.random.randint(3, 4)
        for _ in range(self.random.randint(2, 3)):
            rows.append([self.variable(Domain.of([0]) if self.chance(0.07) else BOOLEAN) for _ in range(width)])
            self.row(dict.fromkeys(rows[-1], 1), "==" if self.chance(0.7) else "<=", 1)
        operator = "==" if width == len(rows) and self.chance(0.7) else "<="
        for column in zip(*rows, strict=True):
            if self.chance(0.9):
                self.row(dict.fromkeys(column, 1), operator if self.chance(0.9) else "==", 1)
        products = [self.defined(Product(pair)) for pair in product(rows[0], rows[1]) if self.chance(0.3)]
        self.minimise(products + rows[-1])

    def clique(self) -> None:
        variables = self.integers(self.random.randint(3, 5), self.random.randint(2, 4))
        for x, y in combinations(variables, 2):
            if self.chance(0.9):
                self.row({x: 1, y: -1}, "!=", int(self.chance(0.05)))

    def permutation(self) -> None:
        variables = self.integers(self.random.randint(3, 4), 3)
        self.program.require(AllDifferent(tuple(variables), frozenset([0] if self.chance(0.2) else [])))
        terms = []
        for _ in range(3):
            x, y = self.random.sample(variables, 2)
            differences = [self.defined(Sum((s, -s), (x, y)), Domain.between(-3, 3)) for s in (1, -1)]
            terms.append(self.defined(Maximum(tuple(differences)), Domain.between(self.random.randint(0, 1), 3)))
        worst = self.defined(self.random.choice([Maximum, Minimum])(tuple(terms)), Domain.between(1, 3))
        self.minimise([worst] if self.chance(0.5) else terms)

    def either_or(self) -> None:
        x, y = self.integers(2, self.random.choice([3, 9]))
        gaps, spelling = self.random.choices([-1, 0, 1, 2], k=2), self.random.randrange(3)
        if spelling == 0:
            switch, big = self.variable(BOOLEAN), self.random.choice([3, 20])
            self.row({x: 1, y: -1, switch: big}, "<=", big - gaps[0])
            self.row({x: -1, y: 1, switch: -big}, "<=", -gaps[1])
            return
        first, second = (
            self.defined(Compare((s, -s), (x, y), "<=", -gap)) for s, gap in zip((1, -1), gaps, strict=True)
        )
        if spelling == 1:
            a, b = self.random.choices([-1, -1, 1], k=2)
            self.row({first: a, second: b}, self.random.choice(["<=", "<=", "=="]), (a > 0) + (b > 0) - 1)
        else:
            switches = [self.variable(BOOLEAN) for _ in range(2)]
            for switch, condition in zip(switches, (first, second), strict=True):
                self.row({switch: 1, condition: -1}, "<=", 0)
            self.row(dict.fromkeys(switches, -1), "<=", -1)

    def cases(self) -> None:
        (selector,), (x, y, z) = self.integers(1, self.random.randint(1, 2)), self.integers(3, 3)
        for value in self.program.domains[selector]:
            guard = self.defined(Compare((1,), (selector,), "==" if self.chance(0.9) else "<=", value))
            result = self.defined(Compare((1, -1), (z, self.random.choice([x, y])), "==", self.random.randint(0, 1)))
            if self.chance(0.9):
                self.row({guard: 1, result: -1}, "<=", 0)

    def branches(self) -> None:
        """Equalities under nested connectives, as conditionals flatten, with gaps and overlaps among the guards."""
        (selector,), (x, y, z), flag = self.integers(1, 2), self.integers(3, 2), self.variable(BOOLEAN)

        def joined(literals: list[tuple[Var, bool]], needed: int) -> tuple[Var, bool]:
            row = Linear.clause(literals)
            return self.defined(Compare(row.coefficients, row.variables, "<=", row.constant + 1 - needed)), True

        def guard() -> tuple[Var, bool]:
            test = Compare((1,), (selector,), self.random.choice(["==", "==", "<="]), self.random.randint(0, 1))
            return flag if self.chance(0.5) else self.defined(test), self.chance(0.5)

        def equality() -> tuple[Var, bool]:
            pair = self.random.choice([(z, x), (z, y), (z, y), (y, x)])
            return self.defined(Compare((1, -1), pair, "==", self.random.randint(-1, 1))), self.chance(0.95)

        for _ in range(self.random.randint(1, 3)):
            members = [guard() for _ in range(self.random.randint(0, 2))]
            if self.chance(0.3):
                (outer, _), (inner, _) = guard(), guard()
                paths = [(outer, True)], [(outer, False), (inner, True)], [(outer, False), (inner, self.chance(0.1))]
                members += [joined([*path, equality()], len(path) + 1) for path in paths]
            elif self.chance(0.4):
                members += [joined([guard(), equality()], 2) for _ in range(2)]
            elif self.chance(0.5):
                members.append(joined([equality(), joined([guard(), equality()], 1)], 2))
            else:
                members.append(equality())
            self.program.require(Linear.clause(members))
        self.program.decisions = {selector, flag, x} if self.chance(0.7) else set()

    def envelope(self) -> None:
        variables, high = self.integers(3, self.random.randint(1, 2)), self.random.choice([1, 4])
        self.row(dict.fromkeys(variables, 1), "==", self.random.randint(1, 3))
        tops = self.integers(2, high)
        for top in tops:
            sign = self.random.choice([1, 1, -1])
            for other in self.random.sample([v for v in variables + tops if v != top], 2):
                self.row({other: sign, top: -sign * self.random.choice([1, 1, 1, 2])}, "<=", self.random.randint(-1, 1))
        self.minimise(tops[self.random.randint(0, 1) :] + variables[: self.random.randint(0, 1)])
        self.program.decisions = set(variables if self.chance(0.5) else ())

    def keyed(self) -> None:
        x, y, z = self.integers(3, 2)
        rows = tuple((a, b, self.random.randint(0, 2)) for a in range(3) for b in range(3) if self.chance(0.8))
        self.program.require(Tuples((x, y, z), rows))
        (w,), axis = self.integers(1, 2), Domain.between(0, 2)
        cells = [[b != chosen for b in axis] for chosen in self.random.choices(range(3), k=3)]
        self.program.require(Forbid((self.random.choice([x, z]), w), Table.of([axis, axis], cells)))

    def indicators(self) -> None:
        terms = []
        for x in self.integers(3, 2):
            terms += [self.defined(Compare((1,), (x,), "==", value)) for value in self.random.sample(range(3), 2)]
            terms.append(self.defined(Lookup((x,), Table.of([Domain.between(0, 2)], [1, 0, 2])), Domain.between(0, 2)))
        self.row(dict(zip(terms, self.coefficients(len(terms)), strict=True)), "<=", 4)
        self.minimise(terms)

    def inverse(self) -> None:
        program, f, g = self.program, self.integers(3, 2), self.integers(3, 2)
        for indices, items in [(f, g), (g, f)][: self.random.randint(1, 2)]:
            for value, index in enumerate(indices):
                if self.chance(0.85):
                    program.define(program.constant(value), Element(index, tuple(items), 0))
            if self.chance(0.7):
                program.require(self.random.choice([Circuit(tuple(items), 0), AllDifferent(tuple(items))]))
        program.decisions = set(self.random.choice([f, g, []]))

    def channel(self) -> None:
        f, g = self.integers(3, 2), self.integers(self.random.randint(2, 3), self.random.choice([2, 2, 3]))
        for (i, x), (j, y) in product(enumerate(f), enumerate(g)):
            if self.chance(0.95):
                self.program.define(self.defined(Compare((1,), (x,), "==", j)), Compare((1,), (y,), "==", i))
        self.program.decisions = set(self.random.choice([f, g, []]))

    def writes(self) -> None:
        items, indices = self.integers(3, self.random.randint(1, 2)), self.integers(3, 2)
        for index in indices:
            row = tuple(self.program.constant(1) if self.chance(0.1) else item for item in items)
            self.program.define(self.program.constant(self.random.randint(0, 2)), Element(index, row, 0))

    def number(self) -> None:
        (a, b), (tens, units) = self.integers(2, 3), self.integers(2, 2)
        value, scale = self.defined(Product((a, b)), Domain.between(0, 9)), self.random.choice([1, 1, -1, 2])
        self.row({tens: 3 * scale, units: scale, value: -1}, "==", self.random.randint(-4, 1))

    def divided(self) -> None:
        """A sum over a constant. The terms mostly leave one remainder, as those of 2x + 4y + 1 do."""
        variables, divisor = self.integers(2, 3), self.random.choice([2, 3])
        coefficients = tuple(self.random.choice([divisor, -divisor, 2 * divisor, 1]) for _ in variables)
        total = self.defined(Sum(coefficients, tuple(variables), self.random.randint(0, 3)), Domain.between(-20, 40))
        self.minimise([self.defined(Quotient((total, self.program.constant(divisor))), Domain.between(-10, 20))])

    def update(self) -> None:
        """One step of a plan: an item is written through an index, and the others are mostly kept."""
        high = self.random.randint(1, 2)
        (index,), (old, value), items = self.integers(1, 2), self.integers(2, high), self.integers(3, high)
        written = self.random.choice([value, old, self.program.constant(self.random.randint(0, 1))])
        self.program.define(written, Element(index, tuple(items), 0))
        for place, item in enumerate(items if self.chance(0.75) else ()):
            if self.chance(0.95):
                moved = self.defined(Compare((1,), (index,), "==", place))
                kept = self.defined(Compare((1, -1), (item, self.random.choice([old, value])), "==", 0))
                self.program.require(Linear.clause([(moved, True), (kept, True)]))
        self.program.decisions = {index, value} if self.chance(0.8) else set()
        self.minimise(items)

    def deviations(self) -> None:
        (x, y), (over, under) = self.integers(2, 3), self.integers(2, self.random.randint(2, 4))
        self.row({x: 2, y: self.random.choice([1, -1]), over: -1, under: 1}, "==", self.random.randint(0, 6))
        self.program.decisions = {x, y}
        self.minimise([x, over, under])

    def parallel(self) -> None:
        x, y = self.integers(2, 4)
        for _ in range(3):
            scale, constant = self.random.choice([1, -1, 2]), self.random.randint(-1, 2)
            operator = self.random.choice(["<=", "<=", "<=", "!=", "=="])
            if self.chance(0.6):
                self.row({x: scale, y: -scale}, operator, constant)
            else:
                self.defined(Compare((scale, -scale), (x, y), operator, constant))

    def either_bound(self) -> None:
        x, y, cost = self.integers(3, 3)
        sign = self.random.choice([1, -1])
        for _ in range(2):
            weights = [(*self.random.choices([1, -1, 2], k=2), -sign if self.chance(0.9) else sign) for _ in range(2)]
            rows = (Linear(row, (x, y, cost), "<=", self.random.randint(-2, 2)) for row in weights)
            self.program.require(AnyOf(tuple(rows)))
        self.minimise([cost], [sign])


SHAPES = (
    "matrix",
    "clique",
    "permutation",
    "either_or",
    "cases",
    "branches",
    "envelope",
    "keyed",
    "indicators",
    "inverse",
    "writes",
    "update",
    "deviations",
    "number",
    "divided",
    "channel",
    "parallel",
    "either_bound",
)


def shaped_program(shape: str, seed: int) -> Program:
    """One shape, and often some random relations on its variables to spoil it."""
    shapes = Shapes(seed, normal=False)
    getattr(shapes, shape)()
    program = shapes.program
    for _ in range(shapes.random.choice([0, 1, 1, 2])):
        if shapes.chance(0.5):
            shapes.define(shapes.random.choice(FUNCTIONS))
        else:
            program.origin = Origin(defines=shapes.pick(1, 1)[0])
            program.require(shapes.constraint(shapes.random.choice(CONSTRAINTS[:6])))
    if program.objective is None and shapes.chance(0.5):
        shapes.minimise(list(shapes.pick(1, 3)))
    return program
