"""The objective as terms, with the bounds that safe weights rest on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.program import Function, Lookup, Origin, Product, Var
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import ONE, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Parabola, Term, Times, affine
from mzn_qubo.qubo.image import inputs, tabulate
from mzn_qubo.qubo.penalties.circuit import Tour
from mzn_qubo.qubo.polynomials import Monomials, Quadratic, reduced
from mzn_qubo.qubo.registers import cells
from mzn_qubo.qubo.registers.choice import Basis
from mzn_qubo.qubo.registers.scope import Scope

_PRODUCT_CELLS = 1 << 20


def _scaled(scale: int, values: NDArray[np.int64]) -> NDArray[np.int64]:
    """In Python's integers: a coefficient that was multiplied down a chain of sums can pass 64 bits."""
    scaled: NDArray[np.int64] = values.astype(object) * scale
    return scaled


class Objective:
    """On valid codes its terms equal the program's objective, and are at most `high`.

    On any bits, terms + sum of guard * validity penalty is at least `low`. Costs on one-hot bits are
    measured from their least, so that setting a second bit never pays.
    """

    def __init__(self, scope: Scope, arcs: Mapping[Var, tuple[Tour, int]]) -> None:
        self.sum = Penalty(scope.layout, Origin("objective"), lambda: "the objective")
        self.low = self.high = 0
        self.guards: dict[Penalty, int] = defaultdict(int)
        self._scope, self._arcs = scope, arcs
        self._by_state: dict[Basis, NDArray[np.int64]] = {}
        self._by_successor: dict[Var, NDArray[np.int64]] = {}

        usage = scope.usage
        linear: list[tuple[int, Form]] = []
        for variable, scale in usage.linear_costs.items():
            if not scale:
                continue
            if variable in arcs:
                self._unary(variable, _scaled(scale, scope.domains[variable].array()))
            elif choice := scope.native(variable):
                scope.layout.spend(20 + choice.basis.size // 4)
                self._on_states(choice.basis, _scaled(scale, choice.values))
            else:
                linear.append((scale, scope.form(variable)))
        for scale, function in reversed(usage.costs):
            self._function(scale, function)
        for scale, variable, quadratic in usage.quadratic_costs:
            self._quadratic(variable, Quadratic(*(scale * part for part in quadratic)))
        self._monomials(usage.monomial_costs)
        for basis, costs in self._by_state.items():
            self._add(cells.unary(basis, costs.tolist()), int(costs.min()), int(costs.max()))
        for variable, costs in self._by_successor.items():
            tour, node = arcs[variable]
            self._add(cells.Guarded(tour.cost(node, costs), []), int(costs.min()), int(costs.max()))
        rest = Form.weighted(linear, usage.constant_cost)
        self._add(cells.Guarded([affine(rest)], []), rest.floor, rest.high)

    def _add(self, guarded: cells.Guarded, low: int, high: int) -> None:
        self.sum.add(*guarded.terms)
        self.low += low
        self.high += high
        for basis, amount in guarded.guards:
            assert basis.validity is not None
            # Shared among the m squares of a network, a row's error costs at least 1 / m of its square.
            self.guards[basis.validity] += amount * (len(basis.validity.terms) if basis.validity.split else 1)

    def _unary(self, variable: Var, costs: NDArray[np.int64]) -> None:
        self._scope.layout.spend(20 + len(costs) // 4)
        if variable in self._arcs:
            self._by_successor[variable] = self._by_successor.get(variable, 0) + costs
        else:
            self._on_states(self._scope.choice(variable).basis, self._scope.pulled(costs, [variable]))

    def _on_states(self, basis: Basis, costs: NDArray[np.int64]) -> None:
        self._by_state[basis] = self._by_state.get(basis, 0) + costs

    def _function(self, scale: int, function: Function) -> None:
        scope = self._scope
        variables = inputs(function, scope.domains)
        if isinstance(function, Product):
            self._product(scale, *function.variables)
        elif len(variables) == 2:
            self._table(scale, function, variables)
        elif variables:
            self._unary(variables[0], _scaled(scale, tabulate(function, scope.domains)))
        else:
            value = scale * int(tabulate(function, scope.domains))
            self._add(cells.Guarded([affine(Form({}, value))], []), value, value)

    def _table(self, scale: int, function: Function, variables: list[Var]) -> None:
        scope, sign = self._scope, 1 if scale > 0 else -1
        first, second = map(scope.choice, variables)

        def table() -> NDArray[np.int64]:
            return sign * scope.pulled(tabulate(function, scope.domains), variables)

        if first.basis is second.basis:
            self._on_states(first.basis, _scaled(abs(scale), table().diagonal()))
            return
        if not isinstance(function, Lookup):
            scope.layout.spend(3 * first.basis.size * second.basis.size)
        grid = scope.grid((function.table if isinstance(function, Lookup) else function, sign), first, second, table)
        self._add(grid.between(first.basis, second.basis, abs(scale)), abs(scale) * grid.low, abs(scale) * grid.high)

    def _product(self, scale: int, left: Var, right: Var) -> None:
        scope = self._scope
        first, second = scope.native(left), scope.native(right)
        if first and second and first.basis is second.basis:
            self._on_states(first.basis, _scaled(scale, first.values * second.values))
        elif left == right:
            self._quadratic(left, Quadratic(2 * scale, 0, 0))
        elif first and second and first.basis.size * second.basis.size <= _PRODUCT_CELLS:
            sign, size = (1 if scale > 0 else -1), abs(scale)
            grid = scope.grid((Product, sign), first, second, lambda: sign * np.outer(first.values, second.values))
            self._add(grid.between(first.basis, second.basis, size), size * grid.low, size * grid.high)
        else:
            self._times(scale * scope.form(left), scope.form(right))

    def _times(self, left: Form, right: Form) -> None:
        low = min(x * y for x in (left.floor, left.ceiling) for y in (right.floor, right.ceiling))
        high = max(x * y for x in (left.low, left.high) for y in (right.low, right.high))
        self._add(cells.Guarded([Times(left, right)], []), low, high)

    def _quadratic(self, variable: Var, quadratic: Quadratic) -> None:
        square, linear, constant = quadratic

        def at(value: int) -> int:
            return (square * value + linear) * value // 2 + constant

        def extremes(low: int, high: int) -> list[int]:
            vertex = -linear // (2 * square) if square else low
            return [at(min(max(value, low), high)) for value in (low, high, vertex, vertex + 1)]

        if choice := self._scope.native(variable):
            self._on_states(choice.basis, np.array([at(value) for value in choice.values.tolist()], dtype=object))
            return
        form = self._scope.form(variable)
        terms: list[Term] = [Parabola(form, square, linear), affine(Form({}, constant))]
        self._add(cells.Guarded(terms, []), min(extremes(form.floor, form.ceiling)), max(extremes(form.low, form.high)))

    def _monomials(self, monomials: Monomials) -> None:
        """Each shared pair is an ancilla, which a penalty of its own ties to its two factors."""
        scope = self._scope
        factors, quadratic = reduced(monomials)
        flags = {v: scope.choice(v).flag(scope.domains[v].high) for monomial in monomials for v in monomial}
        for name, (left, right) in factors.items():
            tie = scope.shared["objective", name] = Penalty(scope.layout, Origin("shared product"), self.sum.subject)
            flags[name] = gadgets.conjunction(tie, flags[left], flags[right])
        for monomial, coefficient in quadratic.items():
            first, second, *_ = (*(flags[flag] for flag in sorted(monomial)), ONE, ONE)
            self._times(coefficient * first, second)
