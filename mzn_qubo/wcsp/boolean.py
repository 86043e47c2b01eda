"""What the polynomial, ILP and composite-graph routes all build: a program of bits, encoded without presolve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.program import BOOLEAN, Definition, Domain, Forbid, Lookup, Program, Sum, Table, Values, Var

TERMS = 1_000_000
"""The most bits of the ILP, or terms of a composite graph's polynomial."""

NOT_BOTH = Table.of((BOOLEAN, BOOLEAN), [[0, 0], [0, 1]])
BOTH = NOT_BOTH  # The same cells, read as a product.


class _Lenient(Program):
    """Some bits spell no value, or break a constraint on which a substitution relies. The check rejects those."""

    def restore(self, values: Values) -> list[int]:
        restored = list(values)
        for definition in reversed(self.substitutions):
            with suppress(ValueError, IndexError, ZeroDivisionError):
                restored[definition.target] = definition.function.value(restored)
        return restored


class BooleanProgram:
    """Adds bits to the variables of `base`, which keep their numbers and are all computed from the bits.

    `sources[i]` is the variable of `base` that the network's variable i stands for: its value is the
    place in that variable's domain.
    """

    def __init__(self, base: Program, sources: Sequence[Var]) -> None:
        self.sources = sources
        self.program: Program = _Lenient(
            list(base.domains),
            list(base.names),
            substitutions=[*base.substitutions, *reversed(base.definitions())],
            approximations=base.approximations,
        )
        self.costs: dict[Var, int] = {}
        self.constant = 0

    def bit(self, name: str | None, cost: int = 0) -> Var:
        bit = self.program.variable(BOOLEAN, name)
        self.charge(bit, cost)
        return bit

    def charge(self, variable: Var, cost: int) -> None:
        self.costs[variable] = self.costs.get(variable, 0) + cost

    def charge_product(self, first: Var, second: Var, cost: int) -> None:
        """A quadratic term, which takes no bit: only the objective reads its variable."""
        product = self.program.variable(BOOLEAN)
        self.program.define(product, Lookup((first, second), BOTH))
        self.charge(product, cost)

    def exclude(self, first: Var, second: Var) -> None:
        self.program.require(Forbid((first, second), NOT_BOTH))

    def read(self, variable: int, weights: Mapping[Var, int], offset: int = 0) -> None:
        """A variable of the network is a sum over bits."""
        program, target = self.program, self.sources[variable]
        domain = program.domains[target]
        bits = tuple(bit for bit, weight in weights.items() if weight)
        coefficients = tuple(weights[bit] for bit in bits)
        if domain.contiguous:
            program.substitutions.append(Definition(target, Sum(coefficients, bits, offset + domain.low)))
            return
        places = Domain.between(0, domain.size - 1)
        place = program.variable(places)
        program.substitutions.append(Definition(target, Lookup((place,), Table.of([places], domain.array()))))
        program.substitutions.append(Definition(place, Sum(coefficients, bits, offset)))

    def finish(self) -> Program:
        costs = {variable: cost for variable, cost in self.costs.items() if cost}
        check_magnitude(sum(map(abs, costs.values())) + abs(self.constant))
        self.program.objective = Sum(tuple(costs.values()), tuple(costs), self.constant)
        return self.program


def check_magnitude(size: int) -> None:
    if size > limits.MAGNITUDE:
        raise QuboError(
            "The weights of this formulation add up to more than 2^62, which a sampler cannot hold.\n"
            "Use --formulation auto, or scale the costs down."
        )


def too_large(formulation: str, what: str, culprit: str) -> QuboError:
    return QuboError(
        f"{formulation} needs more than {TERMS:,} {what}, and passes that limit at {culprit}.\nUse --formulation auto."
    )
