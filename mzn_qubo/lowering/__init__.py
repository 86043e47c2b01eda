"""From a FlatZinc model to a program: a registry of predicates, with one module for each family."""

from mzn_qubo.lowering import (  # noqa: F401  (importing a family registers its predicates)
    arithmetic,
    automata,
    comparisons,
    counting,
    elements,
    logic,
    ordering,
    permutations,
    powers,
    scheduling,
    sets,
    tables,
)
from mzn_qubo.lowering.problem import FlatZincProblem
from mzn_qubo.lowering.readings import Reading, assignment, judge
from mzn_qubo.lowering.translation import lower

__all__ = ["FlatZincProblem", "Reading", "assignment", "judge", "lower"]
