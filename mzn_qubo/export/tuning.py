"""`--penalty tuned`: weights and prices that suit neal's default settings, written into the matrix.

An exported matrix is sampled as it is, so the solver's adaptation is done beforehand, in two steps:

1. *Settle.* The weights and prices adapt to neal's reads for some rounds, as they do in a search.
2. *Compare.* A group of weights is multiplied by a factor, and the change stays if the reads decode better.

Decoding computes each defined variable anew, so a read may break a definition and still be a good solution. So the
weights are also settled with the definitions *loose*. A maximum then sinks below its terms and pulls on all of them,
where otherwise only the worst would feel anything. The safe weights compete too.

The run is sized by work and seeded, so the same model and seed always give the same matrix.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from functools import cached_property
from itertools import product
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo.program import Definition
from mzn_qubo.qubo import Qubo

if TYPE_CHECKING:
    from mzn_qubo.qubo.assembly import Assembly
    from mzn_qubo.qubo.matrix.expansion import Expansion
    from mzn_qubo.qubo.matrix.sparse import Matrix
    from mzn_qubo.qubo.weights.prices import Prices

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
LOOSE = 1 / 64  # Of a definition's usual weight.
FACTORS = (2.0, 1.4)
MOST_STEPS = 6  # In one direction, for one group and one factor.
DIGITS = 4
"""Binary digits of a weight. Sums of round weights are exact, so terms that should cancel leave no tiny coefficient,
which would stretch neal's range of temperatures."""


class Setting(NamedTuple):
    weights: Floats
    priced: Prices | None = None  # The sums that have prices.
    prices: Floats = np.zeros(0)

    def matrix(self, qubo: Qubo) -> Matrix:
        matrix = qubo.expand(self.weights)
        if self.priced is None:
            return matrix
        linear, constant = self.priced.terms(matrix.bits, self.prices)
        return replace(matrix, linear=matrix.linear + linear, offset=matrix.offset + constant)


class TunedQubo(Qubo):
    """A QUBO whose default weights are tuned, when they are first asked for."""

    def __init__(self, qubo: Qubo) -> None:
        super().__init__(qubo.program, qubo.options, qubo.sparse, qubo.variant)
        self._plain = qubo

    @cached_property
    def assembly(self) -> Assembly:
        return self._plain.assembly

    @cached_property
    def expansion(self) -> Expansion:
        return self._plain.expansion

    @cached_property
    def _setting(self) -> Setting:
        return Tuner(self._plain).best() if _adjustable(self).any() else Setting(self.safe_weights())

    def default_weights(self) -> Floats:
        return self._setting.weights.copy()

    def expand(self, weights: ArrayLike | None = None) -> Matrix:
        return self._setting.matrix(self._plain) if weights is None else super().expand(weights)

    def inexactness(self) -> list[str]:
        return self._plain.inexactness() + ([NOT_PROVED] if _adjustable(self).any() else [])


def tuned_if_asked(qubo: Qubo) -> Qubo:
    return TunedQubo(qubo) if qubo.options.penalty == "tuned" else qubo


class Tuner:
    def __init__(self, qubo: Qubo) -> None:
        self.qubo, self.seeds = qubo, Random(qubo.options.seed)
        sweeps = WORK / (qubo.bits + len(qubo.expansion.rows) / COUPLERS_A_VISIT + 1)
        self.reads = int(np.clip(sweeps / SWEEPS, FEWEST_READS, MOST_READS))
        self.sweeps = int(np.clip(sweeps / self.reads, FEWEST_SWEEPS, SWEEPS))
        self.optimising = bool(qubo.expansion.costs.any())

        weighted, scope = qubo.assembly.weighted, qubo.assembly.scope
        codes = {scope.validities.get(variable) for variable in qubo.program.free_variables()}
        derived = [penalty.relation is None or isinstance(penalty.relation, Definition) for penalty in weighted]
        self.adjustable = _adjustable(qubo)
        self.coding = self.adjustable & [penalty in codes for penalty in weighted]  # Keep the free variables valid.
        self.defining = self.adjustable & ~self.coding & derived  # Tie down what decoding computes anew.

    def best(self) -> Setting:
        starts = [self.settle()]
        if self.qubo.expand().exact:
            starts.insert(0, Setting(self.qubo.safe_weights()))
        if self.optimising and self.defining.any():
            starts.append(self.settle(loose=True))
        best, verdicts = starts[0], self.trial(starts[0])
        for start in starts[1:]:
            if _better(tried := self.trial(start), verdicts):
                best, verdicts = start, tried
        groups = [part for part in (self.defining, self.coding) if 0 < part.sum() < self.adjustable.sum()]
        if self.optimising:  # Without costs only the ratios matter.
            groups.insert(0, self.adjustable)
        for factor, group in product(FACTORS, groups):
            best, verdicts = self.climb(best, verdicts, group, factor)
        return best

    def settle(self, loose: bool = False) -> Setting:
        """The mean of the later rounds, as each one alone follows the noise of its few reads."""
        from mzn_qubo.qubo.weights.adaptive import AdaptiveWeights

        adaptive, settings = AdaptiveWeights(self.qubo), []
        if loose:
            adaptive.excuse(self.defining, LOOSE)
        for _ in range(SETTLING_ROUNDS):
            prices = adaptive.prices.values if adaptive.prices else np.zeros(0)
            settings.append(Setting(adaptive.weights, adaptive.prices, prices))
            adaptive.update(self.draw(self.rounded(settings[-1]), max(self.reads // 3, FEWEST_READS // 2)))
        later = settings[SETTLING_ROUNDS // 2 :]
        weights = np.where(self.adjustable, np.mean([each.weights for each in later], axis=0), adaptive.weights)
        return self.rounded(Setting(weights, adaptive.prices, np.mean([each.prices for each in later], axis=0)))

    def climb(
        self, start: Setting, verdicts: list[Verdict], group: NDArray[np.bool_], factor: float
    ) -> tuple[Setting, list[Verdict]]:
        """Lower a group's weights while that helps or, if it does not, raise them."""
        best = start
        for step in (1 / factor, factor):
            for _ in range(MOST_STEPS):
                moved = self.rounded(best._replace(weights=best.weights * np.where(group, step, 1)))
                if not _better(tried := self.trial(moved), verdicts):
                    break
                best, verdicts = moved, tried
            if best is not start:
                break
        return best, verdicts

    def rounded(self, setting: Setting) -> Setting:
        weights = np.where(self.adjustable, _to_step(setting.weights, setting.weights), setting.weights)
        if setting.priced is None:
            return Setting(weights)
        sizes = np.maximum(np.abs(setting.prices), weights[setting.priced.owners])
        return Setting(weights, setting.priced, _to_step(setting.prices, sizes / 2))

    def draw(self, setting: Setting, reads: int) -> Reads:
        from dwave.samplers import SimulatedAnnealingSampler

        from mzn_qubo.samplers.flat.backend import reads_of

        bqm, seed = setting.matrix(self.qubo).to_bqm(), self.seeds.randrange(2**31)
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
