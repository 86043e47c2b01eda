"""Weighted CSPs and Max-SAT, and three special routes from them to a QUBO: polynomial, ILP and composite graph.

A .wcsp, .wcnf or .cnf file goes in (`load`), or a presolved model (`reformulate`). A `Problem` comes out.
"""

from mzn_qubo.wcsp.instance import CostFunction, Instance, judge
from mzn_qubo.wcsp.problem import WcspProblem, load
from mzn_qubo.wcsp.reading import parse
from mzn_qubo.wcsp.reformulation import Reformulated, reformulate

__all__ = ["CostFunction", "Instance", "Reformulated", "WcspProblem", "judge", "load", "parse", "reformulate"]
