"""Recognises schedules: free variables that precedences, either-or pairs and resources treat as start times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from mzn_qubo.program import AnyOf, Cumulative, Linear, Maximum, Minimum, Program, Sum, Var

NO_EXCUSE = (-1, 0, 0)
LONGEST_DELAY = 6
"""An inequality with more terms is not taken for a delay."""


class Delay(NamedTuple):
    """later >= earlier + gap + a sum over other variables."""

    earlier: Var
    later: Var
    gap: int
    coefficients: tuple[int, ...]
    variables: tuple[Var, ...]
    # An AnyOf with further alternatives, any of which lifts the delay, and the places of the two orders in it.
    excuse: tuple[int, int, int] = NO_EXCUSE


@dataclass
class Task:
    start: Var
    precedences: list[Delay] = field(default_factory=list)
    rivals: list[Delay] = field(default_factory=list)  # These hold when the other task goes first.
    uses: list[tuple[int, int]] = field(default_factory=list)  # A Cumulative, and the task's place in it.


@dataclass(frozen=True)
class Plan:
    tasks: list[Task]
    numbers: dict[Var, int]
    relations: set[int]  # Those that a schedule built in order satisfies, unless a task runs out of time.


def delays(linear: Linear, starts: set[Var]) -> Iterator[Delay]:
    """Each way to read an inequality as one variable waiting for another."""
    if linear.operator != "<=" or len(linear.variables) > LONGEST_DELAY:
        return
    terms = dict(zip(linear.variables, linear.coefficients, strict=True))
    for earlier in (v for v in terms if terms[v] == 1 and v in starts):
        for later in (v for v in terms if terms[v] == -1 and v in starts):
            rest = {v: c for v, c in terms.items() if v not in (earlier, later)}
            yield Delay(earlier, later, -linear.constant, tuple(rest.values()), tuple(rest))


def rivalries(index: int, relation: AnyOf, starts: set[Var]) -> Iterator[Delay]:
    if len(relation.alternatives) > LONGEST_DELAY:
        return
    readings = [list(delays(linear, starts)) for linear in relation.alternatives]
    for i, j in combinations(range(len(readings)), 2):
        excuse = NO_EXCUSE if len(readings) == 2 else (index, i, j)
        for one in readings[i]:
            for other in readings[j]:
                if (one.earlier, one.later) == (other.later, other.earlier):
                    yield from (one._replace(excuse=excuse), other._replace(excuse=excuse))


def find_plans(program: Program) -> list[Plan]:
    """One plan for each set of tasks that are tied together and compete for something."""
    if not any(isinstance(relation, AnyOf | Cumulative) for relation in program.relations):
        return []
    free = {v for v in program.free_variables() if program.domains[v].size > 2}
    tasks: dict[Var, Task] = {}
    ties: defaultdict[Var, list[tuple[Var, int]]] = defaultdict(list)

    def tie(one: Var, other: Var, index: int) -> None:
        ties[one].append((other, index))
        ties[other].append((one, index))

    def task(start: Var) -> Task:
        return tasks.setdefault(start, Task(start))

    for index, relation in enumerate(program.relations):
        if isinstance(relation, AnyOf):
            for delay in rivalries(index, relation, free):
                task(delay.later).rivals.append(delay)
                tie(delay.earlier, delay.later, index)
        elif isinstance(relation, Cumulative):
            placed = [(slot, start) for slot, start in enumerate(relation.starts) if start in free]
            for slot, start in placed:
                task(start).uses.append((index, slot))
                tie(start, placed[0][1], index)
    competing = set(tasks)
    for index, relation in enumerate(program.relations):
        if isinstance(relation, Linear):
            readings = list(delays(relation, free))
            if len(relation.variables) > 2:  # The other terms could be read as starts too: trust the known ones.
                readings = [delay for delay in readings if delay.earlier in competing]
            if len(readings) == 1 and (readings[0].gap >= 0 or readings[0].variables):
                task(readings[0].earlier)
                task(readings[0].later).precedences.append(readings[0])
                tie(readings[0].earlier, readings[0].later, index)

    plans, seen = [], set()
    for first in sorted(competing):
        if first in seen:
            continue
        starts, relations = [first], set()
        seen.add(first)
        for start in starts:
            for other, index in ties[start]:
                relations.add(index)
                if other not in seen:
                    seen.add(other)
                    starts.append(other)
        if len(starts) > 2:
            plans.append(Plan([tasks[start] for start in starts], {v: i for i, v in enumerate(starts)}, relations))
    return plans


def sooner_is_better(program: Program) -> bool:
    """Whether the objective and every defined variable rise with the free variables, as a makespan does."""
    functions = [program.objective or Sum((), ()), *(definition.function for definition in program.definitions())]
    return all(
        isinstance(function, Maximum | Minimum)
        or (isinstance(function, Sum) and min(function.coefficients, default=0) >= 0)
        for function in functions
    )
