"""Recognises clauses and other patterns in canonical linear relations."""

from __future__ import annotations

from mzn_qubo.program import Linear, Store, Var
from mzn_qubo.program.kinds.linear import opposite


def literals(store: Store, row: Linear) -> list[tuple[Var, bool]] | None:
    """If this is a clause, each Boolean with the truth value that satisfies it."""
    if row.operator != "<=":
        return None
    positive = row.coefficients.count(1)
    if row.constant != positive - 1 or positive + row.coefficients.count(-1) != len(row.variables):
        return None
    return [(v, c < 0) for c, v in row.terms()] if all(map(store.boolean, row.variables)) else None


def exclusive(first: Linear, second: Linear) -> bool:
    """Whether two canonical inequalities bound one sum from opposite sides, with no value between."""
    mirrored = first.variables == second.variables and first.coefficients == opposite(second.coefficients)
    return mirrored and first.constant + second.constant < 0


def at_most_one(store: Store, row: Linear) -> bool:
    """Whether a canonical relation says that at most one, or exactly one, of some Booleans is true."""
    plain = row.constant == 1 and row.operator != "!=" and row.coefficients.count(1) == len(row.variables)
    return plain and all(map(store.boolean, row.variables))
