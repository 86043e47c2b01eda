"""What each variable is used for, which decides whether it gets bits at all and in which encoding."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from math import inf, prod
from typing import Any, TypeVar

from mzn_qubo.options import Options
from mzn_qubo.program import (
    AllDifferent,
    Circuit,
    Compare,
    Cumulative,
    Definition,
    Element,
    Function,
    Lookup,
    Maximum,
    Minimum,
    Product,
    Program,
    Quotient,
    Relation,
    Store,
    Sum,
    Table,
    Var,
)
from mzn_qubo.qubo.ceilings import Ceiling, with_ceilings
from mzn_qubo.qubo.elements import restated
from mzn_qubo.qubo.harms import harms, one_side
from mzn_qubo.qubo.image import fits, inputs
from mzn_qubo.qubo.polynomials import Monomials, Quadratic, as_monomials, as_quadratic
from mzn_qubo.qubo.registers.slopes import graded, is_convex, is_smooth
from mzn_qubo.qubo.registers.walls import widest_wall
from mzn_qubo.qubo.variant import STANDARD, Variant

FEW_VALUES = 64
"""Up to this, a variable that must differ from others is one-hot whatever the count of bits: it anneals better."""

_FOLDED_CELLS = {0: 1, 1: FEW_VALUES, 2: 1024}  # By the number of variables.
_CASES, _ALL_CASES = (400, 64, 16), 20_000  # The limits that are tried for one definition, and that for them all.
_SETTLING_ROUNDS = 4
_INSTANTS_ADVANTAGE = 8  # How many times more bits a resource may take instant by instant, as that anneals better.

Use = Callable[["Usage", Any], None]
_USES: dict[type, Use] = {}
_U = TypeVar("_U", bound=Use)


def uses(relation: type) -> Callable[[_U], _U]:
    """Register what a kind of relation's penalty asks of its variables. By default: a bit for each of their values."""

    def register(use: _U) -> _U:
        _USES[relation] = use
        return use

    return register


class Usage:
    """Made in one pass over the constraints, and one backwards over the definitions."""

    def __init__(
        self, program: Program, options: Options, spend: Callable[[int], None], variant: Variant = STANDARD
    ) -> None:
        self.program, self.options, self.domains = program, options, program.domains
        self.compact = options.encoding == "compact"  # Aim at the fewest bits, and not at the best sampling.
        self.prefer = variant.prefer
        self.held = [variant.windows.get(v, domain) for v, domain in enumerate(self.domains)]  # By their registers.
        self.sloped: set[Var] = set()  # Those that are summed, or compared with another.
        self.permutations: list[Collection[Var]] = []  # Either all their variables get walls, or none does.
        self._multiplied: set[Var] = set()  # A product takes ancillas for each pair of bits, so these stay short.
        self._convex: dict[Table, bool] = {}
        self._smooth: dict[tuple[Table, bool], bool] = {}
        self.needed: set[Var] = set()  # Those that a penalty reads.
        self.fitting: set[Var] = set()  # Defined, and never clamped.
        self.folded: set[Var] = set()  # Defined, and read by nothing but the objective: they get no form.
        self.restated = restated(program, spend)  # Constraints that are written as several others.
        self.sides: dict[Var, list[Relation]] = {}  # The constraints that stand in for these variables' definitions.
        self.linear_costs: dict[Var, int] = defaultdict(int)
        self.costs: list[tuple[int, Function]] = []  # The rest of the objective: multiples of functions.
        self.quadratic_costs: list[tuple[int, Var, Quadratic]] = []  # Multiples of parabolas in one variable.
        self.monomial_costs: Monomials = defaultdict(int)
        self.constant_cost = 0
        # The ancillas that indicators would save, and whether tests of order are all that want them.
        self._savings: dict[Var, float] = defaultdict(float)
        self._unordered: set[Var] = set()
        self.wanted_alone: set[Var] = set()  # Read by a cost or a constraint over that one variable.
        self.pairs: list[tuple[Collection[Var], bool]] = []  # Constraints that need no slack as tables.
        self._functions = {definition.target: definition.function for definition in program.definitions()}
        self._spend, self._store = spend, Store.of(program.domains)

        if program.objective is not None:
            self._charge(1, program.objective)
        for relation in program.relations:
            if not isinstance(relation, Definition):
                for part in self.restated.get(relation, [relation]):
                    _USES.get(type(part), _reads_each_value)(self, part)
        self._settle_pairs()
        for definition in reversed(program.definitions()):
            self._definition(definition)
        for variables in self.permutations:
            if not self._unordered.isdisjoint(variables) or self.sloped.isdisjoint(variables):
                self._unordered.update(variables)
        self.tours = [
            relation for relation in program.relations if isinstance(relation, Circuit) and self._is_tour(relation)
        ]

    @cached_property
    def harms(self) -> list[int]:
        return harms(self.program)

    def indicated(self, variable: Var) -> bool:
        """Whether a bit for each value is needed, or saves more than it costs."""
        return self._savings.get(variable, 0) >= self._price(variable)

    def asked(self, variable: Var) -> str | None:
        """The encoding that the model or `--encoding` names for it. None if the choice is ours."""
        asked = self.program.encodings.get(variable, self.options.encoding)
        return None if asked in ("auto", "compact") else asked

    def encoding(self, variable: Var) -> str:
        return self.asked(variable) or self._for_sampling(variable) or self._for_size(variable)

    def _for_sampling(self, variable: Var) -> str | None:
        """A wall for an ordered value, where a step is one flip. One-hot for a label, where any change is two."""
        size = self.held[variable].size
        if self.compact or size > self._widest_wall or variable in self._multiplied:
            return None
        if self.prefer and (size <= FEW_VALUES or self.indicated(variable) or self.prefer == "domain-wall"):
            return self.prefer
        if variable not in self._unordered:
            return "domain-wall"
        return "one-hot" if size <= FEW_VALUES else None

    def _for_size(self, variable: Var) -> str:
        if not self.indicated(variable):
            domain = self.held[variable]
            # Shutting a binary register out of the holes takes about this many bits.
            if domain.contiguous or domain.size > len(domain.intervals) + 2 * self._log(variable):
                return "binary"
            return "binary" if _evenly_spaced(list(domain)) else "one-hot"
        return "one-hot" if variable in self._unordered else "domain-wall"

    @cached_property
    def _widest_wall(self) -> int:
        pairwise = {
            each
            for each in self.program.relations
            if (isinstance(each, AllDifferent) and not self.by_value(each))
            or (isinstance(each, Cumulative) and not self.by_instant(each))
        }
        return widest_wall(self.program, self.held, self.needed | (self._functions.keys() - self.fitting), pairwise)

    def by_cases(self, definition: Definition) -> bool:
        """Whether to tie the function to its target value by value, which takes an ancilla for each case."""
        return 0 < self._cases(definition) <= self._most_cases

    def _cases(self, definition: Definition) -> int:
        function, results = definition.function, self.domains[definition.target].size
        if isinstance(function, Element):
            return sum(self.domains[item].size for item in function.items)
        sizes = [self.domains[variable].size for variable in inputs(function, self.domains)]
        if len(sizes) != 2 or max(sizes) > FEW_VALUES or max(*sizes, results) == 2:
            return 0
        if isinstance(function, Sum) and definition.target not in self._unordered:
            return 0  # A sum of walls is gentle as it is.
        return min(sizes) * min(max(sizes), results)

    @cached_property
    def _most_cases(self) -> int:
        counts = [self._cases(each) for each in self.program.definitions() if each.target not in self.folded]
        return next((most for most in _CASES if sum(count for count in counts if count <= most) <= _ALL_CASES), 0)

    def is_convex(self, table: Table) -> bool:
        if table not in self._convex:
            self._convex[table] = is_convex(table.cells)
        return self._convex[table]

    def is_smooth(self, table: Table, forbids: bool = False) -> bool:
        """Whether domain walls suit a table of costs, or one of violations once it is graded."""
        if (table, forbids) not in self._smooth:
            self._smooth[table, forbids] = not self.compact and is_smooth(
                graded(table.cells) if forbids else table.cells
            )
        return self._smooth[table, forbids]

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

    def is_free(self, variable: Var) -> bool:
        return variable not in self._functions

    def _may_be_one_hot(self, variable: Var) -> bool:
        ours = not self.compact and not self.asked(variable) and self.prefer != "domain-wall"
        return self.is_free(variable) and (ours or self.asked(variable) == "one-hot")

    def _is_short(self, variable: Var) -> bool:
        return not self.compact and self.held[variable].size <= 2 * FEW_VALUES

    def _log(self, variable: Var) -> int:
        return (self.held[variable].high - self.held[variable].low).bit_length()

    def _price(self, variable: Var) -> float:
        """The further bits that indicators take: instead of a binary register, or beside one that was asked for."""
        size = self.held[variable].size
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
        pairs = self.pairs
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
            self.want(variables, 0, ordered)
        for variable in savings.keys() - refusers:
            self._savings[variable] += savings[variable]

    def want(self, variables: Iterable[Var], saving: float = inf, ordered: bool = False) -> None:
        """Ask for indicators, which save so many ancillas. `ordered` says that those of a domain wall will do well."""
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
            kept = target in self.needed or target in self.wanted_alone or target in self.program.encodings
            if not kept and self._fold(definition, variables):
                self.folded.add(target)
                return
        if isinstance(function, Maximum | Minimum) and (
            side := one_side(definition, self.harms[target], self._functions, self._store)
        ):
            self.sides[target] = side = with_ceilings(side, target, self._functions, self._may_be_one_hot)
            for ceiling in (row for row in side if isinstance(row, Ceiling)):
                self.want([target], ordered=True)
                self.want(ceiling.variables[1:])
            variables = [v for row in side for v in row.variables if v != target and not self.domains[v].fixed]
        self.needed.update(variables)
        if len(variables) == 1 and target in self.fitting:
            saving = self._savings.get(target, 0)
            if self.domains[variables[0]].size > max(FEW_VALUES, 2 * self.domains[target].size):
                saving = min(saving, self._price(target))  # The narrow target can have a register of its own.
            self.want(variables, saving, ordered=target not in self._unordered)
        multiplies = isinstance(function, Product | Quotient) and len(variables) > 1
        if multiplies or (isinstance(function, Sum) and target in self._multiplied):
            self._multiplied.update(variables)
        if isinstance(function, Lookup):
            self.want(variables, ordered=len(variables) == 1 and self.is_smooth(function.table))
        elif isinstance(function, Element):
            self.want([function.index])
        elif len(variables) == 1 and isinstance(function, Product) and self._is_short(variables[0]):
            self.want(variables, ordered=True)  # Its square is then a view.
        elif len(variables) == 1 and not isinstance(function, Sum):
            ordered = isinstance(function, Compare) and function.operator == "<="
            self.want(variables, self._log(variables[0]) + (1 if ordered else 3), ordered)
        elif target not in self._unordered:
            self.sloped.update(variables)

    def _fold(self, definition: Definition, variables: list[Var]) -> bool:
        """Move a definition that only the objective reads into it, if its function is quadratic there."""
        function, scale = definition.function, self.linear_costs.get(definition.target, 0)
        if not scale or self._fold_polynomial(definition, scale):
            return True
        if not isinstance(function, Product):
            cells = prod(self.domains[variable].size for variable in variables)
            if not isinstance(function, Lookup) and cells > _FOLDED_CELLS.get(len(variables), 0):
                return False
            smooth = isinstance(function, Lookup) and self.is_smooth(function.table)
            self.want(variables, ordered=smooth)
        alone = len(variables) == 1 and not isinstance(function, Product)
        (self.wanted_alone if alone else self.needed).update(variables)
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
                self.want(flags)
                self.monomial_costs[flags] += scale * coefficient
        else:
            return False
        del self.linear_costs[target]
        return True


def _evenly_spaced(values: list[int]) -> bool:
    return values == list(range(values[0], values[-1] + 1, values[1] - values[0]))


def _reads_each_value(usage: Usage, relation: Relation) -> None:
    usage.needed.update(relation.variables)
    usage.want(relation.variables)
