"""Random MiniZinc models over a few integers and decimal constants, with their meaning in exact fractions."""

from __future__ import annotations

import itertools
import math
import operator
import random
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}


class Term(NamedTuple):
    text: str
    value: Callable  # Of a row of integers.


def constant(number):
    return Term(f"({Decimal(number.numerator) / number.denominator + Decimal('0.0'):f})", lambda row: number)


def applied(template, function, *terms):
    return Term(template.format(*(t.text for t in terms)), lambda row: function(*(t.value(row) for t in terms)))


def leaves_a_trace(number):
    """Whether 16 digits tell the number from both its neighbours. If not, `!=` can vanish from the FlatZinc."""
    return all(float(f"{math.nextafter(number, side):.16g}") != float(number) for side in (-math.inf, math.inf))


class DecimalModel:
    """Each comparison is with a value that its left side takes, often its least or greatest: rounding decides those."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        domains = [range(low := rng.randint(-2, 3), low + rng.randint(2, 4)) for _ in range(rng.randint(2, 3))]
        self.names = [f"x{k}" for k in range(len(domains))]
        self.rows = list(itertools.product(*domains))
        self.lines = [f"var {d[0]}..{d[-1]}: {x} :: add_to_output;" for x, d in zip(self.names, domains, strict=True)]
        constraints = [self.constraint() for _ in range(rng.randint(1, 2))]
        self.solutions = {row for row in self.rows if all(c.value(row) for c in constraints)}
        self.goal = rng.choice(["satisfy", "minimize", "maximize"])
        self.objective = Term("", lambda row: 0) if self.goal == "satisfy" else self.expression(2)
        self.lines += [f"constraint {c.text};" for c in constraints]
        self.text = "\n".join([*self.lines, f"solve {self.goal} {self.objective.text};"])

    def decimal(self):
        return Fraction(self.rng.choice([-1, 1, 1]) * self.rng.randint(1, 33), self.rng.choice([10, 10, 100]))

    def linear(self):
        total = constant(Fraction(0))
        for k in self.rng.sample(range(len(self.names)), self.rng.randint(1, 2)):
            x = Term(self.names[k], operator.itemgetter(k))
            total = applied("{} + {} * {}", lambda s, a, x: s + a * x, total, constant(self.decimal()), x)
        shift = -self.attained(total) if self.rng.random() < 0.5 else self.decimal()
        return applied("({} + {})", operator.add, total, constant(shift))

    def expression(self, depth):
        kind = self.rng.choice(["linear", "named", "abs", "max", "min", "times", "sum"] if depth else ["linear"])
        if kind == "linear":
            return self.linear()
        first = self.expression(depth - 1)
        if kind == "named":
            name = f"y{len(self.lines)}"
            link = self.rng.choice([" =", f"; constraint {name} ="])
            self.lines.append(f"var {self.rng.choice(['float', '-9999.0..9999.0'])}: {name}{link} {first.text};")
            return first._replace(text=name)
        if kind == "abs":
            return applied("abs({})", abs, first)
        template, function = {
            "max": ("max({}, {})", max),
            "min": ("min({}, {})", min),
            "times": ("({} * {})", operator.mul),
            "sum": ("({} - {})", operator.sub),
        }[kind]
        return applied(template, function, first, self.expression(0))

    def attained(self, term):
        return self.rng.choice([min, max, self.rng.choice, self.rng.choice])([term.value(row) for row in self.rows])

    def comparison(self):
        left, symbol = self.expression(2), self.rng.choice([*COMPARISONS, "!="])
        template = f"{{}} {symbol} {{}}"
        if symbol != "!=" and self.rng.random() < 0.3:
            left = applied("{} + {}", operator.add, left, constant(self.decimal()))
        right = self.attained(left)
        if symbol == "!=" and not leaves_a_trace(right):
            template = "not ({} = {})"
        return applied(template, COMPARISONS[symbol], left, constant(right))

    def constraint(self):
        if self.rng.random() < 0.6:
            return self.comparison()
        template, function = self.rng.choice([("({}) \\/ ({})", operator.or_), ("({}) <-> ({})", operator.eq)])
        return applied(template, function, self.comparison(), self.comparison())
