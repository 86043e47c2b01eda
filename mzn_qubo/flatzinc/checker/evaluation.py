"""A model laid out for checking many assignments.

Every argument has a slot in one list: the variables, then the constants and the arrays. Constraints
are grouped by predicate, so that a check is one `map` a predicate over columns of slots.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from numbers import Integral, Real
from operator import contains, itemgetter
from typing import Any, NamedTuple

from mzn_qubo.collector import collector_paused
from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc.builder import kind_of, kinds_of
from mzn_qubo.flatzinc.checker import floats, sets
from mzn_qubo.flatzinc.checker.registry import RULES, Constants, Rule, Test, rule_for
from mzn_qubo.flatzinc.literals import abridged
from mzn_qubo.flatzinc.model import Constraint, Expression, Model, Value, Variable
from mzn_qubo.flatzinc.output import spell
from mzn_qubo.flatzinc.wording import describe, name_of

Getter = Callable[[Sequence[Any]], tuple[Any, ...]]

_TYPES = {"bool": bool, "int": int, "float": float, "set": frozenset}
_ACCEPTED = {
    "bool": {"bool"},
    "int": {"bool", "int"},
    "float": {"int", "float"},
    "set": {"set"},
    "floats": {"set", "float set"},
}
_IN_DOMAIN: dict[str, Test] = {
    "int": contains,
    "float": lambda domain, value: floats.within(value, domain),
    "set": lambda universe, value: sets.subset(value, universe),
}
_SAME: dict[str, Test] = {"float": floats.close, "set": sets.equal}


def broken(model: Model, assignment: Sequence[Value]) -> list[str]:
    """What the assignment breaks, in words: domains, assigned values and constraints. Empty if it is a solution."""
    return _evaluator(model).broken(assignment)


def validate(model: Model) -> None:
    """Refuse a predicate that the checker does not know, or arguments of the wrong number, kind or length."""
    _evaluator(model)


def _evaluator(model: Model) -> _Evaluator:
    if "evaluator" not in model.cache:
        with collector_paused():
            model.cache["evaluator"] = _Evaluator(model)
    evaluator: _Evaluator = model.cache["evaluator"]
    return evaluator


def _excluded(model: Model) -> list[tuple[int, float]]:
    from mzn_qubo.flatzinc.exclusions import exclusions  # A model with no floats does not pay for importing it.

    return [(x.index, each.value) for x, listed in exclusions(model).items() for each in listed]


def _getter(slots: Sequence[int]) -> Getter:
    if len(slots) > 1:
        return itemgetter(*slots)
    only = slots[0]
    return lambda values: (values[only],)


class _Group(NamedTuple):
    """The items at `places` pass if `holds` is true of each row of the columns."""

    holds: Test
    columns: list[Getter]
    places: list[int]

    def failures(self, values: Sequence[Any]) -> list[int]:
        columns = [column(values) for column in self.columns]
        if all(map(self.holds, *columns)):
            return []
        return [place for place, passed in zip(self.places, map(self.holds, *columns), strict=True) if not passed]


class _Evaluator:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.types = [_TYPES[variable.kind] for variable in model.variables]
        self.floats = [variable.index for variable in model.variables if variable.kind == "float"]
        self.template: list[Any] = [None] * len(model.variables)
        self.arrays: list[tuple[int, Getter]] = []
        self._slots: dict[int, int] = {id(variable): variable.index for variable in model.variables}
        self._kinds: list[str | frozenset[str]] = [variable.kind for variable in model.variables]
        self._mixtures: dict[frozenset[str], frozenset[str]] = {}

        by_predicate: dict[tuple[str, int], list[int]] = defaultdict(list)
        for place, constraint in enumerate(model.constraints):
            by_predicate[constraint.predicate, len(constraint.arguments)].append(place)
        self.constraints = [self._group(*key, places) for key, places in by_predicate.items()]

        self.domains: list[_Group] = []
        self.assigned: list[_Group] = []
        for kind in _TYPES:
            of_kind = [variable for variable in model.variables if variable.kind == kind]
            if kind in _IN_DOMAIN:
                self.domains += self._compared(_IN_DOMAIN[kind], of_kind, "domain")
            self.assigned += self._compared(_SAME.get(kind, lambda x, y: x == y), of_kind, "value")
        del self._slots, self._kinds
        self.excluded = _excluded(model) if self.floats else []

    def broken(self, assignment: Sequence[Value]) -> list[str]:
        variables = self.model.variables
        if len(assignment) != len(variables):
            return [f"there are {len(assignment)} values for {len(variables)} variables"]
        given: Sequence[Any] = assignment
        if list(map(type, given)) != self.types or not all(math.isfinite(given[index]) for index in self.floats):
            given = list(map(_plain, variables, assignment))
            if None in given:
                wrong = (variable for variable in variables if given[variable.index] is None)
                return [f"{name_of(v)} = {abridged(repr(assignment[v.index]))} is not of type {v.kind}" for v in wrong]
        values = self.template.copy()
        values[: len(given)] = given
        for slot, getter in self.arrays:
            values[slot] = getter(values)

        def failures(groups: list[_Group]) -> list[int]:
            return sorted(place for group in groups for place in group.failures(values))

        def stated(index: int) -> str:
            return f"{name_of(variables[index])} = {abridged(spell(values[index]))}"

        return [
            *(
                f"{stated(i)} is outside its domain {abridged(spell(variables[i].domain))}"
                for i in failures(self.domains)
            ),
            *(f"{stated(i)} is excluded from its domain" for i, v in self.excluded if not floats.differs(values[i], v)),
            *(f"{stated(i)} is not the value that it is declared with" for i in failures(self.assigned)),
            *(describe(self.model, self.model.constraints[place], given) for place in self._violated(values)),
        ]

    def _violated(self, values: Sequence[Any]) -> list[int]:
        places: list[int] = []
        for group in self.constraints:
            try:
                places += group.failures(values)
            except (IndexError, ValueError, OverflowError):
                first = self.model.constraints[group.places[0]]
                raise self._refusal(first, "or another like it has arrays whose sizes do not fit together") from None
        return sorted(places)

    def _compared(self, holds: Test, variables: list[Variable], field: str) -> list[_Group]:
        chosen = [variable for variable in variables if getattr(variable, field) is not None]
        places = [variable.index for variable in chosen]
        others = self._column([getattr(variable, field) for variable in chosen])
        return [_Group(holds, [_getter(others), _getter(places)], places)] if chosen else []

    def _group(self, predicate: str, arity: int, places: list[int]) -> _Group:
        constraints = [self.model.constraints[place] for place in places]
        rule = self._rule(predicate, arity, constraints[0])
        columns, lengths = [], None
        for position, parameter in enumerate(rule.parameters):
            arguments: list[Any] = [constraint.arguments[position] for constraint in constraints]
            slots = self._column(arguments)
            for kind in set(map(self._kinds.__getitem__, slots)):
                if not _accepts(parameter, kind):
                    culprit = constraints[[self._kinds[slot] for slot in slots].index(kind)]
                    item, bracket, _ = parameter.partition("[")
                    wanted = f"an array of {item}" if bracket else f"of type {item}"
                    raise self._refusal(culprit, f"needs its argument {position + 1} to be {wanted}")
            if parameter.endswith("[n]"):
                found = list(map(len, arguments))
                if lengths is not None and found != lengths:
                    culprit = next(c for c, a, b in zip(constraints, found, lengths, strict=True) if a != b)
                    raise self._refusal(culprit, "has arrays of different lengths")
                lengths = found
            columns.append(_getter(slots))
        return _Group(rule.holds, columns, places)

    def _rule(self, predicate: str, arity: int, example: Constraint) -> Rule:
        rule = rule_for(predicate, arity)
        if rule is not None:
            return rule
        arities = [str(n) for n in range(max(n for _, n in RULES) + 2) if rule_for(predicate, n)]
        if arities:
            raise self._refusal(example, f"takes {' or '.join(arities)} arguments, not {arity}")
        raise self._refusal(example, "is not a predicate that this solver knows")

    def _refusal(self, constraint: Constraint, cause: str) -> QuboError:
        place = f"{self.model.source}:{constraint.line}" if constraint.line else self.model.source
        return QuboError(
            f"{place}: `{abridged(constraint.predicate, 80)}` {cause}. "
            "Flatten the model for this solver, with `minizinc --solver qubo`."
        )

    def _column(self, expressions: Sequence[Expression]) -> list[int]:
        """The slots of some expressions. Identity is enough to share one, since the model keeps them all alive."""
        known: list[Any] = list(map(self._slots.get, map(id, expressions)))
        if None in known:
            return [self._slot(each) if slot is None else slot for each, slot in zip(expressions, known, strict=True)]
        return known

    def _slot(self, expression: Expression) -> int:
        slot = self._slots.get(id(expression))
        if slot is not None:
            return slot
        value: object = expression
        kind: str | frozenset[str]
        getter = None
        if not isinstance(expression, list):
            kind = kind_of(expression)
        elif Variable in map(type, expression):
            slots = self._column(expression)
            getter, kind = _getter(slots), frozenset(map(str, map(self._kinds.__getitem__, slots)))
        else:
            value, kind = Constants(expression), frozenset(kinds_of(expression))
        slot = self._slots[id(expression)] = len(self.template)
        self.template.append(value)
        self._kinds.append(kind if isinstance(kind, str) else self._mixtures.setdefault(kind, kind))
        if getter is not None:
            self.arrays.append((slot, getter))
        return slot


def _accepts(parameter: str, kind: str | frozenset[str]) -> bool:
    """`kind` is a scalar's, or the set of those in an array."""
    item, bracket, _ = parameter.partition("[")
    if isinstance(kind, str):
        return not bracket and kind in _ACCEPTED[item]
    return bool(bracket) and kind <= _ACCEPTED[item]


def _plain(variable: Variable, value: Any) -> Value | None:
    """A value as Python's own type for the variable, or None if it is no such thing."""
    if variable.kind == "set":
        fits = isinstance(value, set | frozenset | range) and all(isinstance(member, Integral) for member in value)
        return frozenset(map(int, value)) if fits else None
    if variable.kind == "bool":
        return bool(value) if value in (0, 1) else None
    if variable.kind == "int":
        return int(value) if isinstance(value, Integral) else None
    return float(value) if isinstance(value, Real) and math.isfinite(value) else None
