"""Finds what depends, through any chain of definitions, on only one or two variables, and tabulates it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from mzn_qubo import limits
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Dag, Workspace
from mzn_qubo.program import Function, Lookup, Nogoods, Relation, Sum, Table, Tuples, Var
from mzn_qubo.program.domain import Cells
from mzn_qubo.program.table import Axes

SMALL = 256
"""The most values of a variable that is worth a table, unless the model has a table of that size already."""

DEPTH = 32
"""The longest chain. A deeper variable starts a new one."""

CELLS = 24_000_000
"""Cells that one pass may compute, besides a share for each term of the program."""


@dataclass(slots=True, eq=False)
class Chain:
    """Not to be changed: variables that are computed alike share one."""

    bases: tuple[Var, ...]  # Ascending.
    depth: int = 0  # 1 if the inputs are the bases themselves.
    linear: bool = True  # Whether all the definitions on the way are sums.
    coupled: bool = False  # Whether one that is not a sum depends on both bases.
    source: int = 0  # The cells of the largest table on the way.


class Chains:
    def __init__(self, space: Workspace, dag: Dag) -> None:
        self.space = space
        self.functions = space.functions(dag)
        self.chains: dict[Var, Chain] = {}
        self.tables: dict[Var, tuple[Table, Table]] = {}
        self.budget = CELLS + 100 * space.size
        chains = self.chains
        # The n * n products of two rows of an assignment matrix have the same chains as inputs, and so share theirs.
        alike: dict[Hashable, Chain] = {}
        for target, function in self.functions.items():
            variables, linear = function.variables, type(function) is Sum
            source = function.table.cells.size if type(function) is Lookup else 0
            key = (linear, source, *map(chains.get, variables, variables))
            if (chain := alike.get(key)) is None:
                chain = self.beneath(variables, source)
                if chain is None or chain.depth >= DEPTH:
                    continue
                if not linear:
                    chain = Chain(chain.bases, chain.depth, False, len(chain.bases) == 2, chain.source)
                if chain.depth > 1 or chains.keys().isdisjoint(variables):
                    alike[key] = chain
            chains[target] = chain

    def beneath(self, variables: Sequence[Var], source: int = 0) -> Chain | None:
        """The one or two *bases* that determine these variables: the furthest back that fit a table, if any."""
        domains, chains = self.space.domains, self.chains
        if chains.keys().isdisjoint(variables):
            if len(variables) == 2:
                x, y = variables
                if x != y and 1 < domains[x].size <= SMALL and 1 < domains[y].size <= SMALL:
                    return Chain((x, y) if x < y else (y, x), 1, True, False, source)
                if not source and max(domains[x].size, domains[y].size) > SMALL:
                    return None
            elif len(variables) == 1 and 1 < domains[variables[0]].size <= SMALL:
                return Chain((variables[0],), 1, True, False, source)
        bases: set[Var] = set()
        depth, linear, coupled, largest = 0, True, False, source
        for variable in variables:
            if (chain := chains.get(variable)) is not None:
                bases.update(chain.bases)
                depth, largest = max(depth, chain.depth), max(largest, chain.source)
                linear, coupled = linear and chain.linear, coupled or chain.coupled
            elif domains[variable].size > 1:
                bases.add(variable)
            if len(bases) > 2:
                break
        else:
            if self._fits(bases, largest):
                return Chain(tuple(sorted(bases)), depth + 1, linear, coupled, largest)
        if depth and len(variables) <= SMALL:
            bases = {variable for variable in variables if domains[variable].size > 1}
            if len(bases) <= 2 and self._fits(bases, source):
                return Chain(tuple(sorted(bases)), 1, True, False, source)
        return None

    def _fits(self, bases: set[Var], source: int) -> bool:
        sizes = [self.space.domains[base].size for base in bases]
        return bool(sizes) and (max(sizes) <= SMALL or math.prod(sizes) <= min(4 * source, limits.TABLE_CELLS))

    def cells(self, chain: Chain) -> int:
        return math.prod([self.space.domains[base].size for base in chain.bases])

    def values(self, variable: Var) -> tuple[Table, Table] | None:
        """Over its bases, a variable's value within its domain, and how far its function is from there."""
        if variable not in self.tables:
            table = self.tabulate(self.functions[variable], self.chains[variable].bases)
            if table is None:
                return None
            self.tables[variable] = self.space.cached(Table.split, table, self.space.domains[variable])
        return self.tables[variable]

    def tabulate(self, part: Function | Relation, bases: tuple[Var, ...]) -> Table | None:
        """A function's values or a relation's violations; None if they are too large or the budget is spent."""
        domains = self.space.domains
        inputs: list[tuple[Table | int | None, int]] = []  # Each with the axis that it runs along; 2 for both.
        for variable in part.variables:
            if variable in bases:
                inputs.append((None, bases.index(variable)))
            elif (chain := self.chains.get(variable)) is None:
                inputs.append((domains[variable].low, 0))
            elif (known := self.values(variable)) is None:
                return None
            else:
                inputs.append((known[0], bases.index(chain.bases[0]) if len(chain.bases) == 1 else 2))
        axes = tuple([domains[base] for base in bases])
        key: tuple[object, ...] = (type(part), part.constants(), axes, *inputs)
        table: Table | None = self.space.memo.get(key)
        if table is None:
            shape = [axis.size for axis in axes]
            steps = len(inputs) * (len(part.rows) if isinstance(part, Tuples | Nogoods) else 1)
            cost = (1000 + math.prod(shape)) * (1 + steps // 8)
            if cost > self.budget or any(max(-axis.low, axis.high) > limits.MAGNITUDE for axis in axes):
                return None
            self.budget -= cost
            self.space.check_time()
            try:
                columns = [_column(source, along, axes) for source, along in inputs]
                cells = np.empty(shape, np.int64)
                cells[...] = part.evaluate(columns)
                table = self.space.memo[key] = Table.of(axes, cells)
            except (OverflowError, NotImplementedError):
                return None
        return table


def chains_of(space: Workspace) -> Chains:
    """The last ones found, if nothing has changed since."""
    dag = orient(space)
    if space.memo.get("chains at") != space.changes:
        space.memo["chains"], space.memo["chains at"] = Chains(space, dag), space.changes
    chains: Chains = space.memo["chains"]
    return chains


def _column(source: Table | int | None, along: int, axes: Axes) -> Cells:
    if isinstance(source, int):
        return np.array(source, np.int64)
    cells = axes[along].array() if source is None else source.cells
    return cells[:, None] if along == 0 and len(axes) == 2 else cells
