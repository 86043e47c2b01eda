"""The order in which floats follow from the integers and from one another.

As few as possible are left free, because only a free float is confined to a grid. The order depends on the
model alone, so that decoding can follow it with no program at hand.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeGuard

from mzn_qubo.flatzinc.model import Constraint, Expression, FloatSet, Model, Variable
from mzn_qubo.lowering.floats.functions import FUNCTIONS
from mzn_qubo.lowering.floats.reals import rational

Equation = dict[Variable | None, Fraction]
"""A sum that is zero: each variable's coefficient, and under None the constant."""


class Step(NamedTuple):
    """A float follows from an equation, or else from a function. With no constraint either, it is free."""

    variable: Variable
    constraint: int | None = None
    equation: Equation | None = None


@dataclass(eq=False)
class _Rule:
    """An equation gives its last unknown, and a function gives its output once no input is unknown."""

    constraint: int | None
    unknown: set[Variable]
    equation: Equation | None = None
    output: Variable | None = None

    def target(self) -> Variable | None:
        if self.equation is None:
            return None if self.unknown else self.output
        return next(iter(self.unknown)) if len(self.unknown) == 1 else None


def floats_in(expression: Expression) -> Iterator[Variable]:
    for item in expression if isinstance(expression, list) else [expression]:
        if isinstance(item, Variable) and item.kind == "float":
            yield item


def _is_number(item: Expression) -> TypeGuard[float]:
    return (type(item) is float or type(item) is int) and math.isfinite(item)


def _equation(coefficients: Expression, items: Expression, constant: Expression) -> Equation | None:
    """None for arguments of the wrong types, which lowering then reports."""
    if not isinstance(coefficients, list) or not isinstance(items, list) or len(coefficients) != len(items):
        return None
    equation: Equation = defaultdict(Fraction)
    for coefficient, item in zip([*coefficients, -1], [*items, constant], strict=True):
        if not _is_number(coefficient):
            return None
        if _is_number(item):
            equation[None] += rational(coefficient) * rational(item)
        elif isinstance(item, Variable) and item.kind == "float":
            equation[item] += rational(coefficient)
        else:
            return None
    return {key: coefficient for key, coefficient in equation.items() if coefficient}


def _from_equation(index: int | None, equation: Equation | None) -> _Rule | None:
    return None if equation is None else _Rule(index, {key for key in equation if key is not None}, equation)


def _rule(index: int, constraint: Constraint) -> _Rule | None:
    name, arguments = constraint.predicate, list(constraint.arguments)
    if name in FUNCTIONS:
        output = arguments.pop(FUNCTIONS[name].output)
        if isinstance(output, Variable) and output.kind == "float":
            return _Rule(index, {x for argument in arguments for x in floats_in(argument)}, output=output)
    elif name == "float_lin_eq":
        return _from_equation(index, _equation(*arguments))
    elif name in ("float_eq", "float_plus"):
        return _from_equation(index, _equation([1] * (len(arguments) - 1), arguments[:-1], arguments[-1]))
    return None


def _is_bounded(variable: Variable) -> bool:
    domain = variable.domain
    return isinstance(domain, FloatSet) and all(math.isfinite(end) for ends in domain.intervals for end in ends)


def _is_fixed(variable: Variable) -> bool:
    domain = variable.domain
    return isinstance(domain, FloatSet) and len({end for ends in domain.intervals for end in ends}) == 1


def _eliminate(rules: list[_Rule], taken: set[Variable | None]) -> set[Variable]:
    """Bring the equations to echelon form, and return the pivots, which need no grid. None of them is `taken`."""
    pivots: dict[Variable, tuple[int, Equation]] = {}
    for rule in rules:
        if rule.equation is None or len(rule.unknown) < 2:
            continue
        row = rule.equation
        while earlier := [key for key in row if key is not None and key in pivots]:
            pivot = min(earlier, key=lambda key: pivots[key][0])
            other = pivots[pivot][1]
            factor = row[pivot] / other[pivot]
            row = {key: c for key in {**row, **other} if (c := row.get(key, 0) - factor * other.get(key, 0))}
        rule.equation = row
        candidates = [key for key in row if key is not None and key not in taken]
        if candidates:
            chosen = max(candidates, key=lambda x: (not _is_bounded(x), x.introduced, x.index))
            pivots[chosen] = (len(pivots), row)
    return set(pivots)


class _Ordering:
    def __init__(self, rules: list[_Rule]) -> None:
        self.rules = rules
        self.steps: dict[Variable, Step] = {}
        self.waiting: dict[Variable, list[_Rule]] = {}

    def start(self) -> None:
        self.waiting = defaultdict(list)
        for rule in self.rules:
            if rule.equation is not None:
                rule.unknown = {key for key in rule.equation if key is not None}
            rule.unknown = {variable for variable in rule.unknown if variable not in self.steps}
            for variable in rule.unknown:
                self.waiting[variable].append(rule)
        # A function's own result comes before whatever an equation says of it.
        self.follow(deque(sorted(self.rules, key=lambda rule: rule.equation is not None)))

    def settle(self, step: Step) -> list[_Rule]:
        self.steps[step.variable] = step
        affected = self.waiting.pop(step.variable, [])
        for rule in affected:
            rule.unknown.discard(step.variable)
        return affected

    def follow(self, queue: deque[_Rule]) -> None:
        while queue:
            rule = queue.popleft()
            target = rule.target()
            if target is not None and target not in self.steps:
                queue.extend(self.settle(Step(target, rule.constraint, rule.equation)))


def definition_order(model: Model) -> list[Step]:
    """A step for each float, after those of the floats that it needs. Predicates have their right arity."""
    floats = [variable for variable in model.variables if variable.kind == "float"]
    aliases = [_from_equation(None, _equation([1], [x], x.value)) for x in floats if x.value is not None]
    rules = [rule for rule in (*aliases, *map(_rule, range(len(model.constraints)), model.constraints)) if rule]
    ordering = _Ordering(rules)
    for variable in filter(_is_fixed, floats):
        ordering.settle(Step(variable))
    ordering.start()
    if len(ordering.steps) < len(floats):
        outputs = {rule.output for rule in rules}
        pivots = _eliminate(rules, outputs.union(ordering.steps))
        ordering.start()
        for variable in sorted(floats, key=lambda x: (not _is_bounded(x), x in outputs, x in pivots)):
            if variable not in ordering.steps:
                ordering.follow(deque(ordering.settle(Step(variable))))
    return list(ordering.steps.values())
