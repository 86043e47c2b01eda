"""Chooses the kinds of move that suit a program."""

from __future__ import annotations

from mzn_qubo.samplers.anneal.detect.families import Shape
from mzn_qubo.samplers.anneal.detect.structure import Structure
from mzn_qubo.samplers.anneal.engines import kernel

SHORT_CHAIN, LONG_CHAIN = 3, 30
CIRCUIT_MOVES = (kernel.TwoOpt, kernel.OrOpt, kernel.ThreeOpt, kernel.CrossExchange)


def accumulating(structure: Structure, network: kernel.Network, along: bool) -> list[tuple[kernel.Move, int]]:
    """Moves of the circuits alone, which the carried values follow."""
    return [
        (kernel.Accumulate(network, tour, move, along), 0)
        for tour in structure.tours
        if tour.increments(along)
        for move in (None, *(kind(tour) for kind in CIRCUIT_MOVES))
    ]


def neighbourhoods(structure: Structure, network: kernel.Network) -> list[tuple[kernel.Move, int]]:
    """The moves that suit this structure, each with the most repairs that may follow it."""
    plain: list[kernel.Move] = []
    for graph in structure.task_graphs:
        scheduler = kernel.Scheduler(network, graph)
        plain += [kernel.Overtake(scheduler), kernel.Reorder(scheduler)]
        if len(graph.tasks) < len(structure.free):
            plain.append(kernel.Refit(scheduler))
    if structure.only_tasks:
        return [(move, 0) for move in plain]
    plain += [kind(tour) for tour in structure.tours for kind in CIRCUIT_MOVES]
    chained: list[kernel.Move] = [kernel.Jump(), kernel.Mend(), *plain]
    if structure.optimising:
        chained.append(kernel.Improve())
    if any(structure.program.domains[variable].size > 4 for variable in structure.free):
        chained.append(kernel.Step())
    longest = max(
        (len(family.members) for family in structure.families if family.shape is not Shape.CIRCUIT), default=0
    )
    plain = [move for along in structure.directions for move, _ in accumulating(structure, network, along)]
    if longest > 1:
        chained += [kernel.Swap(), kernel.Trade()]
    if longest > 2:
        orders = (False, True) if any(family.shape is Shape.PERMUTATION for family in structure.families) else (False,)
        plain.append(kernel.Rotate())
        plain += [kernel.Rearrange(turn, by_value, longest) for turn in (False, True) for by_value in orders]
    if structure.groups:
        for focused in (False, True):
            chained.append(kernel.GroupSwap(structure.groups, focused))
            plain += [kernel.RunSwap(structure.groups, focused), kernel.CornerSwap(structure.groups, focused)]
    loose = [family.members for family in structure.families if family.shape is Shape.LOOSE and len(family.members) > 2]
    widest = max((structure.program.domains[v].size for members in loose for v in members), default=0)
    if widest > 2:
        plain.append(kernel.Relabel())
    if widest > 4:
        plain.append(kernel.Shift())
    lengths = (0, SHORT_CHAIN, LONG_CHAIN) if structure.constraints else (0,)
    return [(move, 0) for move in plain] + [(move, length) for move in chained for length in lengths]
