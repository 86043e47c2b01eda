"""Reads FlatZinc, checks an assignment against it, and prints solutions.

FlatZinc text or JSON goes in, and a `Model` comes out. This package knows nothing of programs or QUBOs.
"""

from mzn_qubo.flatzinc.checker import FLOAT_TOLERANCE, broken, validate
from mzn_qubo.flatzinc.model import Annotation, Constraint, Expression, FloatSet, IntSet, Model, Output, Value, Variable
from mzn_qubo.flatzinc.output import evaluate, output_values, render
from mzn_qubo.flatzinc.reading import parse, read
from mzn_qubo.flatzinc.wording import describe, heading_of, summary

__all__ = [
    "FLOAT_TOLERANCE",
    "Annotation",
    "Constraint",
    "Expression",
    "FloatSet",
    "IntSet",
    "Model",
    "Output",
    "Value",
    "Variable",
    "broken",
    "describe",
    "evaluate",
    "heading_of",
    "output_values",
    "parse",
    "read",
    "render",
    "summary",
    "validate",
]
