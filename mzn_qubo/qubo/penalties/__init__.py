"""The penalty of each kind of relation. Importing a module registers what it holds."""

from mzn_qubo.qubo.penalties import (  # noqa: F401
    all_different,
    arithmetic,
    ceilings,
    circuit,
    cumulative,
    definition,
    forbid,
    linear,
    lookup,
    nogoods,
    selection,
    tuples,
)
from mzn_qubo.qubo.penalties.registry import WRITERS

__all__ = ["WRITERS"]
