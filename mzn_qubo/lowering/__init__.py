"""From a FlatZinc model to a program: a registry of predicates, with one module for each family."""

from mzn_qubo.lowering import predicates  # noqa: F401  (importing it fills the registry)
from mzn_qubo.lowering.problem import FlatZincProblem
from mzn_qubo.lowering.readings import Reading, assignment, judge
from mzn_qubo.lowering.translation import lower

__all__ = ["FlatZincProblem", "Reading", "assignment", "judge", "lower"]
