"""MiniZinc's float64 arithmetic on the bounds of floats, repeated, to tell where its rounding has been at work."""

from __future__ import annotations

import itertools
import math
import operator
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from mzn_qubo.flatzinc.decimals import printed, unrounded
from mzn_qubo.flatzinc.model import Constraint, Expression, FloatSet, Model, Variable

_DEPTH = 3
"""Definitions to go back through, for the 17th digit that MiniZinc used and did not print."""


def _defined_by(constraint: Constraint) -> Sequence[Expression]:
    """What the annotation names. An equation without one is taken to define its last variable."""
    for annotation in constraint.annotations:
        if annotation.name == "defines_var":
            return annotation.arguments
    items = constraint.arguments[1] if (constraint.predicate, len(constraint.arguments)) == ("float_lin_eq", 3) else []
    return items[-1:] if isinstance(items, list) else []


def _is_conversion(constraint: Constraint) -> bool:
    return constraint.predicate == "int2float" and [*map(type, constraint.arguments)] == [Variable, Variable]


class Inference:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.integers = {c.arguments[-1]: c.arguments[0] for c in model.constraints if _is_conversion(c)}
        self.definitions: dict[Variable, Constraint] = {}
        for constraint in model.constraints:
            if "float" in constraint.predicate:
                for x in _defined_by(constraint):
                    if (
                        isinstance(x, Variable)
                        and x.kind == "float"
                        and (constraint.annotations or x not in self.definitions)
                    ):
                        self.definitions[x] = constraint

    def explains(self, x: Variable, bound: float) -> bool:
        """Whether a bound is what MiniZinc inferred, and so not the work of a constraint."""
        return (self._is_expression(x) and not x.label) or bound in map(printed, self._results(x, _DEPTH))

    def misjudged(self) -> tuple[Variable, float] | None:
        """A float about which MiniZinc may have decided a comparison wrongly, and the value at which it would.

        With `y = 0.2 * x - 0.6` for x from 3, MiniZinc infers y >= 1e-16, takes `y <= 0.0` for false and leaves it out.
        What remains to be seen is a float that nothing uses, with a bound that was rounded inwards. If it has no name,
        it was surely compared. Then a decimal bound is in doubt too, as the constant may have been rounded, and so is
        one that `!=` would move by less than 16 digits show.
        """
        uses = Counter(
            item
            for constraint in self.model.constraints
            if "float" in constraint.predicate
            for argument in constraint.arguments
            for item in (argument if isinstance(argument, list) else [argument])
            if isinstance(item, Variable)
        )
        for x in self.definitions:
            if uses[x] > 1 or x is self.model.objective or self._is_expression(x) or not self._ends(x, 0):
                continue
            ends, results = sorted(self._ends(x, 0)), self._results(x, _DEPTH)
            if any(0 < abs(end) < 1e-322 for end in ends):
                continue  # The comparison was `!= 0.0`.
            # A bound that was not inferred is the comparison itself, which is then still there.
            if all(any(math.isclose(end, r, rel_tol=1e-12, abs_tol=1e-12) for r in results) for end in ends):
                for end, inwards in zip(ends, (1, -1), strict=False):
                    held = [result for result in results if printed(result) == end] or [end]
                    is_decimal = not float(end * 1024).is_integer()
                    hides_a_move = printed(math.nextafter(end, inwards * math.inf)) == end
                    is_rounded = any(inwards * bound > inwards * unrounded(end) for bound in held)
                    if is_rounded or (not x.label and (is_decimal or hides_a_move)):
                        return x, unrounded(end)
        return None

    def _is_expression(self, x: Variable) -> bool:
        """A linear expression is multiplied out wherever it is compared, so `!=` never reaches its variable."""
        if x not in self.definitions or self.definitions[x].predicate != "float_lin_eq":
            return False
        return [each[-1:] for each in self.definitions[x].arguments if isinstance(each, list)] == [[-1], [x]]

    def _ends(self, item: Any, depth: int) -> set[float]:
        """The bounds of an argument, with each float that MiniZinc may have printed as one of them."""
        if isinstance(item, list):
            return {end for each in item for end in self._ends(each, depth)}
        if not isinstance(item, Variable):
            return {item}
        if item in self.integers and isinstance(whole := getattr(self.integers[item], "domain", None), range):
            return {whole.start, whole.stop - 1}
        if not isinstance(item.domain, FloatSet) or not item.domain.intervals:
            return set()
        ends = set(filter(math.isfinite, (item.domain.intervals[0][0], item.domain.intervals[-1][1])))
        return ends | {result for result in self._results(item, depth) if printed(result) in ends}

    def _results(self, x: Variable, depth: int) -> set[float]:
        """What the definition gives at the bounds of its arguments."""
        if x not in self.definitions or not depth:
            return set()
        name, arguments = self.definitions[x][:2]
        try:
            if name == "float_lin_eq":
                return set(self._sums(x, *arguments))
            inputs = [self._ends(argument, depth - 1) for argument in arguments if argument is not x]
            if name in ("float_times", "float_div"):
                combine = operator.mul if name == "float_times" else operator.truediv
                return {combine(a, b) for a in inputs[0] for b in inputs[1] if b}
            ends = {float(end) for each in inputs for end in each}
        except (TypeError, ValueError, IndexError, ArithmeticError):
            return set()  # An argument has no bounds, or is malformed, which the checker reports.
        return {0.0, *map(abs, ends)} if name == "float_abs" else ends

    def _sums(self, x: Variable, coefficients: Any, items: Any, constant: Any) -> Iterator[float]:
        pivot = coefficients[items.index(x)]
        terms = [
            [-a / pivot * end for end in self._ends(item, 0)]
            for a, item in zip(coefficients, items, strict=True)
            if item is not x
        ]
        for pick in (min, max):
            ends = [pick(term) for term in terms]
            for order in (ends, ends[::-1]):
                # From Python 3.12 on, `sum` would make up for the rounding that is wanted here.
                yield list(itertools.accumulate([constant / pivot, *order]))[-1]
                yield list(itertools.accumulate([*order, constant / pivot]))[-1]
