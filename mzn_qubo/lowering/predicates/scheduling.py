"""Tasks and boxes that may not overlap, and tasks that share a resource."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial

from mzn_qubo.lowering.core.arguments import BOOL, VAR_INT, VAR_INTS, same_length
from mzn_qubo.lowering.core.builder import Builder, check_expansion
from mzn_qubo.lowering.core.registry import lowers
from mzn_qubo.program import INFINITY, AllDifferent, AnyOf, Cumulative, Linear, Var

HORIZON = 100_000
"""A resource is followed instant by instant up to this, and beyond it only at the start of each task."""

Extent = tuple[Var, Var]
"""A start and a length."""


def _before(builder: Builder, first: Extent, second: Extent) -> Linear:
    return builder.linear(((1, first[0]), (1, first[1]), (-1, second[0])), "<=", 0)


def _emptiness(builder: Builder, length: Var) -> Linear:
    if builder.domains[length].low >= 0:
        return builder.linear([(1, length)], "<=", 0)
    return builder.linear([(-1, builder.indicator(length, 0))], "<=", -1)


def _may_overlap(builder: Builder, extents: Sequence[Extent], check: Callable[[int], None]) -> list[tuple[int, int]]:
    """The pairs of places i < j, in order, but for those where the domains make one end before the other starts.

    `check` is given their number before they are listed.
    """
    domains = builder.domains
    order = sorted(range(len(extents)), key=lambda i: domains[extents[i][0]].low)
    earliest = [domains[extents[i][0]].low for i in order]
    rivals = []  # For each in that order, the later ones that can start before it ends.
    for rank, i in enumerate(order, 1):
        highs = [domains[x].high for x in extents[i]]
        end = math.inf if INFINITY in highs else sum(highs)
        rivals.append(range(rank, bisect_left(earliest, end)))
    check(sum(map(len, rivals)))
    pairs = ((i, order[rank]) for i, ranks in zip(order, rivals, strict=True) for rank in ranks)
    return sorted((i, j) if i < j else (j, i) for i, j in pairs)


def _keep_apart(builder: Builder, boxes: Sequence[Sequence[Extent]], strict: bool) -> None:
    """Each pair is apart along some axis. Unless strict, a box with a side of 0 may lie anywhere."""
    excused = []
    for box in boxes:
        flat = [] if strict else [length for _, length in box if 0 in builder.domains[length]]
        if not any(builder.domains[length].fixed for length in flat):
            excused.append((box, [_emptiness(builder, length) for length in flat]))
    check = partial(check_expansion, what="pairs to keep apart", advice="Split it into groups that can overlap.")
    for i, j in _may_overlap(builder, [box[0] for box, _ in excused], check):
        (a, a_excuses), (b, b_excuses) = excused[i], excused[j]
        alternatives = []
        for ours, theirs in zip(a, b, strict=True):
            alternatives += [_before(builder, ours, theirs), _before(builder, theirs, ours)]
        builder.require(AnyOf((*alternatives, *a_excuses, *b_excuses)))


@lowers("qubo_disjunctive", VAR_INTS, VAR_INTS, BOOL)
def disjunctive(builder: Builder, starts: tuple[Var, ...], durations: Sequence[Var], strict: bool) -> None:
    same_length(starts, durations)
    for duration in durations:
        builder.at_least(duration, 0)
    if all(builder.domains[duration].intervals == ((1, 1),) for duration in durations):
        builder.require(AllDifferent(starts))
    else:
        _keep_apart(builder, [[task] for task in zip(starts, durations, strict=True)], strict)


@lowers("qubo_diffn", VAR_INTS, VAR_INTS, VAR_INTS, VAR_INTS, BOOL)
def diffn(
    builder: Builder, xs: Sequence[Var], ys: Sequence[Var], widths: Sequence[Var], heights: Sequence[Var], strict: bool
) -> None:
    same_length(xs, ys, widths, heights)
    _keep_apart(builder, [[(x, w), (y, h)] for x, y, w, h in zip(xs, ys, widths, heights, strict=True)], strict)


@lowers("qubo_cumulative", VAR_INTS, VAR_INTS, VAR_INTS, VAR_INT)
def cumulative(
    builder: Builder, starts: Sequence[Var], durations: Sequence[Var], demands: Sequence[Var], capacity: Var
) -> None:
    same_length(starts, durations, demands)
    for x in (*durations, *demands, capacity):
        builder.at_least(x, 0)
    domains = builder.domains
    tasks = [(s, d, r) for s, d, r in zip(starts, durations, demands, strict=True) if domains[d].high * domains[r].high]
    if not tasks:
        return
    horizon = max(domains[s].high + domains[d].high for s, d, _ in tasks) - min(domains[s].low for s, _, _ in tasks)
    if horizon <= HORIZON:
        starts, durations, demands = zip(*tasks, strict=True)
        builder.require(Cumulative(starts, durations, demands, capacity))
        return
    advice = f"Use a unit of time that brings the horizon within {HORIZON:,}."
    extents = [(s, d) for s, d, _ in tasks]
    pairs = _may_overlap(builder, extents, lambda n: check_expansion(2 * n + len(tasks), "pairs of tasks", advice))
    nearby = [[i] for i in range(len(tasks))]
    for i, j in pairs:
        nearby[i].append(j)
        nearby[j].append(i)
    for (instant, _, _), others in zip(tasks, nearby, strict=True):
        load = [(-1, capacity)]
        for start, duration, demand in (tasks[j] for j in sorted(others)):
            begun = [] if start == instant else [builder.test([(1, start), (-1, instant)], "<=", 0)]
            gap = [] if start == instant else [(1, instant), (-1, start)]
            running = builder.all_of([*begun, builder.test([*gap, (-1, duration)], "<=", -1)])
            load.append(
                (domains[demand].low, running) if domains[demand].fixed else (1, builder.product(demand, running))
            )
        builder.require(builder.linear(load, "<=", 0))
