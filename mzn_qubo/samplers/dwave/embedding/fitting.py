"""The verdict on a QUBO and a chip."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.dwave.embedding.chip import Chains, Chip, ideal_chip, least_qubits
from mzn_qubo.samplers.dwave.embedding.search import find_chains, longest, size
from mzn_qubo.samplers.flat.backend import Shape
from mzn_qubo.samplers.flat.precision import precision_warning


@dataclass(frozen=True)
class Fit:
    chip: Chip
    lower_bound: int  # On the qubits of any embedding.
    chains: Chains | None
    reason: str
    warnings: tuple[str, ...] = ()

    @property
    def fits(self) -> bool | None:
        """False is proved. None says only that no embedding was found in time."""
        if self.chains is not None:
            return True
        return False if self.lower_bound > self.chip.qubits else None

    @property
    def physical_qubits(self) -> int | None:
        return None if self.chains is None else size(self.chains)

    @property
    def longest_chain(self) -> int | None:
        return None if self.chains is None else longest(self.chains)

    def as_dict(self) -> dict[str, Any]:
        return {
            "fits": self.fits,
            "physicalQubits": self.physical_qubits,
            "longestChain": self.longest_chain,
            "qubitLowerBound": self.lower_bound,
            "chip": self.chip.name,
            "chipQubits": self.chip.qubits,
            "reason": self.reason,
            "warnings": list(self.warnings),
        }


def fit(bqm: Any, topology: str, seconds: float, seed: int) -> Fit:
    """Try a `Matrix` or a dimod BQM on a faultless chip. Chains are keyed by the variables' positions."""
    if not isinstance(bqm, Matrix):
        linear, (rows, columns, biases), offset = bqm.binary.to_numpy_vectors(list(bqm.variables))
        bqm = Matrix(linear, rows[biases != 0], columns[biases != 0], biases[biases != 0], offset)
    result = fit_on(Shape(bqm.bits, bqm.rows, bqm.columns), ideal_chip(topology), seconds, seed, lambda: False)
    warning = precision_warning(bqm)
    return replace(result, warnings=(warning,)) if warning else result


def fit_on(shape: Shape, chip: Chip, seconds: float, seed: int, halted: Callable[[], bool]) -> Fit:
    bound = least_qubits(shape, chip)
    need = f"{shape.bits:,} bits need at least {bound:,} qubits, and {chip.name} has {chip.qubits:,}"
    if bound > chip.qubits:
        return Fit(chip, bound, None, f"It does not fit: {need}.")
    chains = find_chains(shape, chip, seconds, seed % 2**32, halted) if shape.bits else {}
    if chains is None:
        return Fit(chip, bound, None, f"No embedding was found in {seconds:.3g} s, though one may exist: {need}.")
    used = f"{size(chains):,} of the {chip.qubits:,} qubits of {chip.name}"
    return Fit(chip, bound, chains, f"It fits, in {used}, with chains of up to {longest(chains)}.")
