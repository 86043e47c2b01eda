"""From a CQM's samples to values of the free variables. It works on plain data, so it can be stored."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mzn_qubo.program import Domain, Program, Var


class Reading(NamedTuple):
    """value = offset + sum of step * sample[place]."""

    variable: Var
    domain: Domain
    offset: int
    places: Sequence[int]
    steps: Sequence[int]
    one_hot: Sequence[int]  # The places of which exactly one holds 1, if the variable is one-hot.

    def value(self, sample: Sequence[int]) -> int:
        return self.offset + sum(step * sample[place] for place, step in zip(self.places, self.steps, strict=True))

    def valid(self, sample: Sequence[int]) -> bool:
        if self.one_hot and [sample[place] for place in self.one_hot if sample[place]] != [1]:
            return False
        return self.value(sample) in self.domain


@dataclass(frozen=True)
class Layout:
    """A sample is a row of whole numbers, in the order of `labels`."""

    labels: Sequence[str]
    readings: Sequence[Reading]

    def invalid(self, sample: Any) -> list[Var]:
        """The variables that `read` has to repair."""
        row = sample.tolist()
        return [reading.variable for reading in self.readings if not reading.valid(row)]

    def read(self, sample: Any) -> dict[Var, int]:
        row = sample.tolist()
        return {reading.variable: reading.domain.nearest(reading.value(row)) for reading in self.readings}

    def decode(self, sample: Any, program: Program) -> list[int]:
        """A value for each of the program's variables."""
        free = self.read(sample)
        return program.derive([free.get(variable, domain.low) for variable, domain in enumerate(program.domains)])

    def as_data(self) -> dict[str, Any]:
        readings = [{**reading._asdict(), "domain": reading.domain.intervals} for reading in self.readings]
        return {"labels": self.labels, "readings": readings}

    @staticmethod
    def from_data(data: Mapping[str, Any]) -> Layout:
        readings = [Reading(**{**item, "domain": Domain.joining(item["domain"])}) for item in data["readings"]]
        return Layout(data["labels"], readings)
