"""Whether a QUBO fits a D-Wave chip, and how: each bit becomes a chain of coupled qubits."""

from mzn_qubo.samplers.dwave.embedding.fitting import Fit, fit
from mzn_qubo.samplers.dwave.embedding.picture import draw

__all__ = ["Fit", "draw", "fit"]
