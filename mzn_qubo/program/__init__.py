"""Finite-domain integer variables and a few kinds of relation."""

from mzn_qubo.program.domain import BOOLEAN, INFINITY, UNBOUNDED, Domain
from mzn_qubo.program.functions import (
    Compare,
    Element,
    Function,
    Lookup,
    Maximum,
    Minimum,
    Operator,
    Product,
    Quotient,
    Sum,
    Values,
    Var,
)
from mzn_qubo.program.problem import Problem, Rejection, Solution
from mzn_qubo.program.program import Infeasible, Origin, Program
from mzn_qubo.program.relations import (
    AllDifferent,
    AnyOf,
    Circuit,
    Cumulative,
    Definition,
    Forbid,
    Linear,
    Nogoods,
    Relation,
    Tuples,
)
from mzn_qubo.program.table import Table

__all__ = [
    "BOOLEAN",
    "INFINITY",
    "UNBOUNDED",
    "AllDifferent",
    "AnyOf",
    "Circuit",
    "Compare",
    "Cumulative",
    "Definition",
    "Domain",
    "Element",
    "Forbid",
    "Function",
    "Infeasible",
    "Linear",
    "Lookup",
    "Maximum",
    "Minimum",
    "Nogoods",
    "Operator",
    "Origin",
    "Problem",
    "Product",
    "Program",
    "Quotient",
    "Rejection",
    "Relation",
    "Solution",
    "Sum",
    "Table",
    "Tuples",
    "Values",
    "Var",
]
