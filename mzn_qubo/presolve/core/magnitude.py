"""Refuses arithmetic that could pass `limits.MAGNITUDE`."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.presolve.core.store import Bound, Store
from mzn_qubo.program import (
    AnyOf,
    Compare,
    Cumulative,
    Definition,
    Function,
    Linear,
    Product,
    Program,
    Relation,
    Sum,
    Var,
)


def sizes(store: Store) -> list[Bound]:
    return [max(-low, high) for low, high in zip(store.lows, store.highs, strict=True)]


def reach(part: Function | Relation, size: Sequence[Bound]) -> Bound:
    """The largest magnitude on the way to a function's value or a relation's violation."""
    if isinstance(part, Definition):
        part = part.function
    if isinstance(part, Linear | Compare | Sum):
        total: Bound = abs(part.offset if isinstance(part, Sum) else part.constant)
        for coefficient, variable in zip(part.coefficients, part.variables):  # noqa: B905
            total += abs(coefficient) * size[variable]
        return total
    if isinstance(part, AnyOf):
        return max(reach(alternative, size) for alternative in part.alternatives)
    if isinstance(part, Product):
        return size[part.variables[0]] * size[part.variables[1]]
    if isinstance(part, Cumulative):
        load = sum(size[demand] for demand in part.demands)
        return load * load * sum(size[duration] for duration in part.durations)
    return 0


def check_magnitudes(program: Program, size: Sequence[Bound]) -> None:
    for relation, origin in program.relations.items():
        if reach(relation, size) > limits.MAGNITUDE:
            raise _refusal(program, f"a constraint ({origin.kind})", relation.variables, size)
    if program.objective is not None and reach(program.objective, size) > limits.MAGNITUDE:
        raise _refusal(program, "the objective", program.objective.variables, size)
    if max(size, default=0) > limits.MAGNITUDE:
        # Names are for the user, so prefer a variable that has one.
        large = [variable for variable, value in enumerate(size) if value > limits.MAGNITUDE]
        raise too_large(program, min(large, key=lambda variable: program.names[variable] is None))


def too_large(program: Program, variable: Var) -> QuboError:
    definitions = (*program.definitions(), *program.substitutions)
    inputs = next((d.function.variables for d in definitions if d.target == variable), ())
    named = [f"`{program.names[v]}`" for v in dict.fromkeys(inputs) if program.names[v]]
    source = f", computed from {', '.join(named[:3])}," if named and not program.names[variable] else ""
    return QuboError(
        f"`{program.name(variable)}`{source} could pass 2^62 in size, the limit of 64-bit arithmetic.\n"
        "Give the variables tighter bounds, or use smaller units."
    )


def _refusal(program: Program, place: str, variables: Sequence[Var], size: Sequence[Bound]) -> QuboError:
    widest = sorted(set(variables), key=lambda v: (program.names[v] is None, -size[v], v))[:3]
    return QuboError(
        f"Arithmetic on {', '.join(f'`{program.name(v)}`' for v in widest)} in {place} could pass 2^62, "
        "the limit of 64-bit arithmetic.\nGive the variables tighter bounds, or use smaller units."
    )
