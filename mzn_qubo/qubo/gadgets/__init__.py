"""The small pieces that penalties are composed of.

Each takes a penalty and some forms, and adds terms that are never negative on any bits. Their least value over
the new ancillas is zero exactly where the stated condition holds. Each ancilla knows its best value, for lifting.
"""

from mzn_qubo.qubo.gadgets.basic import (
    Rule,
    at_most_zero,
    conjunction,
    copy,
    implications,
    integer,
    multiplex,
    multiply,
    nonnegative,
    nonzero,
    ones,
    outside,
    positive,
    selector,
    split,
    within,
)

__all__ = [
    "Rule",
    "at_most_zero",
    "conjunction",
    "copy",
    "implications",
    "integer",
    "multiplex",
    "multiply",
    "nonnegative",
    "nonzero",
    "ones",
    "outside",
    "positive",
    "selector",
    "split",
    "within",
]
