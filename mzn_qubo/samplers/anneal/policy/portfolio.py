"""Chooses the engines that suit a program, and a schedule to drive each."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from mzn_qubo.samplers.anneal.detect.structure import Structure
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.layout import Layout, lay_out
from mzn_qubo.samplers.anneal.engines.searcher import Searcher
from mzn_qubo.samplers.anneal.policy import schedules
from mzn_qubo.samplers.anneal.policy.construction import construct
from mzn_qubo.samplers.anneal.policy.neighbourhoods import neighbourhoods
from mzn_qubo.samplers.anneal.policy.refills import refill

NETWORK_SHARE = 0.25
"""Beside a special engine, the network gets this share of work. It is slower, but has more kinds of move."""


class Member(NamedTuple):
    """One search of a portfolio."""

    name: str
    build: Callable[[int], Searcher[Any]]  # From a seed.
    schedule: Callable[[Any, schedules.Context], schedules.Schedule]
    share: float = 1.0  # Of the work, relative to the other members.
    until_valid: bool = False  # It ignores the objective, so it is dropped once there is a solution to improve.
    once_valid: bool = False  # It improves a solution, so it waits until there is one.
    unscored: bool = False  # It has no score until it has a solution.
    from_zero: bool = False  # It starts with values near 0, and not with random ones.


def choose_portfolio(structure: Structure, layout: Layout) -> list[Member]:
    special = pairwise_members(structure)
    if special and structure.bits:
        return special
    if shop := structure.shop:
        size = len(structure.program.domains)
        special.append(Member("orders", lambda seed: Searcher(kernel.OrderSearch(shop, seed), size), schedules.reorder))
    share = NETWORK_SHARE if structure.pairs or shop else 1.0
    return special + network_members(structure, layout, share) + filling_members(structure, layout, share)


def filling_members(structure: Structure, layout: Layout, share: float) -> list[Member]:
    def build(seed: int, found_by: str | None = None) -> Searcher[kernel.Filler]:
        searcher = Searcher(kernel.Filler(layout, seed, structure.options), len(structure.program.domains))
        searcher.found_by = found_by
        return searcher

    builder, stages = partial(build, found_by="construction"), structure.stages
    members = [Member("construction", builder, partial(construct, stages), share, until_valid=True, unscored=True)]
    if structure.optimising and not (structure.pairs or structure.shop):
        members.append(Member("refills", build, partial(refill, stages), share, once_valid=True))
    return members


def pairwise_members(structure: Structure) -> list[Member]:
    if (pairs := structure.pairs) is None:
        return []

    def build(seed: int) -> Searcher[kernel.Spins | kernel.FieldSearch]:
        engine = kernel.Spins(structure.bits, seed) if structure.bits else kernel.FieldSearch(pairs, seed)
        return Searcher(engine, len(structure.program.domains), pairs)

    members = [Member("fields", build, schedules.anneal_objective)] if structure.optimising else []
    if structure.constraints:
        members += [
            Member("fields, weighted", build, schedules.break_out, until_valid=True),
            Member("fields, tabu", build, partial(schedules.break_out, fixed=schedules.PLAIN_TABU), until_valid=True),
            Member("fields, penalties", build, schedules.anneal_penalties, until_valid=True),
        ]
    return members


def network_members(structure: Structure, layout: Layout, share: float) -> list[Member]:
    if structure.recurrences and structure.demands:  # Moves solve those equations, so what they miss by is an overload.
        layout = lay_out(structure.program, structure.families, graded=structure.demands)

    def build(kind: type[kernel.LocalSearch], seed: int, slopes: bool = False) -> Searcher[kernel.LocalSearch]:
        engine = kind(layout, seed)
        engine.use(neighbourhoods(structure, engine))
        if slopes and structure.thresholds:
            engine.add_slopes(structure.thresholds)
        return Searcher(engine, len(structure.program.domains))

    metropolis, breakout = partial(build, kernel.Metropolis), partial(build, kernel.Breakout, slopes=True)
    members = []
    if structure.optimising:
        members.append(Member("objective", metropolis, schedules.anneal_objective, share))
        if structure.thresholds:  # Slopes may also mislead, so the member above goes without.
            members.append(Member("slopes", partial(metropolis, slopes=True), schedules.anneal_objective, share))
        if structure.has_resources:
            members.append(Member("prices", partial(build, kernel.Pricing), schedules.anneal_objective, share))
        if structure.constraints and not structure.only_tasks:
            members.append(Member("breakout", breakout, schedules.break_out, share))
    else:  # Where solutions abound, this finds one with small values, which is the kind that people expect.
        members.append(Member("breakout", breakout, schedules.break_out, share, from_zero=True))
    return [*members, Member("penalties", metropolis, schedules.anneal_penalties, share, until_valid=True)]
