"""Floats, as integers with a scale. Only a model that has floats imports this package."""

from mzn_qubo.lowering.floats.completion import Completion
from mzn_qubo.lowering.floats.definitions import definition_order
from mzn_qubo.lowering.floats.doubts import note_doubts
from mzn_qubo.lowering.floats.steps import assign, lay_out_grid, recompute, represent

__all__ = ["Completion", "assign", "definition_order", "lay_out_grid", "note_doubts", "recompute", "represent"]
