"""Chooses the kinds of move that suit a program."""

from __future__ import annotations

from collections.abc import Iterator

from mzn_qubo.samplers.anneal.detect.families import Shape
from mzn_qubo.samplers.anneal.detect.structure import Structure
from mzn_qubo.samplers.anneal.engines import kernel

SHORT_CHAIN, LONG_CHAIN = 3, 30
CIRCUIT_MOVES = (kernel.TwoOpt, kernel.OrOpt, kernel.ThreeOpt, kernel.CrossExchange)


def neighbourhoods(structure: Structure, network: kernel.Network) -> list[tuple[kernel.Move, int]]:
    """The moves that suit this structure, each with the most repairs that may follow it."""
    if structure.only_tasks:
        return [(move, 0) for move in task_moves(structure, network)]
    chained = [*register_moves(structure), *task_moves(structure, network), *circuit_moves(structure)]
    plain = [*recurrence_moves(structure, network), *array_moves(structure)]
    if structure.groups:
        chained += [kernel.GroupSwap(structure.groups, focused) for focused in (False, True)]
    lengths = (0, SHORT_CHAIN, LONG_CHAIN) if structure.constraints else (0,)
    return [(move, 0) for move in plain] + [(move, length) for move in chained for length in lengths]


def register_moves(structure: Structure) -> Iterator[kernel.Move]:
    """Changes to one register or two."""
    yield from (kernel.Jump(), kernel.Mend())
    if structure.optimising:
        yield kernel.Improve()
    if any(structure.program.domains[variable].size > 4 for variable in structure.free):
        yield kernel.Step()
    if any(len(family.members) > 1 and family.shape is not Shape.CIRCUIT for family in structure.families):
        yield from (kernel.Swap(), kernel.Trade())


def array_moves(structure: Structure) -> Iterator[kernel.Move]:
    """Changes to many members of one family."""
    arrays = [family for family in structure.families if family.shape is not Shape.CIRCUIT and len(family.members) > 2]
    if not arrays:
        return
    longest = max(len(family.members) for family in arrays)
    orders = (False, True) if any(family.shape is Shape.PERMUTATION for family in arrays) else (False,)
    yield kernel.Rotate()
    yield from (kernel.Rearrange(reversing, by_value, longest) for reversing in (False, True) for by_value in orders)
    sizes = [structure.program.domains[v].size for each in arrays if each.shape is Shape.LOOSE for v in each.members]
    if any(size > 2 for size in sizes):
        yield kernel.Relabel()
    if any(size > 4 for size in sizes):
        yield kernel.Shift()


def task_moves(structure: Structure, network: kernel.Network) -> Iterator[kernel.Move]:
    for graph in structure.task_graphs:
        scheduler = kernel.Scheduler(network, graph)
        yield from (kernel.Overtake(scheduler), kernel.Reorder(scheduler))
        if len(graph.tasks) < len(structure.free):
            yield kernel.Refit(scheduler)


def circuit_moves(structure: Structure) -> list[kernel.Move]:
    return [kind(tour) for tour in structure.tours for kind in CIRCUIT_MOVES]


def recurrence_moves(structure: Structure, network: kernel.Network) -> Iterator[kernel.Move]:
    """Moves that can change a pointer, after each of which a recurrence is solved again."""
    for recurrence in structure.recurrences:
        solver = kernel.Solver(network, recurrence)
        moves = circuit_moves(structure) or [kernel.Jump(), kernel.Swap(), kernel.Rotate()]
        yield from (kernel.Recompute(solver, move) for move in moves)
