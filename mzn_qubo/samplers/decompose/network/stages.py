"""A stage computes many variables that have the same kind of formula. Each of its formulas is a *node*.

A variable may stray outside its domain, at a cost. So each formula gives some value for any inputs.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mzn_qubo.program import Table
from mzn_qubo.samplers.decompose.network.domains import Domains
from mzn_qubo.samplers.decompose.ragged import Floats, Ints, Lists, ranges

Read = Callable[[Ints], Ints]
"""The values of some variables: one variable for each of the nodes that are being evaluated."""


class Node(NamedTuple):
    kind: type[Stage]
    target: int
    inputs: tuple[int, ...]
    constant: Any = None  # Whatever else the kind's formula needs.
    variant: Hashable = None  # Only nodes of one kind and variant share a stage.


class Stage:
    effort = 1
    """The work of evaluating one node, beside that of looking up a table."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.targets = np.array([node.target for node in nodes], np.int64)
        self.inputs = Lists.of([node.inputs for node in nodes])
        self.variant: Any = nodes[0].variant
        width = int(self.inputs.lengths.min())
        self.columns = [self.inputs.items[self.inputs.starts + place] for place in range(width)]
        self.keep([node.constant for node in nodes])

    def keep(self, constants: list[Any]) -> None:
        """Store the nodes' constants as arrays."""

    def evaluate(self, nodes: Ints, read: Read) -> Ints:
        raise NotImplementedError

    def compute(self, values: Ints) -> None:
        """Set every target."""
        values[self.targets] = self.evaluate(np.arange(len(self.targets)), values.take)

    def blame(self, values: Ints, blame: Floats) -> None:
        """Share each target's blame among its inputs."""
        shares = self.shares(values, blame) / np.maximum(self.inputs.lengths, 1)
        nodes = shares.nonzero()[0]
        owners, places = self.inputs.places(nodes)
        np.add.at(blame, self.inputs.items[places], shares[nodes][owners])

    def shares(self, values: Ints, blame: Floats) -> Floats:
        return blame[self.targets]


class Sums(Stage):
    """The constant is (coefficients, offset). A sum follows its inputs' changes, and is not evaluated again."""

    def keep(self, constants: list[Any]) -> None:
        self.coefficients = Lists.of([coefficients for coefficients, _ in constants]).items
        self.offsets = np.array([offset for _, offset in constants], np.int64)

    def compute(self, values: Ints) -> None:
        values[self.targets] = self.offsets
        np.add.at(values, self.targets[self.inputs.owners()], self.coefficients * values[self.inputs.items])

    def blame(self, values: Ints, blame: Floats) -> None:
        """Most of it goes to the terms that are not zero, of which a count has few."""
        nodes = blame[self.targets].nonzero()[0]
        owners, places = self.inputs.places(nodes)
        inputs = self.inputs.items[places]
        shares = (values[inputs] != 0) + 1 / self.inputs.lengths[nodes][owners]
        np.add.at(
            blame,
            inputs,
            shares * (blame[self.targets[nodes]] / np.bincount(owners, shares, len(nodes)).clip(1))[owners],
        )


class Lookups(Stage):
    """The constant is (table, the input that stands for the first cell on each axis)."""

    def keep(self, constants: list[Any]) -> None:
        tables: list[Table] = list(dict.fromkeys(table for table, _ in constants))
        numbers = {table: number for number, table in enumerate(tables)}
        which = np.array([numbers[table] for table, _ in constants])
        sizes = np.array([table.cells.size for table in tables])
        self.cells: Ints = np.concatenate([table.cells.ravel() for table in tables])
        self.starts = (sizes.cumsum() - sizes)[which]
        self.lengths = np.array([table.cells.shape for table in tables])[which].T.copy()
        self.firsts = np.array([firsts for _, firsts in constants], np.int64).T.copy()

    def evaluate(self, nodes: Ints, read: Read) -> Ints:
        cell = read(self.columns[0][nodes]) - self.firsts[0][nodes]
        if len(self.columns) == 2:
            cell = cell * self.lengths[1][nodes] + read(self.columns[1][nodes]) - self.firsts[1][nodes]
        return np.asarray(self.cells.take(self.starts[nodes] + cell, mode="clip"))


class Positions(Stage):
    """The input's position in a domain, which is the constant."""

    def keep(self, constants: list[Any]) -> None:
        self.domains = Domains(constants)

    def evaluate(self, nodes: Ints, read: Read) -> Ints:
        return self.domains.positions(nodes, read(self.columns[0][nodes]))


class Memberships(Positions):
    """1 if the input is in the domain, else 0."""

    def evaluate(self, nodes: Ints, read: Read) -> Ints:
        return self.domains.contain(nodes, read(self.columns[0][nodes])).astype(np.int64)


class Comparisons(Stage):
    """1 if `input <variant> constant`, else 0."""

    def keep(self, constants: list[Any]) -> None:
        self.bounds = np.array(constants, np.int64)
        self.test = {"<=": np.less_equal, "==": np.equal, "!=": np.not_equal}[self.variant]

    def evaluate(self, nodes: Ints, read: Read) -> Ints:
        return np.asarray(self.test(read(self.columns[0][nodes]), self.bounds[nodes]), np.int64)


class Folds(Stage):
    """The variant is (a function of two arrays, the number of inputs), such as (np.maximum, 4)."""

    def evaluate(self, nodes: Ints, read: Read) -> Ints:
        result = read(self.columns[0][nodes])
        for column in self.columns[1:]:
            result = self.variant[0](result, read(column[nodes]))
        return result


def quotient(dividend: Ints, divisor: Ints) -> Ints:
    return np.asarray(np.abs(dividend) // np.maximum(np.abs(divisor), 1) * np.sign(dividend) * np.sign(divisor))


class Elements(Stage):
    """The inputs are the index and then the items. The constant is the first index."""

    def keep(self, constants: list[Any]) -> None:
        self.firsts = np.array(constants, np.int64)

    def evaluate(self, nodes: Ints, read: Read) -> Ints:
        place = (read(self.columns[0][nodes]) - self.firsts[nodes]).clip(0, self.inputs.lengths[nodes] - 2)
        return read(self.inputs.items[self.inputs.starts[nodes] + 1 + place])


class Distances(Stage):
    """In how many places the inputs differ from the nearest row. The variant is the rows."""

    CELLS = 2**22
    """Nodes times rows that are compared at once."""

    def keep(self, constants: list[Any]) -> None:
        self.rows = np.array(self.variant, np.int64)
        self.effort = 1 + self.rows.size // 40

    def evaluate(self, nodes: Ints, read: Read) -> Ints:
        taken = [read(column[nodes])[:, None] for column in self.columns]
        least, step = np.full(len(nodes), len(taken)), max(1, self.CELLS // max(1, len(nodes)))
        for first in range(0, len(self.rows), step):
            rows = self.rows[first : first + step]
            misses = np.zeros((len(nodes), len(rows)), np.int16)
            for ours, theirs in zip(taken, rows.T, strict=True):
                misses += ours != theirs
            least = np.minimum(least, misses.min(axis=1))
        return least


class Loads(Stage):
    """Tasks, with the inputs (start, duration, demand). A task adds its demand to one variable for each instant.

    The target is the first of its resource's variables, and the constant is (their number, the first instant).
    Instants wrap around, so that a resource can have fewer variables than instants.
    """

    def keep(self, constants: list[Any]) -> None:
        self.spans, self.origins = np.array(constants, np.int64).T

    def occupied(self, nodes: Ints, read: Read) -> tuple[Ints, Ints, Ints]:
        """For each instant of these tasks: the task's place among them, the instant's variable, and the demand."""
        start, duration, demand = (read(column[nodes]) for column in self.columns)
        spans = self.spans[nodes]
        owners, instants = ranges(start - self.origins[nodes], np.minimum(np.maximum(duration, 0), spans))
        return owners, self.targets[nodes][owners] + instants % spans[owners], demand[owners]

    def compute(self, values: Ints) -> None:
        _, instants, demands = self.occupied(np.arange(len(self.targets)), values.take)
        np.add.at(values, instants, demands)

    def shares(self, values: Ints, blame: Floats) -> Floats:
        owners, instants, _ = self.occupied(np.arange(len(self.targets)), values.take)
        return np.bincount(owners, blame[instants], len(self.targets)).astype(float)
