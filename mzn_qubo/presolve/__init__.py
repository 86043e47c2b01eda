"""Simplifies a program, so that a sampler has few variables to search.

A lowered `Program` goes in. An equivalent one comes out, in the normal form that `Program` describes.
Each pass is one module, and `pipeline` gives their order.
"""

from mzn_qubo.presolve.objective import objective_bounds, splits
from mzn_qubo.presolve.pipeline import bounded, presolve

__all__ = ["bounded", "objective_bounds", "presolve", "splits"]
