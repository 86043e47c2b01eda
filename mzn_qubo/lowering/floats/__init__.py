"""Floats, as integers with a scale. Only a model that has floats imports this package."""

from mzn_qubo.lowering.floats.definitions import definition_order
from mzn_qubo.lowering.floats.doubts import note_doubts
from mzn_qubo.lowering.floats.steps import assign, recompute, represent

__all__ = ["assign", "definition_order", "note_doubts", "recompute", "represent"]
