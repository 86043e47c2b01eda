"""Lexicographic order."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from mzn_qubo.lowering.core.arguments import VAR_INTS
from mzn_qubo.lowering.core.builder import Builder
from mzn_qubo.lowering.core.registry import condition
from mzn_qubo.program import Linear, Var


def precedes(or_equal: bool, builder: Builder, xs: Sequence[Var], ys: Sequence[Var]) -> Linear:
    """From the back: xs comes first from a place on when x < y + [it comes first from the next place on]."""
    holds = Linear((), (), "<=", len(ys) - len(xs) - (not or_equal))
    for x, y in reversed(list(zip(xs, ys, strict=False))):
        holds = builder.linear([(1, x), (-1, y), (-1, builder.truth(holds))], "<=", -1)
    return holds


condition("qubo_lex_less", VAR_INTS, VAR_INTS)(partial(precedes, False))
condition("qubo_lex_lesseq", VAR_INTS, VAR_INTS)(partial(precedes, True))
