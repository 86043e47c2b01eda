"""Whether a chip gets long sums as squares, or in their sparse forms.

On the simulated chip, a square that can be embedded gives far more valid reads (`benchmarks/chip.py sparse`).
So the sparse forms are only for a QUBO that its squares keep off the chip.
"""

from __future__ import annotations

from dataclasses import replace

from mzn_qubo.monitor import Monitor
from mzn_qubo.qubo import Qubo, encode

LARGEST_CLIQUE = 180
MOST_QUBITS = 5640
"""Both of a faultless Pegasus P16."""
SAVING = 3
"""By how many times the sparse forms must cut the couplers."""

_WARNING = (
    "the model's sums are too long for a chip, so they are split into partial sums, whose reads are seldom valid. "
    "--sampler decompose with --sub-sampler qpu or chip is likely to find better solutions."
)


def for_chip(qubo: Qubo, monitor: Monitor) -> Qubo:
    if qubo.bits > LARGEST_CLIQUE and qubo.options.encoding == "auto":
        compact = encode(qubo.program, replace(qubo.options, encoding="compact"))
        if compact.bits <= LARGEST_CLIQUE:  # It is sure to fit, and the form that samples best may not.
            return compact
    if not LARGEST_CLIQUE < qubo.bits <= MOST_QUBITS:
        return qubo
    sparse = encode(qubo.program, qubo.options, sparse=True)
    if sparse.bits > MOST_QUBITS or SAVING * len(sparse.couplings()[0]) >= len(qubo.couplings()[0]):
        return qubo
    if _WARNING not in monitor.warnings:
        monitor.warn(_WARNING)
    return sparse
