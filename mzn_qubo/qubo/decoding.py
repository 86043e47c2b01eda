"""From any bits to values of the free variables. It works on plain data, so it can be stored."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mzn_qubo.program import Domain, Var


@dataclass(frozen=True, slots=True)
class RegisterMap:
    """On a valid code, value = offset + sum of step * bit."""

    variable: Var
    start: int
    encoding: str
    offset: int
    steps: tuple[int, ...]
    domain: Domain

    def valid(self, bits: list[int]) -> bool:
        code = bits[self.start : self.start + len(self.steps)]
        if self.encoding == "one-hot":
            return sum(code) == 1
        if self.encoding == "domain-wall":
            return code == sorted(code, reverse=True)
        return self.offset + sum(compress(self.steps, code)) in self.domain


@dataclass(frozen=True, slots=True)
class TourMap:
    """A matrix of positions: row t has a bit for each node but the first, set if it is visited at step t + 1."""

    variables: tuple[Var, ...]
    first: int
    start: int

    def valid(self, bits: list[int]) -> bool:
        size = len(self.variables) - 1
        matrix = np.reshape(bits[self.start : self.start + size * size], (size, size))
        return bool((matrix.sum(axis=0) == 1).all() and (matrix.sum(axis=1) == 1).all())

    def read(self, bits: list[int]) -> dict[Var, int]:
        size = len(self.variables) - 1
        waiting = dict.fromkeys(range(1, size + 1))
        visits: list[int | None] = []
        for row in range(self.start, self.start + size * size, size):
            node = next(
                (node for node in compress(range(1, size + 1), bits[row : row + size]) if node in waiting), None
            )
            visits.append(node)
            if node is not None:
                del waiting[node]
        missed = iter(waiting)
        order = [0, *(node or next(missed) for node in visits)]
        return {self.variables[node]: after + self.first for node, after in zip(order, [*order[1:], 0], strict=True)}


def _spread(group: list[RegisterMap], values: dict[Var, int]) -> None:
    """Make a permutation of values that crowd, in the same order: 1, 1, 4, 4 become 1, 2, 3, 4."""
    wanted = Domain.union(register.domain for register in group)
    if wanted.size == len(group):
        ranked = list(zip(sorted(group, key=lambda register: values[register.variable]), wanted, strict=True))
        if all(value in register.domain for register, value in ranked):
            values.update((register.variable, value) for register, value in ranked)


@dataclass(frozen=True)
class Decoder:
    """Invalid codes are repaired, so that a nearly valid sample is not wasted.

    A sum of steps goes to the nearest value of the domain. A one-hot register takes one of the values
    whose bits are set, or any if none is, and prefers one that its rivals in an all-different leave free.
    Domain walls that should be a permutation take their ranks.
    """

    bits: int
    registers: tuple[RegisterMap, ...]
    tours: tuple[TourMap, ...]
    rivals: tuple[tuple[Var, ...], ...]

    @cached_property
    def _groups(self) -> dict[Var, list[tuple[Var, ...]]]:
        groups = defaultdict(list)
        for group in self.rivals:
            for variable in group:
                groups[variable].append(group)
        return groups

    @cached_property
    def _walls(self) -> list[list[RegisterMap]]:
        """The all-different groups that consist of domain walls."""
        walls = {r.variable: r for r in self.registers if r.encoding == "domain-wall" and len(r.steps) > 1}
        return [[walls[v] for v in group] for group in self.rivals if all(v in walls for v in group)]

    def _listed(self, sample: ArrayLike) -> list[int]:
        array = np.asarray(sample)
        if array.shape != (self.bits,):
            raise ValueError(f"a sample must have {self.bits} bits, and this one has the shape {array.shape}")
        bits: list[int] = (array > 0).tolist()
        return bits

    def invalid(self, sample: ArrayLike) -> list[Var]:
        """The variables whose codes `read` has to repair."""
        bits = self._listed(sample)
        variables = [register.variable for register in self.registers if not register.valid(bits)]
        return variables + [variable for tour in self.tours if not tour.valid(bits) for variable in tour.variables]

    def read(self, sample: ArrayLike) -> dict[Var, int]:
        bits = self._listed(sample)
        values: dict[Var, int] = {}
        doubtful: list[tuple[RegisterMap, list[int]]] = []
        for register in self.registers:
            steps = list(compress(register.steps, bits[register.start : register.start + len(register.steps)]))
            if register.encoding == "one-hot" and len(steps) != 1:
                doubtful.append((register, steps or list(register.steps)))
            else:
                values[register.variable] = register.domain.nearest(register.offset + sum(steps))
        for register, steps in sorted(doubtful, key=lambda item: len(item[1])):
            taken = {values.get(rival) for group in self._groups.get(register.variable, ()) for rival in group}
            values[register.variable] = min((register.offset + step for step in steps), key=taken.__contains__)
        for group in self._walls:
            _spread(group, values)
        for tour in self.tours:
            values.update(tour.read(bits))
        return values

    def as_data(self) -> dict[str, Any]:
        """Lists and integers, for JSON."""
        return {
            "bits": self.bits,
            "registers": [
                [r.variable, r.start, r.encoding, r.offset, list(r.steps), [list(pair) for pair in r.domain.intervals]]
                for r in self.registers
            ],
            "tours": [[list(tour.variables), tour.first, tour.start] for tour in self.tours],
            "rivals": [list(group) for group in self.rivals],
        }

    @staticmethod
    def from_data(data: Mapping[str, Any]) -> Decoder:
        """Raises `KeyError`, `TypeError` or `ValueError` if the data is not what `as_data` gives."""
        registers = tuple(
            RegisterMap(int(v), int(start), str(code), int(offset), tuple(map(int, steps)), Domain.joining(intervals))
            for v, start, code, offset, steps, intervals in data["registers"]
        )
        tours = tuple(TourMap(tuple(map(int, nodes)), int(first), int(start)) for nodes, first, start in data["tours"])
        spans = [(register.start, len(register.steps)) for register in registers]
        spans += [(tour.start, (len(tour.variables) - 1) ** 2) for tour in tours]
        if not all(start >= 0 and 0 < width <= data["bits"] - start for start, width in spans):
            raise ValueError("a register lies outside the bits")
        return Decoder(int(data["bits"]), registers, tours, tuple(tuple(map(int, group)) for group in data["rivals"]))
