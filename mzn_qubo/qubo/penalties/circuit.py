"""Circuits: as a matrix of positions where that is enough, and otherwise over the successors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import AllDifferent, Circuit, Values
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Bits, Form
from mzn_qubo.qubo.algebra.layout import Run
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Pattern, Stamp, Term, Times, affine
from mzn_qubo.qubo.penalties.all_different import all_different
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.registers.scope import Scope
from mzn_qubo.qubo.registers.usage import Usage, uses


def _visits(successors: Sequence[int]) -> list[int]:
    """The nodes after node 0, in the order of the walk from it. Any that it misses come last."""
    seen, node = {0: None}, successors[0]
    while node not in seen:
        seen[node], node = None, successors[node]
    return [*seen, *(node for node in range(len(successors)) if node not in seen)][1:]


@dataclass(frozen=True)
class Tour:
    """The textbook matrix of (n - 1)^2 bits: "node j is visited at step t", with node 0 at step 0.

    The successors have no registers. An arc is a product of bits at neighbouring steps, so any cost of
    one successor is quadratic, and every permutation matrix is a circuit.
    """

    circuit: Circuit
    start: int

    @staticmethod
    def place(scope: Scope, circuit: Circuit) -> Tour:
        size, first = len(circuit.variables) - 1, circuit.first
        name = (scope.program.names[circuit.variables[0]] or "circuit").split("[")[0]

        def label(place: int) -> str:
            return f"{name}.visit[{place // size + 1}]={place % size + 1 + first}"

        def lift(values: Values, _: Bits) -> list[int]:
            visits = _visits([values[variable] - first for variable in circuit.variables])
            return [int(node == visit) for visit in visits for node in range(1, size + 1)]

        scope.layout.foresee(size**3, lambda: f"the circuit over `{name}` ({size + 1:,} nodes)")
        scope.layout.spend(size * size)
        return Tour(circuit, scope.layout.place(Run(size * size, name, "register", label, lift)))

    @property
    def steps(self) -> list[range]:
        """The bits of each step."""
        size = len(self.circuit.variables) - 1
        return [range(self.start + step * size, self.start + (step + 1) * size) for step in range(size)]

    def penalise(self, penalty: Penalty) -> None:
        """A two-way one-hot."""
        for line in (*self.steps, *zip(*self.steps, strict=True)):
            gadgets.equal(penalty, Form(dict.fromkeys(line, 1), -1))

    def cost(self, node: int, costs: NDArray[np.int64]) -> list[Term]:
        """Terms worth costs[k] where the node has its k-th possible successor, and never less than the least."""
        least, steps = int(costs.min()), self.steps
        arcs = np.insert(costs - least, node, 0)
        if node == 0:
            return [affine(Form({bit: c for bit, c in zip(steps[0], arcs[1:].tolist(), strict=True) if c}, least))]
        heads = np.flatnonzero(arcs[1:]).astype(np.int32)
        tails = np.arange(len(steps) - 1, dtype=np.int32).repeat(len(heads)) * np.int32(len(steps))
        repeated = np.tile(heads, len(steps) - 1)
        pattern = Pattern(tails, tails + repeated, arcs[1:][repeated])
        home = Form({steps[-1][node - 1]: int(arcs[0])} if arcs[0] else {}, least)
        return [Stamp(pattern, steps[0][node - 1], steps[1][0]), affine(home)]


@uses(Circuit)
def circuit_uses(usage: Usage, relation: Circuit) -> None:
    """The successors are not `needed`: if nothing else reads them, a `Tour` stands in for their registers."""
    usage.want(relation.variables)


@penalises(Circuit)
def circuit(scope: Scope, penalty: Penalty, relation: Circuit) -> None:
    """The successors are a permutation, and each arc that avoids node 0 runs forwards in one order of the nodes.

    No cycle can run forwards all the way round, so every cycle passes through node 0. The order is a bit for each pair
    of nodes, "i comes before j".
    """
    size, first = len(relation.variables), relation.first
    choices = [scope.choice(variable) for variable in relation.variables]
    forms = [scope.form(variable) for variable in relation.variables]
    scope.layout.foresee(2 * size**3, penalty.subject)
    scope.layout.spend(size**3 // 8)
    all_different(scope, penalty, AllDifferent(relation.variables))
    pairs = list(combinations(range(1, size), 2))

    def lift(bits: Bits) -> list[int]:
        rank = {node: rank for rank, node in enumerate(_visits([form.at(bits) - first for form in forms]))}
        return [int(rank[i] < rank[j]) for i, j in pairs]

    start = penalty.allocate(len(pairs), "before", lift)
    penalty.add(Stamp(_transitivity(size - 1), start, start))
    for bit, (i, j) in enumerate(pairs, start):
        for tail, head, backwards in ((i, j, Form({bit: -1}, 1)), (j, i, Form({bit: 1}))):
            penalty.add(Times(gadgets.nonnegative(penalty, choices[tail].flag(head + first)), backwards))


def _transitivity(size: int) -> Pattern:
    """Over a bit for each pair i < j: the number of triples that go round in a circle.

    With a = [i before j], b = [j before k] and c = [i before k], that is c + ab - ac - bc for each i < j < k.
    """
    later = np.triu(np.ones((size, size), dtype=bool), 1)
    bit = (later.cumsum(dtype=np.int32) - np.int32(1)).reshape(size, size)
    i, j, k = np.nonzero(later[:, :, None] & later)
    a, b, c = bit[i, j], bit[j, k], bit[i, k]
    return Pattern(np.concatenate((c, a, a, b)), np.concatenate((c, b, c, c)), np.repeat([1, 1, -1, -1], len(c)))
