"""Refuses arithmetic that could pass `limits.MAGNITUDE`."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.program import Program, Store, Var
from mzn_qubo.program.store import Bound


def sizes(store: Store) -> list[Bound]:
    return [max(-low, high) for low, high in zip(store.lows, store.highs, strict=True)]


def check_magnitudes(program: Program, size: Sequence[Bound]) -> None:
    for relation, origin in program.relations.items():
        if relation.magnitude(size) > limits.MAGNITUDE:
            raise _refusal(program, f"a constraint ({origin.kind})", relation.variables, size)
    if program.objective is not None and program.objective.magnitude(size) > limits.MAGNITUDE:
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
