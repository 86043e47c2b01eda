"""What each of many moves would do to a state: alone, and together with one other."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mzn_qubo.samplers.decompose.network.layout import SHORT
from mzn_qubo.samplers.decompose.network.stages import Loads, Stage, Sums
from mzn_qubo.samplers.decompose.network.state import State
from mzn_qubo.samplers.decompose.ragged import NOTHING, Floats, Ints, Mask, distinct, pairs, runs, totals

STAGE_WORK = 1_500
"""What a visit to a stage costs, however few its entries."""
MOST_PAIRS = 150_000
"""Evaluations of a node under two moves, in one stage. Past it, the busiest nodes' couplings are left out."""
AT_ONCE = 2_000
"""Changes that are followed together. The memory needed grows as their square."""
DENSE_CELLS = 100_000
SHIFT = 20
"""A key is a node or a variable shifted left by this, plus a move."""
MOVE = (1 << SHIFT) - 1


class Changes(NamedTuple):
    """Move `moves[k]` adds `amounts[k]` to `variables[k]`."""

    variables: Ints
    moves: Ints
    amounts: Ints

    def only(self, kept: Mask | Ints) -> Changes:
        return Changes(self.variables[kept], self.moves[kept], self.amounts[kept])


class Effects:
    """Follows the moves' changes through the stages, visiting only the nodes that they reach.

    `costs` has each move's exact change in energy. Call `follow` again for other moves, or once the state has changed.
    """

    def __init__(self, state: State) -> None:
        self.state, self.network = state, state.network
        # Each changed variable that a formula may read has a row of `table`, with a column for each move.
        self.table, self.rows = np.zeros(1, np.int64), np.zeros(self.network.size, np.int64)
        self.twin: Effects | None = None
        self.written: list[tuple[Ints, Ints]] = []
        self.read = np.zeros(self.network.size, bool)
        for stage in self.network.stages:
            self.read[stage.inputs.items] |= not isinstance(stage, Sums)

    def follow(self, assigned: Changes, count: int) -> Floats:
        for variables, cells in self.written:
            self.rows[variables], self.table[cells] = 0, 0
        self.written, self.count, self.end = [], count, count
        self._make_room()
        self.assigned, self.costs = assigned, np.zeros(count)
        self.changes: list[Changes] = []
        self.visits: list[tuple[Stage, Ints, Changes]] = []
        self.waiting: dict[int, list[tuple[Ints, Ints]]] = defaultdict(list)
        self._record(assigned)
        while self.waiting:
            number = min(self.waiting)
            keys, amounts = (np.concatenate(column) for column in zip(*self.waiting.pop(number), strict=True))
            self._record(self._visit(self.network.stages[number], keys, amounts))
        return self.costs

    def make(self, move: int) -> None:
        for changes in self.changes:
            variables, _, amounts = changes.only(changes.moves == move)
            self.state.values[variables] += amounts

    def clashes(self) -> Mask:
        """[move, move]: whether both claim the same free variable, or change the same exclusive one."""
        shared = [changes.only(self.network.exclusive[changes.variables]) for changes in self.changes[1:]]
        variables, moves, _ = _joined([self.assigned, *shared])
        order = variables.argsort()
        starts, lengths = runs(variables[order])
        rows = np.arange(len(starts)).repeat(lengths)
        clash: Mask = self._products(rows, moves[order], np.ones(len(rows), np.float32), lengths > 1) > 0
        np.fill_diagonal(clash, False)
        return clash

    def couplings(self, clash: Mask) -> Floats:
        """[move, move]: what two moves cost together, less what each costs alone. See `_squares` for the diagonal."""
        network, couplings = self.network, np.zeros(self.count**2)
        for stage, nodes, changes in self.visits:
            targets = changes.variables
            costly = (network.bounded[targets] & ~network.long[targets]) | (network.price[targets] != 0)
            if (kept := (costly & network.joint[targets] | network.relayed[targets]).nonzero()[0]).size:
                couplings += self._pair_costs(stage, nodes[kept], changes.only(kept), clash.ravel())
        upper = couplings.reshape(self.count, self.count)
        return upper + upper.T + self._squares()

    def _visit(self, stage: Stage, keys: Ints, amounts: Ints) -> Changes:
        values = self.state.values
        self.state.work += STAGE_WORK + stage.effort * len(keys)
        if isinstance(stage, Sums):
            keys, amounts = totals(keys, amounts)
        else:
            keys = distinct(keys)
        nodes, moves = keys >> SHIFT, keys & MOVE
        if isinstance(stage, Loads):
            tasks, left, before = stage.occupied(nodes, values.take)
            again, taken, after = stage.occupied(nodes, partial(self._under, moves))
            keys = np.concatenate([left << SHIFT | moves[tasks], taken << SHIFT | moves[again]])
            self.state.work += len(keys)
            keys, amounts = totals(keys, np.concatenate([-before, after]))
            return Changes(keys >> SHIFT, keys & MOVE, amounts)
        targets = stage.targets[nodes]
        if not isinstance(stage, Sums):
            amounts = stage.evaluate(nodes, partial(self._under, moves)) - values[targets]
        self.visits.append((stage, nodes, Changes(targets, moves, amounts)))
        return self.visits[-1][2]

    def _under(self, moves: Ints, variables: Ints) -> Ints:
        return np.asarray(self.state.values[variables] + self.table[self.rows[variables] + moves])

    def _record(self, changes: Changes) -> None:
        """Add up what the changes cost, and pass them on to the nodes that read them."""
        network = self.network
        self.changes.append(changes := changes.only(changes.amounts.nonzero()[0]))
        variables, moves, amounts = changes
        self.costs += np.bincount(moves, self._costs(variables, amounts), self.count)
        if not network.readers.lengths[variables].any():
            return
        self._write(changes.only(self.read[variables].nonzero()[0]))
        owners, wires = network.readers.places(variables)
        keys = network.wire_nodes[wires] << SHIFT | moves[owners]
        amounts, stages = network.wire_coefficients[wires] * amounts[owners], network.wire_stages[wires]
        reached = np.bincount(stages).nonzero()[0].tolist()
        for number in reached:
            here = slice(None) if len(reached) == 1 else (stages == number).nonzero()[0]
            self.waiting[number].append((keys[here], amounts[here]))

    def _costs(self, variables: Ints, amounts: Ints) -> Floats:
        state = self.state
        costs: Floats = self.network.price[variables] * amounts
        if self.network.bounded[variables].any():
            before = state.values[variables]
            after = before + amounts
            low, high = state.low[variables], state.high[variables]
            out = ((np.minimum(before, after) < low) | (np.maximum(before, after) > high)).nonzero()[0]
            costs[out] += self._penalties(variables[out], amounts[out])
        return costs

    def _penalties(self, variables: Ints, amounts: Ints) -> Floats:
        before = self.state.values[variables]
        return self.state.penalties(variables, before + amounts) - self.state.penalties(variables, before)

    def _write(self, changes: Changes) -> None:
        variables = distinct(changes.variables)
        self.rows[variables] = self.end + self.count * np.arange(len(variables))
        self.end += self.count * len(variables)
        self._make_room()
        cells = self.rows[changes.variables] + changes.moves
        self.table[cells] = changes.amounts
        self.written.append((variables, cells))

    def _make_room(self) -> None:
        if self.end > len(self.table):
            self.table = np.concatenate([self.table, np.zeros(self.end, np.int64)])

    def _pair_costs(self, stage: Stage, nodes: Ints, changes: Changes, clash: Mask) -> Floats:
        """Evaluate each node under each two of the moves that reach it."""
        starts, lengths = runs(nodes)
        sizes = lengths * (lengths - 1) // 2 * stage.effort
        if sizes.sum() > MOST_PAIRS:
            order = sizes.argsort(kind="stable")
            kept = order[sizes[order].cumsum() <= MOST_PAIRS]
            starts, lengths = starts[kept], lengths[kept]
        first, second = pairs(starts, lengths)
        targets, moves, amounts = changes
        cells = moves[first] * self.count + moves[second]
        possible = (~clash[cells]).nonzero()[0]
        self.state.work += STAGE_WORK + len(cells) // 4 + stage.effort * len(possible) // 2
        first, second, cells = first[possible], second[possible], cells[possible]
        if isinstance(stage, Sums):
            together = amounts[first] + amounts[second]
        else:
            ours, theirs, values = moves[first], moves[second], self.state.values

            def read(variables: Ints) -> Ints:
                rows = self.rows[variables]
                return np.asarray(values[variables] + self.table[rows + ours] + self.table[rows + theirs])

            together = stage.evaluate(nodes[first], read) - values[targets[first]]
        alone = self._costs(targets, amounts)
        excess = self._costs(targets[first], together) - alone[first] - alone[second]
        if self.network.relayed[targets].any():
            added = amounts[first] + amounts[second]
            wrong = (self.network.relayed[targets[first]] & (together != added)).nonzero()[0]
            both = np.concatenate([together[wrong], added[wrong]])
            truly, assumed = self._onward_costs(np.tile(targets[first[wrong]], 2), both).reshape(2, -1)
            excess[wrong] += truly - assumed  # The readers take the two changes to add up.
        return np.bincount(cells, excess, self.count**2).astype(float, copy=False)

    def _onward_costs(self, variables: Ints, amounts: Ints) -> Floats:
        """What it would cost the readers of each variable, if it alone changed by its amount."""
        sizes, ranks = np.unique(amounts, return_inverse=True)
        keys, places = np.unique(variables * len(sizes) + ranks, return_inverse=True)
        variables, amounts = keys // max(1, len(sizes)), sizes[keys % max(1, len(sizes))]
        self.twin = self.twin or Effects(self.state)
        costs = -self._costs(variables, amounts)
        for first in range(0, len(keys), AT_ONCE):
            some = slice(first, first + AT_ONCE)
            count = len(keys[some])
            costs[some] += self.twin.follow(Changes(variables[some], np.arange(count), amounts[some]), count)
        self.state.work += 4 * len(places)
        return costs[places]

    def _squares(self) -> Floats | float:
        """Two moves that add a and b to a long sum cost a * b times the curvature of its penalty.

        That is exact for an equation and for an all-different. For an inequality, the curvature is the greatest
        within a typical move or two, or as far away as the bound if the moves that gain could together pass it.

        Exact costs for single moves would not fit those couplings where the sum is uneven, and the sampler would
        exploit the gap. So the diagonal holds what puts each move's cost on the same parabola.
        """
        state, long = self.state, self.network.long & self.network.bounded
        variables, moves, amounts = _joined([changes.only(long[changes.variables]) for changes in self.changes])
        if not len(variables):
            return 0.0
        starts, lengths = runs(variables)
        sums, sizes = variables[starts], amounts.astype(float)
        values = state.values[sums].astype(float)
        step = np.sqrt(np.add.reduceat(sizes**2, starts) / lengths)
        reach = np.add.reduceat(sizes * (self.costs[moves] < 0), starts)
        room = np.where(reach > 0, state.high[sums] - values, values - state.low[sums])
        step = np.where(np.abs(reach) > room, np.maximum(step, room), step)
        curve = np.array([state.penalties(sums, values + steps * step) for steps in range(-2, 3)])
        curvature = np.maximum(np.diff(curve, 2, axis=0).max(axis=0), 0) / step**2
        rows = np.arange(len(sums)).repeat(lengths)
        squares = self._products(rows, moves, sizes * np.sqrt(curvature)[rows], (lengths > 1) & (curvature > 0))
        smooth = ((curve[3] - curve[1]) / (2 * step))[rows] * sizes + curvature[rows] * sizes**2 / 2
        rounded = (self.network.uneven[sums] & (lengths > SHORT))[rows] * (smooth - self._penalties(variables, amounts))
        np.fill_diagonal(squares, np.bincount(moves, rounded, self.count))
        return squares

    def _products(self, rows: Ints, moves: Ints, entries: np.ndarray, wanted: Mask) -> np.ndarray:
        """The transpose of a sparse [row, move] matrix times itself, over the wanted rows."""
        kept, height = wanted[rows].nonzero()[0], int(wanted.sum())
        rows, moves, entries = (wanted.cumsum() - 1)[rows[kept]], moves[kept], entries[kept]
        self.state.work += STAGE_WORK + len(rows)
        if height * self.count > DENSE_CELLS:
            matrix = sparse.csr_array((entries, (rows, moves)), (height, self.count))
            return np.asarray((matrix.T @ matrix).toarray())
        dense = np.zeros((height, self.count), entries.dtype)
        dense[rows, moves] = entries
        return np.asarray(dense.T @ dense)


def _joined(parts: list[Changes]) -> Changes:
    return Changes(*(np.concatenate([NOTHING, *column]) for column in zip(*parts, strict=True)))
