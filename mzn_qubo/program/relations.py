"""The kinds of relation.

Each has a `violation`: an integer that is zero exactly where the relation holds, and grows with the
distance from holding. The annealer keeps these same numbers, and a penalty's value is a rising
function of its relation's violation.
"""

from __future__ import annotations

from collections import Counter

from mzn_qubo.program.functions import Function, Operator, Values, Var, dot
from mzn_qubo.program.record import record
from mzn_qubo.program.table import Table


@record
class Definition:
    """target = function. Violation: their distance.

    A sampler that computes the target takes the value of its domain nearest to the function's.
    """

    target: Var
    function: Function

    @property
    def variables(self) -> tuple[Var, ...]:
        return (self.target, *self.function.variables)

    def violation(self, values: Values) -> int:
        return abs(self.function.value(values) - values[self.target])


@record
class Linear:
    """`sum of coefficient * variable <operator> constant`. Violation: the excess; 1 for !=."""

    coefficients: tuple[int, ...]
    variables: tuple[Var, ...]
    operator: Operator
    constant: int

    def violation(self, values: Values) -> int:
        excess = dot(self.coefficients, self.variables, values) - self.constant
        if self.operator == "!=":
            return int(excess == 0)
        return abs(excess) if self.operator == "==" else max(excess, 0)


@record
class AnyOf:
    """At least one of some <= inequalities, such as "a before b, or b before a".

    Violation: the least excess.
    """

    alternatives: tuple[Linear, ...]

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(variable for linear in self.alternatives for variable in linear.variables)

    def violation(self, values: Values) -> int:
        return min((linear.violation(values) for linear in self.alternatives), default=1)


@record
class Forbid:
    """A table of violations over one or two variables, zero at the allowed cells."""

    variables: tuple[Var, ...]
    table: Table

    def violation(self, values: Values) -> int:
        return self.table.at(*[values[variable] for variable in self.variables])


@record
class Tuples:
    """The variables equal one of the rows. Violation: the Hamming distance to the nearest row."""

    variables: tuple[Var, ...]
    rows: tuple[tuple[int, ...], ...]

    def violation(self, values: Values) -> int:
        taken = [values[variable] for variable in self.variables]
        return min((sum(a != b for a, b in zip(row, taken, strict=True)) for row in self.rows), default=1)


@record
class Nogoods:
    """The variables equal none of the rows, which are distinct. Violation: 1."""

    variables: tuple[Var, ...]
    rows: tuple[tuple[int, ...], ...]

    def violation(self, values: Values) -> int:
        return int(tuple(values[variable] for variable in self.variables) in self.rows)


@record
class AllDifferent:
    """No value but the excepted ones is taken twice. Violation: the number of equal pairs."""

    variables: tuple[Var, ...]
    excepted: frozenset[int] = frozenset()

    def violation(self, values: Values) -> int:
        counts = Counter(values[variable] for variable in self.variables)
        return sum(n * (n - 1) // 2 for value, n in counts.items() if value not in self.excepted)


@record
class Circuit:
    """Successors that form one cycle through the nodes first, first + 1, ... Violation: 1."""

    variables: tuple[Var, ...]
    first: int = 1

    def violation(self, values: Values) -> int:
        size, node = len(self.variables), 0
        for step in range(1, size + 1):
            node = values[self.variables[node]] - self.first
            if not 0 <= node < size or (node == 0) != (step == size):
                return 1
        return 0


@record
class Cumulative:
    """Tasks share a resource. Durations, demands and the capacity are never negative.

    Violation: the sum, over the instants, of the squared load above capacity. That takes space in
    proportion to the horizon, so a long one is lowered task by task instead.
    """

    starts: tuple[Var, ...]
    durations: tuple[Var, ...]
    demands: tuple[Var, ...]
    capacity: Var

    @property
    def variables(self) -> tuple[Var, ...]:
        return (*self.starts, *self.durations, *self.demands, self.capacity)

    def violation(self, values: Values) -> int:
        load: Counter[int] = Counter()
        for start, duration, demand in zip(self.starts, self.durations, self.demands, strict=True):
            for instant in range(values[start], values[start] + values[duration]):
                load[instant] += values[demand]
        return sum(max(0, used - values[self.capacity]) ** 2 for used in load.values())


Relation = Definition | Linear | AnyOf | Forbid | Tuples | Nogoods | AllDifferent | Circuit | Cumulative
