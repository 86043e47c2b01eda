"""The order that tasks have now, and how early or late each could be in that order."""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple

import numpy as np

from mzn_qubo.program import AnyOf, Cumulative, Linear, Relation
from mzn_qubo.samplers.decompose.moves.space import Space
from mzn_qubo.samplers.decompose.ragged import Ints, Lists, Mask, run_starts

MOST_RIVALS = 200_000
"""Ordered pairs of tasks on shared resources. Resources past this are left out."""


class Arcs(NamedTuple):
    """time[after] >= time[before] + gap, where the tasks are numbered from 0."""

    before: Ints
    after: Ints
    gap: Ints

    def only(self, kept: Mask | Ints) -> Arcs:
        return Arcs(self.before[kept], self.after[kept], self.gap[kept])

    def mirrored(self) -> Arcs:
        """The same arcs, for time that runs backwards."""
        return Arcs(self.after, self.before, self.gap)

    def excess(self, times: Ints) -> Ints:
        return times[self.before] + self.gap - times[self.after]

    def earliest(self, least: Ints) -> Ints | None:
        """The least times from `least` on that meet every arc, or None if the arcs form a cycle."""
        ordered, times = self.only(self.after.argsort()), least.copy()
        starts = run_starts(ordered.after)
        tasks = ordered.after[starts]
        for _ in range(len(times) + 1):
            needed = np.maximum(np.maximum.reduceat(times[ordered.before] + ordered.gap, starts), least[tasks])
            if (needed == times[tasks]).all():
                return times
            times[tasks] = needed
        return None

    def without_each(self, times: Ints, least: Ints) -> Ints:
        """For each arc, the earliest time of its `after` if that arc alone were gone. `times` are the earliest."""
        needed = times[self.before] + self.gap
        tight = needed == times[self.after]
        sole = tight & (np.bincount(self.after[tight], minlength=len(times))[self.after] == 1)
        second = least.copy()
        np.maximum.at(second, self.after[~sole], needed[~sole])
        return np.where(sole, second[self.after], times[self.after])


class Precedences:
    """A *task* is a free variable in a constraint `x + gap <= y`, in a choice between such, or on a resource."""

    def __init__(self, space: Space) -> None:
        program, loose = space.program, set(space.free[~space.tied[space.free]].tolist())

        def arc(row: Relation) -> tuple[int, int, int] | None:
            if isinstance(row, Linear) and row.operator == "<=" and row.coefficients in ((1, -1), (-1, 1)):
                before, after = row.variables[:: row.coefficients[0]]
                return (before, after, -row.constant) if {before, after} <= loose else None
            return None

        required, choices = [], []
        rivals: list[tuple[int, int, int]] = []
        for relation in program.relations:
            if one := arc(relation):
                required.append(one)
            elif isinstance(relation, AnyOf) and len(options := [*filter(None, map(arc, relation.alternatives))]) > 1:
                choices.append(options)
            elif isinstance(relation, Cumulative) and len(rivals) + len(relation.starts) ** 2 <= MOST_RIVALS:
                tasks = [task for task in zip(relation.starts, relation.durations, strict=True) if task[0] in loose]
                rivals += [(start, other, length) for start, length in tasks for other, _ in tasks if other != start]
        tables = [np.array(rows, np.int64).reshape(-1, 3) for rows in (required, [*chain(*choices)], rivals)]
        self.tasks = np.unique(np.concatenate([table[:, :2].ravel() for table in tables]))
        self.required, self.options, self.rivals = (
            Arcs(self.tasks.searchsorted(table[:, 0]), self.tasks.searchsorted(table[:, 1]), table[:, 2])
            for table in tables
        )  # A rival's gap is the variable that holds its duration.
        self.choices = Lists.of([range(len(options)) for options in choices])
        self.contested = bool(choices or rivals)

    def chosen(self, values: Ints) -> Arcs:
        """Of each choice, the arc that is nearest to holding; and an arc between rivals that do not overlap."""
        times = values[self.tasks]
        pushed = self.required.earliest(times)
        times = times if pushed is None else pushed
        excess, owners = self.options.excess(times), self.choices.owners()
        least = (excess == np.minimum.reduceat(excess, self.choices.starts)[owners]).nonzero()[0]
        options = self.options.only(least[run_starts(owners[least])])
        rivals = self.rivals._replace(gap=values[self.rivals.gap])
        return joined(options, rivals.only(rivals.excess(times) <= 0))


def joined(first: Arcs, second: Arcs) -> Arcs:
    return Arcs(*map(np.concatenate, zip(first, second, strict=True)))
