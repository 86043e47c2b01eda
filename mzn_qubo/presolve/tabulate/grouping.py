"""Adds up the terms of a sum that are functions of the same variable into one `Lookup`.

In the objective it does the same for pairs, which turns the products of an assignment matrix into one table a pair.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import TypeVar

import numpy as np

from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.tabulate.chains import Chains, chains_of
from mzn_qubo.program import Compare, Definition, Linear, Lookup, Origin, Sum, Table, Var

Form = TypeVar("Form", bound=Sum | Linear | Compare)


def group_terms(space: Workspace) -> None:
    chains = chains_of(space)
    nonlinear = {target for target, chain in chains.chains.items() if not chain.linear}
    if not nonlinear:
        return
    for slot, relation in list(enumerate(space.relations)):
        origin = space.origins[slot]
        if type(relation) is Linear:
            if (row := _grouped(chains, nonlinear, relation, origin, 1)) is not None:
                space.replace(slot, row)
        elif type(relation) is Definition:
            function = relation.function
            # A comparison of one or two variables is left to folding, which tabulates all of it.
            if type(function) is Sum or (type(function) is Compare and relation.target not in nonlinear):
                total = _grouped(chains, nonlinear, function, origin, 1)
                if total is not None:
                    space.replace(slot, Definition(relation.target, total))
    if space.objective is not None:
        space.objective = _grouped(chains, nonlinear, space.objective, Origin("objective"), 2) or space.objective


def _grouped(chains: Chains, nonlinear: set[Var], form: Form, origin: Origin, arity: int) -> Form | None:
    if nonlinear.isdisjoint(form.variables):
        return None
    groups: defaultdict[tuple[Var, ...], list[tuple[int, Var]]] = defaultdict(list)
    for coefficient, variable in form.terms():
        groups[chains.chains[variable].bases if variable in nonlinear else (variable,)].append((coefficient, variable))
    if len(groups) == len(form.variables):
        return None
    terms = []
    for bases, members in groups.items():
        # a * d[x, y] + b * d[y, x] stays as two terms: all pairs share d, but each sum would be a table of its own.
        wanted = len(bases) <= arity and len(members) > len(bases)
        table = chains.tabulate(Sum.collect(chains.space, members), bases) if wanted else None
        if table is None:
            terms += members
            continue
        scale, table = chains.space.cached(_scaled, table)
        terms.append((scale, chains.space.defined(Lookup(bases, table), origin)))
    if len(terms) == len(form.variables):
        return None
    coefficients, variables = zip(*terms, strict=True)
    return replace(form, coefficients=coefficients, variables=variables)


def _scaled(table: Table) -> tuple[int, Table]:
    """Take out the common factor, so that tables that differ only in scale are one."""
    cells = table.cells.ravel()
    scale = int(np.gcd.reduce(cells)) or 1
    if cells[np.argmax(cells != 0)] < 0:
        scale = -scale
    return scale, Table.of(table.axes, cells // scale)
