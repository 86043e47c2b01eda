"""From a program's values back to the model's, and the verdict on those."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.model import Kind, Model, Value, Variable
from mzn_qubo.lowering.core.builder import Builder
from mzn_qubo.program import Rejection, Solution, Values, Var

if TYPE_CHECKING:
    from mzn_qubo.lowering.floats import Completion


class Reading(NamedTuple):
    """How to read one FlatZinc variable. Plain data, so that a decoding map can store it.

    A set has a 0/1 variable for each of its `members`. Any other kind has one variable, which for a float
    is multiplied by `numerator / denominator`.
    """

    kind: Kind
    variables: tuple[Var, ...]
    members: tuple[int, ...] = ()
    numerator: int = 1
    denominator: int = 1


def reading_of(builder: Builder, variable: Variable) -> Reading:
    if variable.kind == "set":
        members = builder.sets[variable.index]
        return Reading("set", tuple(members.values()), tuple(members))
    if variable.kind == "float":
        real = builder.reals[variable.index]
        return Reading("float", (real.variable,), (), real.scale.numerator, real.scale.denominator)
    return Reading(variable.kind, (builder.integers[variable.index],))


def assignment(readings: Sequence[Reading], values: Values) -> list[Value]:
    """A value for each of the model's variables."""
    result: list[Value] = []
    for kind, variables, members, numerator, denominator in readings:
        if kind == "int":
            result.append(int(values[variables[0]]))
        elif kind == "bool":
            result.append(bool(values[variables[0]]))
        elif kind == "float":
            result.append(int(values[variables[0]]) * numerator / denominator)
        else:
            result.append(frozenset(member for member, x in zip(members, variables, strict=True) if values[x]))
    return result


def judge(model: Model, values: Sequence[Value]) -> Solution | Rejection:
    """Compute the defined floats from the other values, then check the assignment against the model."""
    return Judge(model)(values)


class Judge:
    """`judge`, with the work that depends only on the model done once. `steps` are those of the floats on a grid."""

    def __init__(self, model: Model, steps: Mapping[int, float] | None = None, loose: bool = False) -> None:
        self._model, self._steps, self._loose = model, steps, loose
        self._order = []
        if any(variable.kind == "float" for variable in model.variables):
            from mzn_qubo.lowering import floats

            self._order = floats.definition_order(model)

    @cached_property
    def _completion(self) -> Completion:
        from mzn_qubo.lowering import floats

        return floats.Completion(self._model, self._order, self._steps or {})

    def __call__(self, given: Sequence[Value], complete: bool = False) -> Solution | Rejection:
        """With `complete`, the free floats may leave their grid. They always do if it is loose."""
        values = list(given)
        if self._order:
            from mzn_qubo.lowering import floats

            floats.recompute(self._model, self._order, values)
        if not (self._steps and (complete or self._loose)):
            return self._verdict(values)
        completed = self._completion.complete(values)
        if completed is not None and isinstance(verdict := self._verdict(completed), Solution):
            return verdict
        verdict = self._verdict(values)
        # The checker's tolerance is for rounding, and not for the error of a loose grid.
        if self._loose and isinstance(verdict, Solution):
            return Rejection(("a constraint on floats, by less than the checker's tolerance",), text=verdict.text)
        return verdict

    def _verdict(self, values: Sequence[Value]) -> Solution | Rejection:
        model = self._model
        if broken := flatzinc.broken(model, values):
            return Rejection(tuple(broken), text=flatzinc.render(model, values))
        objective = None if model.objective is None else flatzinc.evaluate(model.objective, values)
        return Solution(
            flatzinc.render(model, values),
            flatzinc.output_values(model, values),
            objective + 0 if isinstance(objective, int | float) else None,
            values,
        )


def within_bound(verdict: Solution | Rejection, bound: float | None, maximising: bool) -> Solution | Rejection:
    """The verdict, unless it is a solution that is worse than --bound."""
    if isinstance(verdict, Solution) and bound is not None and verdict.objective is not None:
        shortfall = bound - verdict.objective if maximising else verdict.objective - bound
        if shortfall > (1e-9 * max(1, abs(bound)) if isinstance(verdict.objective, float) else 0):
            return Rejection((f"--bound {bound:.15g}: its objective is {verdict.objective}",))
    return verdict
