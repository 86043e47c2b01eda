"""An engine of the kernel, with the translation between its state and the program's values."""

from __future__ import annotations

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from mzn_qubo.limits import MAGNITUDE
from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.detect.pairs import PairTables
from mzn_qubo.samplers.anneal.engines import kernel

EngineType = TypeVar("EngineType", bound=kernel.Engine, covariant=True)


class Score(NamedTuple):
    """Less is better."""

    broken: int
    objective: int


WORST = Score(MAGNITUDE, MAGNITUDE)
"""That of an engine which has recorded no state."""


class Found(NamedTuple):
    score: Score
    values: Integers  # Only the free variables' are meaningful.
    found_by: str | None = None


class Searcher(Generic[EngineType]):
    """`pairs` is given for an engine that holds positions in those tables, and not values."""

    def __init__(self, engine: EngineType, size: int, pairs: PairTables | None = None) -> None:
        self.engine = engine
        self.size = size
        self.pairs = pairs
        self.found_by: str | None = None  # What to say of its states, if they are not reached by moves.
        if pairs is not None:
            self.variables = np.array(pairs.variables)
            self.firsts = np.cumsum([0, *pairs.sizes[:-1]])
            self.choices = np.concatenate(pairs.values)

    def load(self, values: Integers) -> None:
        if self.pairs is not None:
            taken = np.repeat(values[self.variables], self.pairs.sizes)
            values = np.flatnonzero(self.choices == taken) - self.firsts
        self.engine.load(values)
        self.engine.forget()

    def score(self) -> Score:
        return Score(self.engine.best_broken, self.engine.best_objective)

    def best(self) -> Found:
        values = np.zeros(self.size, np.int64)
        self.engine.read_best(values)
        if self.pairs is not None:
            values[self.variables] = self.choices[self.firsts + values[: len(self.variables)]]
        return Found(self.score(), values, self.found_by)
