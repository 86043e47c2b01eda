"""Weighted CSP and Max-SAT files, and the polynomial, ILP and composite-graph routes to a QUBO."""

from mzn_qubo.wcsp.instance import CostFunction, Instance, judge
from mzn_qubo.wcsp.problem import WcspProblem, load
from mzn_qubo.wcsp.reading import parse
from mzn_qubo.wcsp.reformulation import Reformulated, reformulate

__all__ = ["CostFunction", "Instance", "Reformulated", "WcspProblem", "judge", "load", "parse", "reformulate"]
