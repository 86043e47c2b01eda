"""The small pieces that penalties are composed of.

Each takes a penalty and some forms, and adds terms that are never negative on any bits. Their least value over
the new ancillas is zero exactly where the stated condition holds. Each ancilla knows its best value, for lifting.

Every equation and inequality goes through `sums`, which writes it as one square if that is tolerable, and
otherwise in `columns` or as one of the `networks`.
"""

from mzn_qubo.qubo.gadgets.ancillas import Rule, integer
from mzn_qubo.qubo.gadgets.comparisons import copy, nonnegative, nonzero, ones, outside, positive, split
from mzn_qubo.qubo.gadgets.products import conjunction, multiplex, multiply, selector, zero_if
from mzn_qubo.qubo.gadgets.sums import at_most_zero, equal, one_hot, within

__all__ = [
    "Rule",
    "at_most_zero",
    "conjunction",
    "copy",
    "equal",
    "integer",
    "multiplex",
    "multiply",
    "nonnegative",
    "nonzero",
    "one_hot",
    "ones",
    "outside",
    "positive",
    "selector",
    "split",
    "within",
    "zero_if",
]
