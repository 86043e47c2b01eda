"""A weighted CSP as a program for the ordinary pipeline: a relation for what is forbidden, a sum for the rest."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    Compare,
    Domain,
    Forbid,
    Function,
    Linear,
    Lookup,
    Nogoods,
    Program,
    Sum,
    Table,
    Tuples,
    Var,
)
from mzn_qubo.wcsp.instance import Row
from mzn_qubo.wcsp.network import Factor, Network

DENSE_CELLS = 1_000_000
"""Past this, a factor on three variables or more stays a list of rows."""


def ordinary_program(network: Network) -> Program:
    """Variable i of the network is variable i of the program."""
    writer = _Writer(network)
    for factor in network.factors:
        writer.program.origin = factor.origin
        if len(factor.scope) <= 2:
            writer.table(factor)
        else:
            writer.forbidden_rows(factor)
            writer.costly_rows(factor)
    writer.program.objective = Sum(tuple(writer.terms.values()), tuple(writer.terms), writer.constant)
    return writer.program


class _Writer:
    def __init__(self, network: Network) -> None:
        self.network, self.top = network, network.top
        self.program = Program()
        for variable, size in enumerate(network.sizes):
            self.program.variable(Domain.between(0, size - 1), network.name(variable))
        self.program.decisions.update(range(len(network.sizes)))
        self.terms: dict[Var, int] = {}
        self.constant = network.constant
        self._defined: dict[Function, Var] = {}

    def table(self, factor: Factor) -> None:
        cells = self.network.cells(factor)
        self._forbid(factor.scope, cells >= self.top)
        self._charge_table(factor.scope, cells)

    def forbidden_rows(self, factor: Factor) -> None:
        scope, shape = factor.scope, self.network.shape(factor)
        if factor.default < self.top:
            rows = tuple(row for row, cost in factor.costs.items() if cost >= self.top)
            if max(shape) == 2:
                for row in rows:
                    self.program.require(Linear(tuple(2 * bit - 1 for bit in row), scope, "<=", sum(row) - 1))
            elif rows:
                self.program.require(Nogoods(scope, rows))
            return
        rows = tuple(factor.costs)
        distinct = all(len(set(row)) == len(row) for row in rows)
        if distinct and len(set(shape)) == 1 and len(rows) == math.perm(shape[0], len(scope)):
            self.program.require(AllDifferent(scope))
        elif not self._forbid_pairwise(factor):
            self.program.require(Tuples(scope, rows))

    def costly_rows(self, factor: Factor) -> None:
        base = int(factor.default) if factor.default < self.top else 0
        rows = {row: int(cost) - base for row, cost in factor.costs.items() if base != cost < self.top}
        *leading, last = self.network.shape(factor)
        count = math.prod(leading)
        if 2 * len(rows) <= count or count * last > DENSE_CELLS:
            self.constant += base
            for row, cost in rows.items():
                self._charge(cost, self._matches(factor.scope, row))
            return
        # Many rows: number the combinations of all the variables but the last, and look up that and the last.
        strides = tuple(math.prod(leading[place + 1 :]) for place in range(len(leading)))
        index = self._define(Sum(strides, factor.scope[:-1]), Domain.between(0, count - 1))
        self._charge_table((index, factor.scope[-1]), self.network.cells(factor).reshape(count, last))

    def _forbid_pairwise(self, factor: Factor) -> bool:
        """State the allowed rows as tables on pairs of their variables, if those say the same."""
        if self.network.cell_count(factor) > DENSE_CELLS:
            return False
        allowed = self.network.cells(factor) < self.top
        places = range(allowed.ndim)
        pairs = {
            pair: np.any(allowed, axis=tuple(place for place in places if place not in pair), keepdims=True)
            for pair in combinations(places, 2)
        }
        joined = np.ones_like(allowed)
        for projection in pairs.values():
            joined &= projection
        if (joined != allowed).any():
            return False
        for (a, b), projection in pairs.items():
            self._forbid((factor.scope[a], factor.scope[b]), ~projection)
        return True

    def _forbid(self, variables: tuple[Var, ...], forbidden: NDArray[np.bool_]) -> None:
        if forbidden.any():
            self.program.require(Forbid(variables, self._table(variables, forbidden)))

    def _charge_table(self, variables: tuple[Var, ...], cells: NDArray[np.int64]) -> None:
        soft = np.where(cells < self.top, cells, 0)
        if scale := int(np.gcd.reduce(soft, axis=None)):
            table = self._table(variables, soft // scale)
            self._charge(scale, self._define(Lookup(variables, table), Domain.between(table.low, table.high)))

    def _matches(self, scope: tuple[Var, ...], row: Row) -> Var:
        """A variable that is 1 where the variables equal the row."""
        signs, flags = [], []
        for variable, value in zip(scope, row, strict=True):
            boolean = self.network.sizes[variable] == 2
            signs.append(-1 if value or not boolean else 1)
            flags.append(variable if boolean else self._define(Compare((1,), (variable,), "==", value), BOOLEAN))
        return self._define(Compare(tuple(signs), tuple(flags), "<=", -signs.count(-1)), BOOLEAN)

    def _table(self, variables: tuple[Var, ...], cells: NDArray[np.int64] | NDArray[np.bool_]) -> Table:
        return Table.of([self.program.domains[variable] for variable in variables], cells)

    def _define(self, function: Function, domain: Domain) -> Var:
        if function not in self._defined:
            self._defined[function] = self.program.variable(domain)
            self.program.define(self._defined[function], function)
        return self._defined[function]

    def _charge(self, cost: int, variable: Var) -> None:
        self.terms[variable] = self.terms.get(variable, 0) + cost
