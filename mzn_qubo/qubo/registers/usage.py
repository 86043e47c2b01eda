"""What each variable is used for, which decides whether it gets bits at all and in which encoding."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from math import inf, prod
from typing import Any

from mzn_qubo.options import Options
from mzn_qubo.program import (
    AllDifferent,
    AnyOf,
    Circuit,
    Compare,
    Cumulative,
    Definition,
    Element,
    Forbid,
    Function,
    Linear,
    Lookup,
    Nogoods,
    Product,
    Program,
    Store,
    Sum,
    Tuples,
    Var,
)
from mzn_qubo.qubo.image import fits, inputs
from mzn_qubo.qubo.polynomials import Monomials, Quadratic, as_monomials, as_quadratic

FEW_VALUES = 64
"""Up to this, a variable that must differ from others is one-hot whatever the count of bits: it anneals better."""

_FOLDED_CELLS = {0: 1, 1: FEW_VALUES, 2: 1024}  # By the number of variables.
_SETTLING_ROUNDS = 4
_INSTANTS_ADVANTAGE = 8  # How many times more bits a resource may take instant by instant, as that anneals better.


class Usage:
    """Made in one pass over the constraints, and one backwards over the definitions."""

    def __init__(self, program: Program, options: Options, spend: Callable[[int], None]) -> None:
        self.program, self.options, self.domains = program, options, program.domains
        self.compact = options.encoding == "compact"  # Aim at the fewest bits, and not at the best sampling.
        self.needed: set[Var] = set()  # Those that a penalty reads.
        self.fitting: set[Var] = set()  # Defined, and never clamped.
        self.folded: set[Var] = set()  # Defined, and read by nothing but the objective: they get no form.
        self.linear_costs: dict[Var, int] = defaultdict(int)
        self.costs: list[tuple[int, Function]] = []  # The rest of the objective: multiples of functions.
        self.quadratic_costs: list[tuple[int, Var, Quadratic]] = []  # Multiples of parabolas in one variable.
        self.monomial_costs: Monomials = defaultdict(int)
        self.constant_cost = 0
        # The ancillas that indicators would save, and whether tests of order are all that want them.
        self._savings: dict[Var, float] = defaultdict(float)
        self._unordered: set[Var] = set()
        self._wanted_alone: set[Var] = set()  # Read by a cost or a constraint over that one variable.
        self._pairs: list[tuple[Collection[Var], bool]] = []  # Constraints that need no slack as tables.
        self._functions = {definition.target: definition.function for definition in program.definitions()}
        self._spend, self._store = spend, Store.of(program.domains)

        if program.objective is not None:
            self._charge(1, program.objective)
        for relation in program.relations:
            if not isinstance(relation, Definition):
                _USES[type(relation)](self, relation)
        self._settle_pairs()
        for definition in reversed(program.definitions()):
            self._definition(definition)
        self.tours = [
            relation for relation in program.relations if isinstance(relation, Circuit) and self._is_tour(relation)
        ]

    def indicated(self, variable: Var) -> bool:
        """Whether a bit for each value is needed, or saves more than it costs."""
        return self._savings.get(variable, 0) >= self._price(variable)

    def asked(self, variable: Var) -> str | None:
        """The encoding that the model or `--encoding` names for it. None if the choice is ours."""
        asked = self.program.encodings.get(variable, self.options.encoding)
        return None if asked in ("auto", "compact") else asked

    def encoding(self, variable: Var) -> str:
        if asked := self.asked(variable):
            return asked
        if not self.indicated(variable):
            domain = self.domains[variable]
            # Shutting a binary register out of the holes takes about this many bits.
            if domain.contiguous or domain.size > len(domain.intervals) + 2 * self._log(variable):
                return "binary"
            return "binary" if _evenly_spaced(list(domain)) else "one-hot"
        return "one-hot" if variable in self._unordered else "domain-wall"

    def by_value(self, relation: AllDifferent) -> bool:
        """Whether to count the takers of each value, and not compare each pair."""
        sizes = [self.domains[variable].size for variable in relation.variables]
        pairwise = len(sizes) * (len(sizes) - 1) // 2 * (max(sizes, default=0).bit_length() + 2)
        return sum(sizes) <= max(FEW_VALUES * len(sizes), pairwise)

    def by_instant(self, relation: Cumulative) -> bool:
        """Whether to bound the load at every instant, and not only at the start of each task."""
        starts = [self.domains[start] for start in relation.starts]
        horizon = max((start.high for start in starts), default=0) - min((start.low for start in starts), default=0)
        instants = sum(start.size for start in starts) + horizon * self.domains[relation.capacity].high.bit_length()
        pairs = 3 * len(starts) * (len(starts) - 1) // 2 * (horizon.bit_length() + 1)
        return instants <= max(pairs, FEW_VALUES) * (1 if self.compact else _INSTANTS_ADVANTAGE)

    def _log(self, variable: Var) -> int:
        return (self.domains[variable].high - self.domains[variable].low).bit_length()

    def _price(self, variable: Var) -> float:
        """The further bits that indicators take: instead of a binary register, or beside one that was asked for."""
        size = self.domains[variable].size
        if self.asked(variable) in ("binary", "unary"):
            return size
        return max(size - 1 - self._log(variable), 0.1)

    def _settle_pairs(self) -> None:
        """A two-variable inequality saves its slack only if both get indicators, so drop those with a refuser."""
        looked_up = {
            v
            for each in self.program.definitions()
            if isinstance(each.function, Lookup)
            for v in each.function.variables
        }
        pairs = self._pairs
        for _ in range(_SETTLING_ROUNDS):
            savings: dict[Var, float] = defaultdict(float)
            for variables, ordered in pairs:
                for variable in variables:
                    savings[variable] += (self._log(variable) - ordered) / len(variables)
            refusers = {
                variable
                for variable, saving in savings.items()
                if saving + self._savings.get(variable, 0) < self._price(variable) and self.domains[variable].size > 2
            } - looked_up
            pairs = [pair for pair in pairs if refusers.isdisjoint(pair[0])]
        for variables, ordered in pairs:
            self._want(variables, 0, ordered)
        for variable in savings.keys() - refusers:
            self._savings[variable] += savings[variable]

    def _want(self, variables: Iterable[Var], saving: float = inf, ordered: bool = False) -> None:
        for variable in variables:
            self._savings[variable] += saving
            if not ordered:
                self._unordered.add(variable)

    def _charge(self, scale: int, total: Sum) -> None:
        self.constant_cost += scale * total.offset
        for coefficient, variable in zip(total.coefficients, total.variables, strict=True):
            self.linear_costs[variable] += scale * coefficient

    def _is_tour(self, circuit: Circuit) -> bool:
        return not any(v in self.needed or self.encoding(v) != "one-hot" for v in circuit.variables)

    def _definition(self, definition: Definition) -> None:
        target, function = definition.target, definition.function
        variables = inputs(function, self.domains)
        if fits(definition, self._store, self._spend):
            self.fitting.add(target)
            if isinstance(function, Sum):
                self._charge(self.linear_costs.pop(target, 0), function)
            kept = target in self.needed or target in self._wanted_alone or target in self.program.encodings
            if not kept and self._fold(definition, variables):
                self.folded.add(target)
                return
        self.needed.update(variables)
        if len(variables) == 1 and target in self.fitting:
            saving = self._savings.get(target, 0)
            if self.domains[variables[0]].size > max(FEW_VALUES, 2 * self.domains[target].size):
                saving = min(saving, self._price(target))  # The narrow target can have a register of its own.
            self._want(variables, saving, ordered=target not in self._unordered)
        if isinstance(function, Lookup):
            self._want(variables)
        elif isinstance(function, Element):
            self._want([function.index])
        elif len(variables) == 1 and not isinstance(function, Sum):
            ordered = isinstance(function, Compare) and function.operator == "<="
            self._want(variables, self._log(variables[0]) + (1 if ordered else 3), ordered)

    def _fold(self, definition: Definition, variables: list[Var]) -> bool:
        """Move a definition that only the objective reads into it, if its function is quadratic there."""
        function, scale = definition.function, self.linear_costs.get(definition.target, 0)
        if not scale or self._fold_polynomial(definition, scale):
            return True
        if not isinstance(function, Product):
            cells = prod(self.domains[variable].size for variable in variables)
            if not isinstance(function, Lookup) and cells > _FOLDED_CELLS.get(len(variables), 0):
                return False
            self._want(variables)
        alone = len(variables) == 1 and not isinstance(function, Product)
        (self._wanted_alone if alone else self.needed).update(variables)
        self.costs.append((self.linear_costs.pop(definition.target), function))
        return True

    def _fold_polynomial(self, definition: Definition, scale: int) -> bool:
        """Multiply out the square of a computed or a wide value, or a function of a few flags."""
        target, function = definition.target, definition.function
        first = function.variables[0] if function.variables else target
        costly = self.compact or first in self._functions or self.domains[first].size > FEW_VALUES
        if costly and (quadratic := as_quadratic(function, self.domains)):
            self.needed.add(first)
            self.quadratic_costs.append((scale, first, quadratic))
        elif (monomials := as_monomials(target, self._functions, self.domains, self.needed)) is not None:
            for flags, coefficient in monomials.items():
                self.needed.update(flags)
                self._want(flags)
                self.monomial_costs[flags] += scale * coefficient
        else:
            return False
        del self.linear_costs[target]
        return True

    def _linear(self, relation: Linear) -> None:
        variables = relation.variables
        self.needed.update(variables)
        if len(variables) > 2 or relation.operator == "==":
            return
        ordered = relation.operator == "<="
        if not ordered and all(self.domains[variable].size <= FEW_VALUES for variable in variables):
            self._want(variables)
        else:
            self._pairs.append((variables, ordered))

    def _any_of(self, relation: AnyOf) -> None:
        variables = set(relation.variables)
        self.needed.update(variables)
        if len(variables) <= 2:
            self._pairs.append((variables, False))

    def _forbid(self, relation: Forbid) -> None:
        self._want(relation.variables)
        (self._wanted_alone if len(relation.variables) == 1 else self.needed).update(relation.variables)

    def _table(self, relation: Tuples | Nogoods) -> None:
        self.needed.update(relation.variables)
        self._want(relation.variables)

    def _all_different(self, relation: AllDifferent) -> None:
        self.needed.update(relation.variables)
        if self.by_value(relation):
            self._want(relation.variables)

    def _circuit(self, relation: Circuit) -> None:
        self._want(relation.variables)

    def _cumulative(self, relation: Cumulative) -> None:
        self.needed.update(relation.variables)
        if self.by_instant(relation):
            self._want(relation.starts)


def _evenly_spaced(values: list[int]) -> bool:
    return values == list(range(values[0], values[-1] + 1, values[1] - values[0]))


_USES: dict[type, Callable[[Usage, Any], None]] = {
    Linear: Usage._linear,
    AnyOf: Usage._any_of,
    Forbid: Usage._forbid,
    Tuples: Usage._table,
    Nogoods: Usage._table,
    AllDifferent: Usage._all_different,
    Circuit: Usage._circuit,
    Cumulative: Usage._cumulative,
}
