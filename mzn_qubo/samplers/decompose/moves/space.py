"""The free variables: their domains, and the permutations and tours among them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mzn_qubo.program import (
    AllDifferent,
    Circuit,
    Compare,
    Definition,
    Domain,
    Forbid,
    Maximum,
    Minimum,
    Program,
    Relation,
    Table,
    Var,
)
from mzn_qubo.samplers.decompose.moves.batch import Moves
from mzn_qubo.samplers.decompose.network.domains import Domains
from mzn_qubo.samplers.decompose.ragged import Ints, Mask

SPARE = 8
"""An all-different with more values for each variable than this is easily met, and needs no moves of its own."""
WIDE = 32
"""A variable with more values, outside a family, is taken for a quantity such as a time. It starts at its least."""


class Family(NamedTuple):
    """Free variables that take different values. No variable is in two families."""

    members: Ints
    values: Domain
    permutation: bool  # Whether each member may take each value, and every value is taken.


def _only_tells_apart(relation: Relation) -> bool:
    """Whether it asks only if values are equal. A maximum counts too: it prefers no value but for being in range."""
    if isinstance(relation, Definition):
        function = relation.function
        tests = isinstance(function, Compare) and function.operator != "<=" and len(function.variables) == 1
        return tests or isinstance(function, Maximum | Minimum)
    return isinstance(relation, AllDifferent) or (isinstance(relation, Forbid) and _is_diagonal(relation.table))


@lru_cache(maxsize=256)
def _is_diagonal(table: Table) -> bool:
    return len(table.axes) == 2 and not table.cells[~table.diagonal()].any()


class Space:
    """`floor` and `ceiling` limit what a move may assign. They start as the domains' ends, and a goal may move them."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.free = np.array(program.free_variables(), np.int64)
        self.domains = Domains(program.domains)
        self.low = np.array([domain.low for domain in program.domains], np.int64)
        self.high = np.array([domain.high for domain in program.domains], np.int64)
        self.floor, self.ceiling = self.low.copy(), self.high.copy()
        self.circuits = [relation for relation in program.relations if isinstance(relation, Circuit)]
        self.kept: set[Relation] = set(self.circuits)  # They hold at the start, and no move breaks them.
        self.tied = np.zeros(len(self.low), bool)  # The variables of those, which cannot move alone.
        for circuit in self.circuits:
            self.tied[list(circuit.variables)] = True
        self.untoured = self.free[~self.tied[self.free]]
        self.families: list[Family] = []
        self.family_of = np.full(len(self.low), -1)
        self._find_families()
        self.ordered = np.zeros(len(self.low), bool)  # Whether near values are alike, as times are and colours are not.
        self.ordered[[v for one in program.relations if not _only_tells_apart(one) for v in one.variables]] = True
        self.ordered[list(program.objective.variables if program.objective else ())] = True
        self.ordered &= self.high - self.low > 3

    def _find_families(self) -> None:
        domains, unused = self.program.domains, set(self.untoured.tolist())
        candidates = [one for one in self.program.relations if isinstance(one, AllDifferent) and not one.excepted]
        for relation in sorted(candidates, key=lambda one: -len(one.variables)):
            members = [variable for variable in relation.variables if variable in unused]
            values = Domain.union(domains[variable] for variable in members)
            whole = len(set(members)) == len(relation.variables)
            if whole and 1 < len(members) <= values.size <= SPARE * len(members):
                permutation = all(domains[variable].size == values.size == len(members) for variable in members)
                self.family_of[members], self.tied[members] = len(self.families), permutation
                self.families.append(Family(np.array(members), values, permutation))
                unused.difference_update(members)
                if permutation:
                    self.kept.add(relation)

    def start(self, hint: Mapping[Var, int], random: np.random.Generator) -> Ints:
        """Random values, or the hinted ones, with valid tours and permutations."""
        domains = self.program.domains
        values = self.domains.draw(np.arange(len(domains)), self.floor, self.ceiling, random)
        values = np.where(self.ordered & (self.high - self.low >= WIDE), self.floor, values)
        for variable, value in hint.items():
            values[variable] = domains[variable].nearest(value)
        for family in self.families:
            unused = dict.fromkeys(random.permutation(family.values.array()).tolist())
            for member in sorted(family.members.tolist(), key=lambda one: (one not in hint, domains[one].size)):
                if member not in hint or values[member] not in unused:
                    values[member] = next((value for value in unused if value in domains[member]), values[member])
                unused.pop(values[member], None)
        for circuit in self.circuits:
            if circuit.violation(values.tolist()):
                order = random.permutation(len(circuit.variables))
                values[np.array(circuit.variables)[order]] = np.roll(order, -1) + circuit.first
        return values

    def allows(self, variables: Ints, values: Ints) -> Mask:
        within = (self.floor[variables] <= values) & (values <= self.ceiling[variables])
        return within if self.domains.contiguous else within & self.domains.contain(variables, values)

    def sound(self, moves: Moves, values: Ints) -> Moves:
        """Those that stay within the domains and change something, each only once, in the same order."""
        variables, given = moves.variables, moves.values
        outside = ~self.allows(variables, given)
        mixed = ((variables + 1) * 0x2545F4914F6CDD1D + given) * 0x5851F42D4C957F2D
        prints = np.zeros(moves.size, np.int64)  # Equal moves have equal fingerprints, and idle ones have 0.
        np.add.at(prints, moves.owners, (mixed ^ mixed >> 29) * 0x14057B7EF767814F * (given != values[variables]))
        prints[moves.owners[outside]] = 0
        found, firsts = np.unique(prints, return_index=True)
        return moves.only(np.sort(firsts[found != 0]))
