"""A nonlinear model under construction: the symbol that stands for each program variable."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import dwave.optimization as nl
import numpy as np

from mzn_qubo.program import Domain, Linear, Program, Sum, Var

Symbol = Any


class Graph:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.model: Any = nl.Model()
        self.symbols: dict[Var, Symbol] = {}
        self._cells: dict[Var, tuple[int, int]] = {}  # For a variable that is an entry of an array: which, and where.
        self._arrays: list[Symbol] = []
        self._positions: dict[tuple[Var, Domain], Symbol] = {}

    def __getitem__(self, variable: Var) -> Symbol:
        if variable in self._cells and variable not in self.symbols:
            array, place = self._cells[variable]
            self.symbols[variable] = self._arrays[array][place]
        elif variable not in self.symbols:
            self.symbols[variable] = self.constant(self.program.domains[variable].low)
        return self.symbols[variable]

    def constant(self, values: Any) -> Symbol:
        return self.model.constant(np.asarray(values, dtype=np.float64))

    def name_entries(self, variables: Sequence[Var], array: Symbol) -> None:
        self._cells.update((variable, (len(self._arrays), place)) for place, variable in enumerate(variables))
        self._arrays.append(array)

    def vector(self, variables: Sequence[Var]) -> Symbol:
        """In one operation, if they are all entries of one array."""
        cells = [self._cells.get(variable, (-1, 0)) for variable in variables]
        arrays = {array for array, _ in cells}
        if len(arrays) == 1 and -1 not in arrays:
            return self._arrays[arrays.pop()][self.constant([place for _, place in cells])]
        return nl.stack([self[variable] for variable in variables])

    def sum_of(self, form: Sum | Linear) -> Symbol:
        """A sum's value, or the left side of a constraint less its right side."""
        groups = defaultdict(list)
        for coefficient, variable in form.terms():
            groups[self._cells.get(variable, (-1,))[0]].append((coefficient, variable))
        parts = []
        for array, terms in groups.items():
            if array >= 0 and len(terms) > 2:
                coefficients, variables = zip(*terms, strict=True)
                parts.append((self.vector(variables) * self.constant(coefficients)).sum())
            else:
                parts += [self[v] if factor == 1 else self[v] * self.constant(factor) for factor, v in terms]
        offset = form.offset if isinstance(form, Sum) else -form.constant
        if offset or not parts:
            parts.append(self.constant(offset))
        return parts[0] if len(parts) == 1 else nl.add(*parts)

    def position(self, variable: Var, axis: Domain) -> Symbol:
        """Where a variable's value is among those of an axis. It is an index in range even in an infeasible state."""
        if (variable, axis) not in self._positions:
            value = self[variable]
            if axis.contiguous:
                place = value - axis.low if axis.low else value
            else:
                place = (self.constant(axis.array()[1:]) <= value).sum()
            if place.info().min < 0:
                place = nl.maximum(place, self.constant(0))
            if place.info().max >= axis.size:
                place = nl.minimum(place, self.constant(axis.size - 1))
            self._positions[variable, axis] = place
        return self._positions[variable, axis]

    def require(self, truth: Symbol) -> None:
        self.model.add_constraint(truth)

    def confine(self, variable: Var) -> None:
        """Require a variable to be in its domain, as far as its symbol does not ensure that."""
        value, domain = self[variable], self.program.domains[variable]
        if not domain.contiguous:
            lows, highs = map(self.constant, zip(*domain.intervals, strict=True))
            self.require(nl.maximum(lows - value, value - highs).min() <= 0)
            return
        if value.info().min < domain.low:
            self.require(value >= domain.low)
        if value.info().max > domain.high:
            self.require(value <= domain.high)
