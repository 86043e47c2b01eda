"""The form in which every stage hands a model to the next: integer variables, relations, and a sum to minimise.

Lowering and the weighted CSP readers make a `Program`, presolve simplifies it, and the QUBO and the annealer read it.
"""

from mzn_qubo.program.domain import BOOLEAN, INFINITY, UNBOUNDED, Domain
from mzn_qubo.program.kinds.all_different import AllDifferent
from mzn_qubo.program.kinds.any_of import AnyOf
from mzn_qubo.program.kinds.arithmetic import Product, Quotient
from mzn_qubo.program.kinds.circuit import Circuit
from mzn_qubo.program.kinds.compare import Compare
from mzn_qubo.program.kinds.cumulative import Cumulative
from mzn_qubo.program.kinds.definition import Definition
from mzn_qubo.program.kinds.element import Element
from mzn_qubo.program.kinds.extremum import Maximum, Minimum
from mzn_qubo.program.kinds.linear import Linear, Operator, Sum
from mzn_qubo.program.kinds.lookup import Forbid, Lookup
from mzn_qubo.program.kinds.rows import Nogoods, Tuples
from mzn_qubo.program.problem import Problem, Rejection, Solution
from mzn_qubo.program.program import Origin, Program
from mzn_qubo.program.relation import Expression, Function, Relation, Values
from mzn_qubo.program.store import Infeasible, Store, Var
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
    "Expression",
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
    "Store",
    "Sum",
    "Table",
    "Tuples",
    "Values",
    "Var",
]
