"""Finds the groups of free variables that one count, sum or all-different treats alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import AllDifferent, Definition, Linear, Program, Sum, Var
from mzn_qubo.samplers.anneal.detect.families import Family, Shape


class Groups(NamedTuple):
    group_starts: NDArray[np.intc]
    members: NDArray[np.intc]
    membership_starts: NDArray[np.intc]  # By variable.
    memberships: NDArray[np.intc]


def scopes(program: Program, families: Sequence[Family]) -> Iterator[frozenset[Var]]:
    """The groups that lie within one family. One that is a whole family is left to `Swap`."""
    family_of = {v: family for family in families if family.shape is not Shape.CIRCUIT for v in family.members}
    roots = {variable: variable for variable in family_of}  # The one free variable that a variable depends on.
    for relation in program.relations:
        term = relation.function if isinstance(relation, Definition) else relation
        if len(term.variables) == 1 and isinstance(relation, Definition) and term.variables[0] in roots:
            roots[relation.target] = roots[term.variables[0]]
        elif len(term.variables) > 2 and (
            isinstance(term, AllDifferent) or (isinstance(term, Linear | Sum) and len(set(term.coefficients)) <= 2)
        ):
            group = frozenset(roots[v] for v in term.variables if v in roots)
            together = len({id(family_of[v]) for v in group}) == 1
            if together and 2 < len(group) < len(family_of[min(group)].members):
                yield group


def find_groups(program: Program, families: Sequence[Family]) -> Groups | None:
    distinct = [sorted(group) for group in dict.fromkeys(scopes(program, families))]
    if not distinct:
        return None
    sizes = [len(group) for group in distinct]
    members = np.concatenate(distinct)
    order = np.argsort(members, kind="stable")
    arrays = (
        np.cumsum([0, *sizes]),
        members,
        np.searchsorted(members[order], np.arange(len(program.domains) + 1)),
        np.repeat(np.arange(len(distinct)), sizes)[order],
    )
    return Groups(*(array.astype(np.intc) for array in arrays))
