"""Rewrites FlatZinc's many predicates as the few kinds of relation that the rest of the solver knows.

A parsed FlatZinc model goes in. Out comes a `FlatZincProblem`: the program, and the way to read and check its answers.
"""

from mzn_qubo.lowering import predicates  # noqa: F401  (importing it fills the registry)
from mzn_qubo.lowering.problem import FlatZincProblem
from mzn_qubo.lowering.readings import Reading, assignment, judge
from mzn_qubo.lowering.translation import lower

__all__ = ["FlatZincProblem", "Reading", "assignment", "judge", "lower"]
