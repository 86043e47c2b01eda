"""Takes a lowered program to the normal form: few free variables, the rest defined, and small tables.

Each pass is one module, and `pipeline` gives their order.
"""

from mzn_qubo.presolve.objective import objective_bounds, splits
from mzn_qubo.presolve.pipeline import bounded, presolve

__all__ = ["bounded", "objective_bounds", "presolve", "splits"]
