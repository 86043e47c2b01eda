"""Recognises schedules: free variables that precedences, either-or pairs and resources treat as start times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from mzn_qubo.program import AnyOf, Cumulative, Linear, Maximum, Minimum, Program, Sum, Var

UNCONDITIONAL = (-1, 0, 0)
MOST_LAG_TERMS = 6
"""An inequality with more terms is not taken for a lag."""


class Lag(NamedTuple):
    """later >= earlier + gap + a sum over other variables."""

    earlier: Var
    later: Var
    gap: int
    coefficients: tuple[int, ...]
    variables: tuple[Var, ...]
    # If its AnyOf has further alternatives, the lag applies only while none of those holds. Then this has the
    # AnyOf's number, and the places in it of the two orders.
    condition: tuple[int, int, int] = UNCONDITIONAL


@dataclass
class Task:
    start: Var
    precedences: list[Lag] = field(default_factory=list)
    disjunctions: list[Lag] = field(default_factory=list)  # These hold when the other task goes first.
    uses: list[tuple[int, int]] = field(default_factory=list)  # A Cumulative, and the task's place in it.


@dataclass(frozen=True)
class TaskGraph:
    tasks: list[Task]
    numbers: dict[Var, int]
    relations: set[int]  # Those that hold if each task starts as early as it can, and within its domain.


def lags(linear: Linear, starts: set[Var]) -> Iterator[Lag]:
    """Each way to read an inequality as one variable waiting for another."""
    if linear.operator != "<=" or len(linear.variables) > MOST_LAG_TERMS:
        return
    terms = dict(zip(linear.variables, linear.coefficients, strict=True))
    for earlier in (v for v in terms if terms[v] == 1 and v in starts):
        for later in (v for v in terms if terms[v] == -1 and v in starts):
            rest = {v: c for v, c in terms.items() if v not in (earlier, later)}
            yield Lag(earlier, later, -linear.constant, tuple(rest.values()), tuple(rest))


def disjunctive_lags(index: int, relation: AnyOf, starts: set[Var]) -> Iterator[Lag]:
    if len(relation.alternatives) > MOST_LAG_TERMS:
        return
    readings = [list(lags(linear, starts)) for linear in relation.alternatives]
    for i, j in combinations(range(len(readings)), 2):
        condition = UNCONDITIONAL if len(readings) == 2 else (index, i, j)
        for one in readings[i]:
            for other in readings[j]:
                if (one.earlier, one.later) == (other.later, other.earlier):
                    yield from (one._replace(condition=condition), other._replace(condition=condition))


def find_task_graphs(program: Program, kept: Collection[Var]) -> list[TaskGraph]:
    """One graph for each connected set of tasks in which some compete for a machine or a resource.

    The `kept` variables are in a permutation or a circuit, which a task's moves would break, so they are no tasks.
    """
    if not any(isinstance(relation, AnyOf | Cumulative) for relation in program.relations):
        return []
    tasks, ties = find_tasks(program, kept)
    graphs, seen = [], set()
    for first in sorted(start for start, task in tasks.items() if task.disjunctions or task.uses):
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
            graphs.append(TaskGraph([tasks[v] for v in starts], {v: i for i, v in enumerate(starts)}, relations))
    return graphs


def find_tasks(program: Program, kept: Collection[Var]) -> tuple[dict[Var, Task], dict[Var, list[tuple[Var, int]]]]:
    """The tasks by start variable, and for each the other tasks to which it is tied, with the relation's number."""
    free = {v for v in program.free_variables() if program.domains[v].size > 2 and v not in kept}
    tasks: dict[Var, Task] = {}
    ties: defaultdict[Var, list[tuple[Var, int]]] = defaultdict(list)

    def tie(one: Var, other: Var, index: int) -> None:
        ties[one].append((other, index))
        ties[other].append((one, index))

    def task(start: Var) -> Task:
        return tasks.setdefault(start, Task(start))

    for index, relation in enumerate(program.relations):
        if isinstance(relation, AnyOf):
            for lag in disjunctive_lags(index, relation, free):
                task(lag.later).disjunctions.append(lag)
                tie(lag.earlier, lag.later, index)
        elif isinstance(relation, Cumulative):
            placed = [(slot, start) for slot, start in enumerate(relation.starts) if start in free]
            for slot, start in placed:
                task(start).uses.append((index, slot))
                tie(start, placed[0][1], index)
    competing = set(tasks)
    for index, relation in enumerate(program.relations):
        if isinstance(relation, Linear):
            readings = list(lags(relation, free))
            if len(relation.variables) > 2:  # The other terms could be read as starts too: trust the known ones.
                readings = [lag for lag in readings if lag.earlier in competing]
            if len(readings) == 1 and (readings[0].gap >= 0 or readings[0].variables):
                task(readings[0].earlier)
                task(readings[0].later).precedences.append(readings[0])
                tie(readings[0].earlier, readings[0].later, index)
    return tasks, ties


def sooner_is_better(program: Program) -> bool:
    """Whether the objective and every defined variable rise with the free variables, as a makespan does."""
    functions = [program.objective or Sum((), ()), *(definition.function for definition in program.definitions())]
    return all(
        isinstance(function, Maximum | Minimum)
        or (isinstance(function, Sum) and min(function.coefficients, default=0) >= 0)
        for function in functions
    )
