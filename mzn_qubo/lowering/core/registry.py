"""The registry from FlatZinc predicates to the functions that lower them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from mzn_qubo.flatzinc.model import Constraint, Expression
from mzn_qubo.lowering.core.arguments import VAR_BOOL, Mismatch, Parameter
from mzn_qubo.lowering.core.builder import Builder, Unsupported
from mzn_qubo.program import Linear

Lowering = TypeVar("Lowering", bound=Callable[..., None])
Condition = TypeVar("Condition", bound=Callable[..., Linear])


@dataclass(frozen=True, slots=True)
class Predicate:
    parameters: tuple[Parameter, ...]
    lower: Callable[..., None]


PREDICATES: dict[tuple[str, int], Predicate] = {}
"""By name and number of arguments."""


def lowers(names: str, *parameters: Parameter) -> Callable[[Lowering], Lowering]:
    """Register a function of the builder and the converted arguments, under names separated by spaces."""

    def register(function: Lowering) -> Lowering:
        for name in names.split():
            PREDICATES[name, len(parameters)] = Predicate(parameters, function)
        return function

    return register


def condition(names: str, *parameters: Parameter, suffix: str = "_reif") -> Callable[[Condition], Condition]:
    """Register a function that returns the one linear relation under which a predicate holds.

    That gives the predicate, its reified form and its half-reified form. With `suffix=""` the plain name
    is the reified form, as in `array_bool_and`.
    """

    def register(function: Condition) -> Condition:
        def plain(builder: Builder, *arguments: Any) -> None:
            builder.require(function(builder, *arguments))

        def reified(builder: Builder, *arguments: Any) -> None:
            holds, truth = function(builder, *arguments[:-1]), arguments[-1]
            if builder.domains[truth].low == 1:
                builder.require(holds)
            else:
                builder.reify(truth, holds)

        def implied(builder: Builder, *arguments: Any) -> None:
            holds = builder.truth(function(builder, *arguments[:-1]))
            builder.require(builder.linear([(1, arguments[-1]), (-1, holds)], "<=", 0))

        for name in names.split():
            if suffix:
                lowers(name, *parameters)(plain)
            lowers(name + suffix, *parameters, VAR_BOOL)(reified)
            lowers(name + "_imp", *parameters, VAR_BOOL)(implied)
        return function

    return register


def find(constraint: Constraint) -> Predicate:
    key = (constraint.predicate, len(constraint.arguments))
    if key in PREDICATES:
        return PREDICATES[key]
    counts = sorted(count for name, count in PREDICATES if name == constraint.predicate)
    if counts:
        raise Unsupported(f"takes {' or '.join(map(str, counts))} arguments, not {len(constraint.arguments)}.")
    raise Unsupported(
        "is not a predicate that this solver knows.\n"
        "Give it a definition, or flatten the model for this solver: minizinc -c --solver qubo model.mzn"
    )


def convert(
    builder: Builder, parameters: Sequence[Parameter], arguments: Sequence[Expression], skipped: int = 0
) -> list[Any]:
    """`skipped` is how many of the constraint's arguments come before these."""
    converted: list[Any] = []
    try:
        for parameter, argument in zip(parameters, arguments):  # noqa: B905
            converted.append(parameter.convert(builder, argument))
    except Mismatch:
        place = len(converted)
        raise Unsupported(f"takes `{parameters[place].name}` as argument {skipped + place + 1}.") from None
    return converted
