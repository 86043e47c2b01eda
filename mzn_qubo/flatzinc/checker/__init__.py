"""Judges an assignment against the FlatZinc itself. It shares no logic with lowering.

A predicate is a small function of plain values in one of the modules imported here, which registers it.
"""

from mzn_qubo.flatzinc.checker import booleans, global_constraints, integers, sets  # noqa: F401
from mzn_qubo.flatzinc.checker.evaluation import broken, validate
from mzn_qubo.flatzinc.checker.floats import FLOAT_TOLERANCE

__all__ = ["FLOAT_TOLERANCE", "broken", "validate"]
