"""The QUBO of a program. Nothing is built, or even imported, until somebody asks for it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo.errors import QuboError
from mzn_qubo.qubo.variant import STANDARD, Variant

if TYPE_CHECKING:
    from mzn_qubo.options import Options
    from mzn_qubo.program import Program, Values
    from mzn_qubo.qubo.algebra.penalty import Penalty
    from mzn_qubo.qubo.assembly import Assembly
    from mzn_qubo.qubo.decoding import Decoder
    from mzn_qubo.qubo.matrix.expansion import Expansion
    from mzn_qubo.qubo.matrix.sparse import Matrix

# What `statistics` may spend: each is about a tenth of a second.
_CHEAP_RELATIONS = 5_000
_CHEAP_WORK = 120_000
_CHEAP_TERMS = 400_000


class Qubo:
    """objective + sum of weight * penalty, over the bits 0 .. bits - 1.

    Weights are arrays with one entry for each of `penalties`, then one for each of `validities`.
    Whatever needs the bits raises `QuboError` if the model is past one of the limits.
    """

    def __init__(self, program: Program, options: Options, sparse: bool = False, variant: Variant = STANDARD) -> None:
        self.program = program
        self.options = options
        self.sparse = sparse
        self.variant = variant

    @cached_property
    def assembly(self) -> Assembly:
        from mzn_qubo.qubo.conditioning import conditioned

        return conditioned(self.program, self.options, self.sparse, variant=self.variant)

    @cached_property
    def expansion(self) -> Expansion:
        from mzn_qubo.qubo.matrix.expansion import Expansion

        return Expansion(self.assembly)

    @cached_property
    def decoder(self) -> Decoder:
        return self.assembly.decoder()

    @cached_property
    def labels(self) -> list[str]:
        """A distinct name for each bit, such as `row[3]=5`."""
        return self.assembly.layout.labels()

    @property
    def bits(self) -> int:
        return self.assembly.layout.size

    @property
    def penalties(self) -> list[Penalty]:
        """One for each of the program's relations, in order."""
        return self.assembly.penalties

    @property
    def validities(self) -> list[Penalty]:
        """Those that keep registers and shared products meaningful. They are zero at any lifted state."""
        return self.assembly.validities

    def lift(self, values: Values) -> NDArray[np.int8]:
        """The bits of derived values. There each penalty is zero exactly if its relation holds."""
        return np.array(self.assembly.layout.lift(values), dtype=np.int8)

    def decode(self, bits: ArrayLike) -> list[int]:
        """Derived values for any bits. Invalid codes are repaired."""
        read = self.decoder.read(bits)
        return self.program.derive([read.get(v, domain.low) for v, domain in enumerate(self.program.domains)])

    @cached_property
    def _safe_weights(self) -> NDArray[np.float64]:
        from mzn_qubo.qubo.safe_weights import safe_weights

        return safe_weights(self.assembly, self.expansion)

    def safe_weights(self) -> NDArray[np.float64]:
        """Weights under which every ground state is an optimum, unless the model sets its own.

        They are raised to withstand the greatest `Penalty.pressure`, which a sampler would escape by breaking them.
        """
        pressures = np.array([penalty.pressure for penalty in self.assembly.weighted], dtype=np.int64)
        return self._with_requested(self._safe_weights * (pressures.max(initial=1) // pressures))

    def default_weights(self) -> NDArray[np.float64]:
        """The option `penalty` if that is a number, and otherwise the safe weights."""
        if isinstance(self.options.penalty, str):
            return self.safe_weights()
        return self._with_requested(np.full(len(self.assembly.weighted), float(self.options.penalty)))

    def inexactness(self) -> list[str]:
        """Each reason why a ground state under the default weights need not be an optimum."""
        reasons = []
        if not all(penalty.exact for penalty in self.penalties):
            reasons.append("unbalanced penalisation is inexact: a ground state need not be valid, or optimal.")
        # With no objective, any positive weights will do.
        if self.assembly.objective.low < self.assembly.objective.high:
            used = np.array([bool(penalty.terms) for penalty in self.assembly.weighted], dtype=bool)
            if low := np.count_nonzero(used & (self.default_weights() < self._safe_weights)):
                reasons.append(
                    f"--penalty or qubo_weight puts {low:,} of {used.sum():,} weights below what is proved safe: "
                    "a ground state need not be valid."
                )
        return reasons

    def _with_requested(self, weights: NDArray[np.float64]) -> NDArray[np.float64]:
        for place, origin in enumerate(self.program.relations.values()):
            if origin.weight is not None:
                weights[place] = origin.weight
        return weights

    def expand(self, weights: ArrayLike | None = None) -> Matrix:
        """The flat matrix. The terms are expanded once, so another call only weighs them again."""
        chosen = self.default_weights() if weights is None else np.asarray(weights, dtype=np.float64)
        return self.expansion.matrix(np.broadcast_to(chosen, len(self.assembly.weighted)))

    def energies(self, samples: ArrayLike) -> NDArray[np.float64]:
        """[sample, penalty]: the unweighted value of each penalty's expanded terms, at rows of bits."""
        return self.expansion.energies(samples)

    def objectives(self, samples: ArrayLike) -> NDArray[np.float64]:
        """The value of the objective's expanded terms, at rows of bits."""
        return self.expansion.objectives(samples)

    def couplings(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Every pair of bits that some weights would couple: in one matrix, terms may cancel."""
        return self.expansion.couplings()

    def statistics(self) -> dict[str, int]:
        """As many of `bits`, `couplers` and `maxDegree` as can be had in a moment. Never raises."""
        if not self._assembles_within(_CHEAP_WORK):
            return {}
        if self.assembly.layout.terms > _CHEAP_TERMS or self.assembly.layout.work > _CHEAP_WORK:
            return {"bits": self.bits}
        matrix = self.expand()
        return {"bits": self.bits, "couplers": len(matrix.rows), "maxDegree": int(matrix.degrees().max(initial=0))}

    def nominal_statistics(self) -> dict[str, int | str]:
        """`statistics` for a sampler that lays out no bits, so that any QUBO of the program may be counted.

        `--encoding auto` can take far longer to build than `compact`. It gets the work that `compact` leaves, and
        if that is too little, the figures are those of `compact`. `countedEncoding` says which.
        """
        counted = self
        if self.options.encoding == "auto":
            compact = Qubo(self.program, replace(self.options, encoding="compact"))
            if not compact._assembles_within(_CHEAP_WORK):
                return {}
            left = max(_CHEAP_WORK - compact.assembly.layout.work, _CHEAP_WORK // 2)
            if not self._assembles_within(left) or self.assembly.layout.terms > _CHEAP_TERMS:
                counted = compact
        figures = counted.statistics()
        return {**figures, "countedEncoding": counted.options.encoding} if figures else {}

    def _assembles_within(self, work: int) -> bool:
        if "assembly" not in vars(self):
            if len(self.program.relations) > _CHEAP_RELATIONS or len(self.program.domains) > 4 * _CHEAP_RELATIONS:
                return False
            from mzn_qubo.qubo.conditioning import conditioned

            try:
                self.assembly = conditioned(self.program, self.options, self.sparse, work, self.variant)
            except QuboError:
                return False
        return True


def encode(program: Program, options: Options, sparse: bool = False, variant: Variant = STANDARD) -> Qubo:
    """The QUBO of a program in normal form, which must not change afterwards. This takes no time.

    `sparse` spends ancillas to give each bit few couplers, which is what a chip can embed.
    """
    return Qubo(program, options, sparse, variant)
