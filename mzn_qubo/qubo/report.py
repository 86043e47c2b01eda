"""What a QUBO costs, and which variables and constraints it is spent on."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from mzn_qubo.qubo.assembly import Assembly
    from mzn_qubo.qubo.model import Qubo


@dataclass(frozen=True)
class VariableCost:
    name: str
    encoding: str  # Or "bit" for two values, "positions" for a circuit's matrix, and "view" if it has no bits.
    values: int
    bits: int  # Its register, and the ancillas that keep it valid or channel it.


@dataclass(frozen=True)
class ConstraintCost:
    kind: str  # The predicate, or "register", "shared product" or "objective".
    count: int
    bits: int  # Ancillas. With the variables' bits, these sum to the total.
    terms: int  # The distinct couplers that it has a part in.
    weight: float  # The greatest.


@dataclass(frozen=True)
class Block:
    """The bits start .. stop - 1."""

    label: str
    start: int
    stop: int
    kind: str  # "register" or "ancilla".


@dataclass(frozen=True)
class Report:
    """Figures for the matrix that `Qubo.expand()` gives. Coefficients are by size, and not zero."""

    bits: int
    couplers: int
    max_degree: int
    density: float
    smallest_coefficient: float
    largest_coefficient: float
    exact_in_float: bool
    inexact: tuple[str, ...]  # Each reason why a ground state need not be an optimum.
    variables: tuple[VariableCost, ...]
    constraints: tuple[ConstraintCost, ...]
    blocks: tuple[Block, ...]

    def as_dict(self) -> dict[str, Any]:
        """For JSON, with keys such as `maxDegree`."""
        return {
            key[0] + key.title().replace("_", "")[1:]: list(value) if isinstance(value, tuple) else value
            for key, value in asdict(self).items()
        }


def report_of(qubo: Qubo) -> Report:
    matrix, bits = qubo.expand(), qubo.bits
    sizes = np.abs(np.concatenate([matrix.linear[matrix.linear != 0], matrix.quadratic]))
    return Report(
        bits=bits,
        couplers=len(matrix.rows),
        max_degree=int(matrix.degrees().max(initial=0)),
        density=2 * len(matrix.rows) / (bits * (bits - 1)) if bits > 1 else 0.0,
        smallest_coefficient=float(sizes.min()) if len(sizes) else 0.0,
        largest_coefficient=float(sizes.max(initial=0)),
        exact_in_float=matrix.exact,
        inexact=tuple(qubo.inexactness()),
        variables=_variables(qubo.assembly),
        constraints=_constraints(qubo),
        blocks=_blocks(qubo.assembly),
    )


def _variables(assembly: Assembly) -> tuple[VariableCost, ...]:
    scope, program = assembly.scope, assembly.scope.program
    # A circuit's first node is fixed at step 0, and each other has a column of the matrix.
    columns = {
        v: (len(tour.variables) - 1) * (node > 0) for tour in assembly.tours for node, v in enumerate(tour.variables)
    }
    defined = {definition.target for definition in program.definitions()}
    costs = []
    for variable, domain in enumerate(program.domains):
        bits = scope.validities[variable].ancillas if variable in scope.validities else 0
        if variable in scope.registers:
            code = scope.registers[variable].code
            encoding, bits = "bit" if domain.size == 2 else code.name, bits + code.width
        elif variable in columns:
            encoding, bits = "positions", columns[variable]
        elif variable in defined and (bits or program.names[variable]):
            encoding = "view"
        else:
            continue
        costs.append(VariableCost(program.name(variable), encoding, domain.size, bits))
    return tuple(costs)


def _constraints(qubo: Qubo) -> tuple[ConstraintCost, ...]:
    expansion, weighted, weights = qubo.expansion, qubo.assembly.weighted, qubo.default_weights()
    places: dict[str, list[int]] = defaultdict(list)
    for place, penalty in enumerate(weighted):
        places[penalty.origin.kind].append(place)
    of_variables = set(qubo.assembly.scope.validities.values())
    costs = []
    for kind, members in places.items():
        owned, coupled = np.zeros(len(weighted), dtype=bool), np.zeros(len(expansion.rows), dtype=bool)
        owned[members] = True
        coupled[expansion.slots[owned[expansion.penalties.owners]]] = True
        bits = sum(weighted[place].ancillas for place in members if weighted[place] not in of_variables)
        weight = max((weights[place] for place in members if weighted[place].terms), default=0)
        costs.append(
            ConstraintCost(kind, len(members), bits, int((coupled & ~expansion.diagonal).sum()), float(weight))
        )
    if qubo.program.objective is not None:
        costs.append(
            ConstraintCost("objective", 1, 0, int(np.count_nonzero(expansion.costs[~expansion.diagonal])), 1.0)
        )
    return tuple(costs)


def _blocks(assembly: Assembly) -> tuple[Block, ...]:
    blocks: list[Block] = []
    for run in (run for run in assembly.layout.runs if run.width):
        start = blocks[-1].stop if blocks else 0
        if blocks and (blocks[-1].label, blocks[-1].kind) == (run.group, run.kind):
            blocks[-1] = replace(blocks[-1], stop=start + run.width)
        else:
            blocks.append(Block(run.group, start, start + run.width, run.kind))
    return tuple(blocks)
