"""Recognises a schedule that is nothing but precedences, machines and a makespan."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush

from mzn_qubo.program import Maximum, Program, Sum, Var
from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.detect.tasks import UNCONDITIONAL, TaskGraph

LONGEST_TIME = 2**40
NEVER = -(2**60)


@dataclass
class Operation:
    start: Var
    release: int
    deadline: int
    finish: int = NEVER  # makespan >= start + finish
    duration: int = 0
    before: list[tuple[int, int]] = field(default_factory=list)  # Tasks, each with a gap.
    after: list[tuple[int, int]] = field(default_factory=list)
    machines: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Shop:
    """The objective is scale * makespan + offset, for a makespan from `lowest` to `highest`."""

    tasks: list[Operation]
    lowest: int
    highest: int
    scale: int
    offset: int

    @property
    def longest(self) -> int:
        """The most tasks on one machine."""
        return max(Counter(machine for task in self.tasks for machine in task.machines).values())

    def order(self, values: Integers) -> list[int]:
        """The tasks by start time, as far as the precedences allow."""
        sorter = TopologicalSorter({i: [other for other, _ in task.before] for i, task in enumerate(self.tasks)})
        sorter.prepare()
        ready: list[tuple[int, int]] = []
        order = []
        while sorter.is_active():
            for i in sorter.get_ready():
                heappush(ready, (int(values[self.tasks[i].start]), i))
            order.append(heappop(ready)[1])
            sorter.done(order[-1])
        return order


def find_shop(program: Program, graph: TaskGraph) -> Shop | None:
    """`graph` must have every free variable and every constraint."""
    domains, objective = program.domains, program.objective
    tasks = [Operation(task.start, domains[task.start].low, domains[task.start].high) for task in graph.tasks]
    if objective is None or len(objective.variables) != 1 or not add_arcs(graph, tasks):
        return None
    if any(not domains[t.start].contiguous or max(-t.release, t.deadline) > LONGEST_TIME for t in tasks):
        return None
    makespan = objective.variables[0]
    if not add_ends(program, tasks, makespan):
        return None
    add_machines(graph, tasks)
    return Shop(tasks, domains[makespan].low, domains[makespan].high, objective.coefficients[0], objective.offset)


def add_ends(program: Program, tasks: list[Operation], makespan: Var) -> bool:
    """Set each task's deadline and finish. False unless each definition is a maximum of starts plus constants."""
    ends: dict[Var, list[tuple[int, int]]] = {task.start: [(i, 0)] for i, task in enumerate(tasks)}
    for definition in program.definitions():
        function, target = definition.function, program.domains[definition.target]
        shifted = isinstance(function, Sum) and function.coefficients == (1,)
        if not (shifted or isinstance(function, Maximum)) or not target.contiguous:
            return False
        if not all(variable in ends for variable in function.variables):
            return False
        shift = function.offset if isinstance(function, Sum) else 0
        ends[definition.target] = [(i, end + shift) for variable in function.variables for i, end in ends[variable]]
        if definition.target != makespan:
            if max(tasks[i].release + end for i, end in ends[definition.target]) < target.low:
                return False
            for i, end in ends[definition.target]:
                tasks[i].deadline = min(tasks[i].deadline, target.high - end)
    for i, end in ends[makespan]:
        tasks[i].finish = max(tasks[i].finish, end)
    return True


def add_arcs(graph: TaskGraph, tasks: list[Operation]) -> bool:
    """False unless every gap is a positive constant, and each task has one duration in all its disjunctions."""
    for i, task in enumerate(graph.tasks):
        lags = task.precedences + task.disjunctions
        if task.uses or any(d.variables or d.condition != UNCONDITIONAL or not 0 < d.gap < LONGEST_TIME for d in lags):
            return False
        for lag in task.precedences:
            tasks[i].before.append((graph.numbers[lag.earlier], lag.gap))
            tasks[graph.numbers[lag.earlier]].after.append((i, lag.gap))
        for lag in task.disjunctions:
            earlier = tasks[graph.numbers[lag.earlier]]
            if earlier.duration not in (0, lag.gap):
                return False
            earlier.duration = lag.gap
    try:
        TopologicalSorter({i: [other for other, _ in task.before] for i, task in enumerate(tasks)}).prepare()
    except CycleError:
        return False
    return True


def add_machines(graph: TaskGraph, tasks: list[Operation]) -> None:
    """Cover the pairs of disjunctions with cliques. Tasks that a precedence already keeps apart may share one."""
    uncovered = [{graph.numbers[lag.earlier] for lag in task.disjunctions} for task in graph.tasks]
    apart = [set(disjunctions) for disjunctions in uncovered]
    for i, task in enumerate(tasks):
        for other, gap in task.after:
            if gap >= task.duration > 0 < tasks[other].duration:
                apart[i].add(other)
                apart[other].add(i)
    machine = 0
    for first in range(len(tasks)):
        while uncovered[first]:
            clique, candidates = {first}, set(apart[first])
            for other in sorted(uncovered[first]):
                if other in candidates:
                    clique.add(other)
                    candidates &= apart[other]
            for member in clique:
                tasks[member].machines.append(machine)
                uncovered[member] -= clique
            machine += 1
