"""`--penalty tuned`: weights and prices that suit neal's default settings, written into the matrix.

An exported matrix is sampled as it is, so the solver's adaptation is done beforehand, in two steps:

1. *Settle.* The weights and prices adapt to neal's reads for some rounds, as they do in a search.
2. *Compare.* A group of weights is multiplied by a factor, and the change stays if the reads decode better.

Adaptation alone aims at reads that break no penalty. But decoding computes each defined variable anew, so a read may
break a definition and still be a good solution. Only the comparison sees that.

The run is sized by work and seeded, so the same model and seed always give the same matrix.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo.program import Definition
from mzn_qubo.qubo import Qubo

if TYPE_CHECKING:
    from mzn_qubo.qubo.matrix.sparse import Matrix

Floats = NDArray[np.float64]
Reads = NDArray[np.int8]
Verdict = tuple[int, int]
"""How many codes and constraints a read breaks and, if none, its cost. Less is better."""

NOT_PROVED = (
    "--penalty tuned set the weights by trial, and they are not proved: a ground state need not be valid, or optimal. "
    "Compare samples by their decoded objective, and not by their energy."
)

SWEEPS = 1000  # neal's default.
WORK = 8_000_000
"""Visits to a bit in one trial. Where that is too little for the fewest reads, they are shortened."""
FEWEST_READS, MOST_READS = 4, 32
FEWEST_SWEEPS = 20
COUPLERS_A_VISIT = 100
SETTLING_ROUNDS = 24  # Each takes a third of a trial's reads.
FACTORS = (2.0, 1.4)
MOST_STEPS = 6  # In one direction, for one group and one factor.
DIGITS = 4
"""Binary digits of a weight. Sums of round weights are exact, so terms that should cancel leave no tiny coefficient,
which would stretch neal's range of temperatures."""


class Setting(NamedTuple):
    weights: Floats
    prices: Floats  # One for each sum that `Prices` chose. Empty for none.


class TunedQubo(Qubo):
    """A QUBO whose default weights are tuned, when they are first asked for."""

    def __init__(self, qubo: Qubo) -> None:
        super().__init__(qubo.program, qubo.options, qubo.sparse, qubo.variant)
        self._plain = qubo

    @property
    def assembly(self):  # type: ignore[no-untyped-def, override]
        return self._plain.assembly

    @property
    def expansion(self):  # type: ignore[no-untyped-def, override]
        return self._plain.expansion

    @cached_property
    def _tuned(self) -> tuple[Floats, Matrix]:
        if not self.has_weights:
            return self._plain.default_weights(), self._plain.expand()
        tuner = Tuner(self._plain)
        setting = tuner.compare(tuner.settle())
        return setting.weights, tuner.matrix(setting)

    @property
    def has_weights(self) -> bool:
        return bool(_adjustable(self).any())

    def default_weights(self) -> Floats:
        return self._tuned[0].copy()

    def expand(self, weights: ArrayLike | None = None) -> Matrix:
        return self._tuned[1] if weights is None else super().expand(weights)

    def inexactness(self) -> list[str]:
        return self._plain.inexactness() + [NOT_PROVED] * self.has_weights


def tuned_if_asked(qubo: Qubo) -> Qubo:
    return TunedQubo(qubo) if qubo.options.penalty == "tuned" else qubo


class Tuner:
    def __init__(self, qubo: Qubo) -> None:
        from mzn_qubo.qubo.weights.adaptive import AdaptiveWeights

        self.qubo, self.adaptive, self.adjustable = qubo, AdaptiveWeights(qubo), _adjustable(qubo)
        self.seeds = Random(qubo.options.seed)
        sweeps = WORK / (qubo.bits + len(qubo.expansion.rows) / COUPLERS_A_VISIT)
        self.reads = int(np.clip(sweeps / SWEEPS, FEWEST_READS, MOST_READS))
        self.sweeps = int(np.clip(sweeps / self.reads, FEWEST_SWEEPS, SWEEPS))

    def settle(self) -> Setting:
        """The mean of the later rounds, as each one alone follows the noise of its few reads."""
        adaptive, settings = self.adaptive, []
        for _ in range(SETTLING_ROUNDS):
            prices = adaptive.prices.values if adaptive.prices else np.zeros(0)
            settings.append(Setting(adaptive.weights, prices))
            adaptive.update(self.draw(self.rounded(settings[-1]), max(self.reads // 3, FEWEST_READS // 2)))
        weights, prices = map(np.array, zip(*settings[SETTLING_ROUNDS // 2 :], strict=True))
        return self.rounded(Setting(weights.mean(axis=0), prices.mean(axis=0)))

    def compare(self, settled: Setting) -> Setting:
        best, verdicts = settled, self.trial(settled)
        plain = Setting(self.qubo.safe_weights(), np.zeros(0))
        if not _better(verdicts, tried := self.trial(plain)):
            best, verdicts = plain, tried
        for factor in FACTORS:
            for group in self.groups():
                for step in (1 / factor, factor):
                    start = best
                    for _ in range(MOST_STEPS):
                        moved = self.rounded(best._replace(weights=best.weights * np.where(group, step, 1)))
                        if not _better(tried := self.trial(moved), verdicts):
                            break
                        best, verdicts = moved, tried
                    if best is not start:
                        break
        return best

    def groups(self) -> list[NDArray[np.bool_]]:
        """The weights that move together: all of them, those of the definitions, and those of the codes."""
        weighted, scope = self.qubo.assembly.weighted, self.qubo.assembly.scope
        codes = {scope.validities.get(variable) for variable in self.qubo.program.free_variables()}
        coding = np.array([penalty in codes for penalty in weighted])
        defining = ~coding & [penalty.relation is None or isinstance(penalty.relation, Definition) for penalty in weighted]
        parts = (part & self.adjustable for part in (defining, coding))
        whole = [self.adjustable] if self.qubo.expansion.costs.any() else []  # Without costs only the ratios matter.
        return whole + [part for part in parts if 0 < part.sum() < self.adjustable.sum()]

    def rounded(self, setting: Setting) -> Setting:
        weights = np.where(self.adjustable, _to_step(setting.weights, setting.weights), setting.weights)
        if self.adaptive.prices is None or not len(setting.prices):
            return Setting(weights, setting.prices)
        sizes = np.maximum(np.abs(setting.prices), weights[self.adaptive.prices.owners])
        return Setting(weights, _to_step(setting.prices, sizes / 2))

    def matrix(self, setting: Setting) -> Matrix:
        matrix = self.qubo.expand(setting.weights)
        if self.adaptive.prices is None or not len(setting.prices):
            return matrix
        linear, constant = self.adaptive.prices.terms(matrix.bits, setting.prices)
        return replace(matrix, linear=matrix.linear + linear, offset=matrix.offset + constant)

    def draw(self, setting: Setting, reads: int) -> Reads:
        from dwave.samplers import SimulatedAnnealingSampler

        from mzn_qubo.samplers.flat.backend import reads_of

        bqm, seed = self.matrix(setting).to_bqm(), self.seeds.randrange(2**31)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # It warns of a matrix of zeros.
            found = SimulatedAnnealingSampler().sample(bqm, num_reads=reads, num_sweeps=self.sweeps, seed=seed)
        return reads_of(found, self.qubo.bits)

    def trial(self, setting: Setting) -> list[Verdict]:
        """The verdicts on some reads, the best first."""
        return sorted(map(self.verdict, self.draw(setting, self.reads)))

    def verdict(self, bits: Reads) -> Verdict:
        program, values = self.qubo.program, self.qubo.decode(bits)
        broken = len(self.qubo.decoder.invalid(bits)) + len(program.broken(values))
        return broken, program.objective.value(values) if program.objective and not broken else 0


def _better(ours: list[Verdict], theirs: list[Verdict]) -> bool:
    """Best against best, second against second, and so on. A user keeps the best read, so the first count most."""
    wins = ((one < other) - (one > other) for one, other in zip(ours, theirs, strict=True))
    return sum(win * math.exp(-4 * place / len(ours)) for place, win in enumerate(wins)) > 0


def _adjustable(qubo: Qubo) -> NDArray[np.bool_]:
    """Which weights are ours to set."""
    return np.array([bool(each.terms) and each.origin.weight is None for each in qubo.assembly.weighted], dtype=bool)


def _to_step(values: Floats, sizes: Floats) -> Floats:
    """Each value, rounded to the last digit that a number of its size keeps."""
    steps = np.ldexp(1.0, np.frexp(sizes)[1] - DIGITS)
    rounded: Floats = np.round(values / steps) * steps
    return rounded
