"""Dual fixing: moves a free variable as far as it can go in a direction that cannot worsen the objective.

If no constraint stops it, it is fixed at its bound. If only inequalities do, as in `makespan >= each end`, it is
defined as the tightest of them: makespan = max(ends). This loses solutions, but keeps a best one.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from mzn_qubo.presolve.core.dependencies import Dependencies
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Dag, Workspace
from mzn_qubo.presolve.reduce.propagation import propagate
from mzn_qubo.presolve.reduce.relaxation import relax
from mzn_qubo.program import AnyOf, Compare, Definition, Function, Linear, Maximum, Minimum, Origin, Quotient, Sum, Var
from mzn_qubo.program.kinds.linear import opposite
from mzn_qubo.program.relation import BOTH, DOWN, UP

MIRROR = (0, DOWN, UP, BOTH)

ROUNDS = 4

BUSY = 16
"""An integer in more relations than this is taken for a decision."""

Rows = list[tuple[int, Linear]]


def push_variables(space: Workspace) -> None:
    """One round can enable another: once `cost >= each term` defines the cost, the terms can be pushed down too."""
    for _ in range(0 if space.keep_all else ROUNDS if space.size < 50_000 else 1):
        if not _push(space):
            return
        propagate(space)


def push_through_choices(space: Workspace) -> None:
    """`a <= cost or b <= cost` is `min(a, b) <= cost`, in which form the objective's variable can be pushed."""
    if space.keep_all or space.objective is None or len(space.objective.variables) != 1:
        return
    (cost,), before = space.objective.variables, space.changes
    sign = -1 if space.objective.coefficients[0] > 0 else 1
    for slot, choice in space.all(AnyOf):
        if all(row.weights().get(cost) == sign for row in choice.alternatives):
            origin = space.source(slot)
            limits = tuple(space.defined(row.solved(cost), origin) for row in choice.alternatives)
            loosest = space.defined(Minimum(limits) if sign < 0 else Maximum(limits), origin)
            space.replace(slot, Linear((sign, -sign), (cost, loosest), "<=", 0))
    if space.changes != before:
        propagate(space)
        push_variables(space)


def fix_unmentioned(space: Workspace) -> None:
    if not space.keep_all:
        mentions = space.mentions()
        for variable, domain in enumerate(space.domains):
            if domain.size > 1 and variable not in mentions and variable not in space.substituted:
                _fix_anywhere(space, variable)


def _fix_anywhere(space: Workspace, variable: Var) -> None:
    value = space.domains[variable].nearest(space.program.warm_start.get(variable, 0))
    space.bound(variable, value, value)


def _push(space: Workspace) -> bool:
    relax(space)
    before = space.changes
    dag = orient(space)
    harms = _Harms(space, dag)
    moves: dict[Var, int] = {}
    for variable, domain in enumerate(space.domains):
        if domain.size == 1 or variable in dag or variable in space.substituted:
            continue
        harm = harms.rows[variable] | harms.others[variable]
        if not harm:
            _fix_anywhere(space, variable)
        elif harm != BOTH:
            end = space.lows[variable] if harm == UP else space.highs[variable]
            if abs(end) < math.inf:
                space.bound(variable, end, end)
        elif harms.others[variable] != BOTH and domain.contiguous and (way := _way(space, dag, harms, variable)):
            moves[variable] = way
    if moves:
        _define_extremes(space, dag, moves)
    return space.changes != before


class _Harms:
    """For each variable, the directions in which a move could break a constraint or worsen the objective."""

    def __init__(self, space: Workspace, dag: Dag) -> None:
        self.rows = bytearray(len(space.domains))  # Through an inequality that holds the variable itself.
        self.others = bytearray(len(space.domains))
        self.objective = bytearray(len(space.domains))
        if space.objective is not None:
            for variable, harm in space.objective.signs():
                self.others[variable] = self.objective[variable] = harm
        rows, others = self.rows, self.others
        for _, relation in space.constraints(dag):
            if type(relation) is Linear and relation.operator == "<=":
                for coefficient, variable in zip(relation.coefficients, relation.variables):  # noqa: B905
                    rows[variable] |= UP if coefficient > 0 else DOWN
            else:
                for variable, harm in relation.locks():
                    others[variable] |= harm
        for target, function in reversed(space.functions(dag).items()):
            for variable in function.variables:
                if others[variable] != BOTH:
                    break
            else:
                continue
            harm, cost = self.rows[target] | self.others[target], self.objective[target]
            if harm != BOTH:
                harm |= _cut(space, target, function)
            for variable, slope in function.slopes(space):
                self.others[variable] |= _through(harm, slope)
                self.objective[variable] |= _through(cost, slope)


def _cut(space: Workspace, target: Var, function: Function) -> int:
    """The directions in which the function can leave its target's domain."""
    values, domain = function.image(space), space.domains[target]
    if not values.within(domain.low, domain.high) <= domain:
        return BOTH
    return UP * (values.high > domain.high) | DOWN * (values.low < domain.low)


def _through(harm: int, slope: int) -> int:
    return harm if slope == UP or not harm else MIRROR[harm] if slope == DOWN else BOTH


def _in_the_way(space: Workspace, variable: Var, way: int) -> Iterator[Linear]:
    for slot in space.uses[variable]:
        row = space.relations[slot]
        if type(row) is Linear and variable in row.variables:
            rising = row.coefficients[row.variables.index(variable)] > 0
            if rising == (way == UP):
                yield row


def _way(space: Workspace, dag: Dag, harms: _Harms, variable: Var) -> int:
    """The direction to push in, or 0: that which improves the objective, or for an auxiliary one that is harmless."""
    program = space.program
    if harms.objective[variable]:
        return MIRROR[harms.objective[variable]]
    auxiliary = space.auxiliary(variable)
    flag = auxiliary and space.boolean(variable) and bool(program.decisions)
    if variable in program.decisions or (len(space.uses[variable]) > BUSY and not flag):
        return 0
    ways = [way for way in (UP, DOWN) if not harms.others[variable] & way]
    if not space.boolean(variable):
        return ways[-1] if auxiliary else 0

    def switched(row: Linear) -> bool:
        """Whether the row is `b -> condition`, so that the Boolean b can simply be the condition's truth."""
        if len(row.variables) > 16:
            return False
        others = [other for other in row.variables if other != variable]
        reified = len(others) == 1 and others[0] in dag and type(space.function(dag[others[0]])) is Compare
        return reified or not any(map(space.boolean, others))

    switching = (way for way in ways if all(map(switched, _in_the_way(space, variable, way))))
    unseen = flag and program.names[variable] is None
    return next(switching, ways[0] if unseen or (auxiliary and len(ways) == 1) else 0)


def _define_extremes(space: Workspace, dag: Dag, moves: dict[Var, int]) -> None:
    rows: defaultdict[Var, Rows] = defaultdict(list)
    rivals: defaultdict[int, list[Var]] = defaultdict(list)
    for slot, row in space.all(Linear):
        for variable, sign in row.signs():
            if moves.get(variable) == sign:
                rows[variable].append((slot, row))
                rivals[slot].append(variable)
    dependencies = Dependencies(space.functions(dag))

    def rank(variable: Var) -> tuple[bool, bool]:
        """Lowest for the variable that looks most like the row's slack: an auxiliary integer in no other row."""
        return not space.auxiliary(variable), len(rows[variable]) > 1 or space.boolean(variable)

    # A row defines its one best-ranked variable. With a tie, as in covering or packing, they are all real decisions.
    owners = {}
    for slot, variables in rivals.items():
        first, *others = sorted(variables, key=rank)
        if space.origins[slot].weight is None and (not others or rank(first) < rank(others[0])):
            owners[slot] = first

    for variable, blocking in rows.items():
        if any(owners.get(slot) != variable for slot, _ in blocking):
            continue
        inputs = {other for _, row in blocking for other in row.variables} - {variable}
        unit = all(abs(row.weights()[variable]) == 1 for _, row in blocking)
        if (unit or all(space.domains[other].bounded for other in inputs)) and dependencies.admit(variable, inputs):
            _define(space, variable, moves[variable], blocking)


def _define(space: Workspace, variable: Var, way: int, rows: Rows) -> None:
    limits, conditions = [], []
    boolean = space.boolean(variable)
    for slot, row in rows:
        origin = space.origins[slot]
        if boolean:
            furthest, nearest = (row.given(variable, value) for value in ((1, 0) if way == UP else (0, 1)))
            conditions.append((furthest, origin))
            space.replace(slot, nearest)
        else:
            limits.append(space.defined(_limit(space, row, variable, origin), origin))
            space.remove(slot)
    if len(conditions) > 1 and (joint := _conjunction(space, [row for row, _ in conditions])):
        conditions = [(joint, origin)]
    for condition, source in conditions:
        allows = Compare.of(condition)
        limits.append(space.defined(allows if way == UP else allows.negated(), source))
    end = space.highs[variable] if way == UP else space.lows[variable]
    if abs(end) < math.inf:
        limits.append(space.constant(int(end)))
    space.add(Definition(variable, (Minimum if way == UP else Maximum)(tuple(limits))), origin)


def _conjunction(space: Workspace, rows: list[Linear]) -> Linear | None:
    """One row for all, if each only fixes some Booleans: a + b <= 0 and b + c <= 0 are a + b + c <= 0."""
    signs: dict[Var, int] = {}
    for row in rows:
        if space.span(row.coefficients, row.variables)[0] != row.constant:
            return None
        for coefficient, variable in row.terms():
            sign = 1 if coefficient > 0 else -1
            if not space.boolean(variable) or signs.setdefault(variable, sign) != sign:
                return None
    return Linear(tuple(signs.values()), tuple(signs), "<=", -list(signs.values()).count(-1))


def _limit(space: Workspace, row: Linear, variable: Var, origin: Origin) -> Function:
    """The furthest that a row lets a variable go: the room that the others leave, over its coefficient."""
    coefficient = row.weights()[variable]
    size, rest = abs(coefficient), row.given(variable, 0)
    if size == 1:
        return row.solved(variable)
    # `Quotient` rounds towards zero, so the room is first raised by whole steps until it cannot be negative.
    steps = max(0, -((rest.constant - int(space.span(rest.coefficients, rest.variables)[1])) // size))
    room = space.defined(Sum(opposite(rest.coefficients), rest.variables, rest.constant + steps * size), origin)
    quotient = space.defined(Quotient((room, space.constant(size))), origin)
    return Sum((1,), (quotient,), -steps) if coefficient > 0 else Sum((-1,), (quotient,), steps)
