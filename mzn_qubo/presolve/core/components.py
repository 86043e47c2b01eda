"""Sets of variables that hang together."""

from __future__ import annotations

from collections.abc import Iterable

from mzn_qubo.program import Var


def components(groups: Iterable[frozenset[Var]]) -> list[frozenset[Var]]:
    """The unions of the groups that overlap. Where domains have holes, no one group has all the variables."""
    joined: dict[Var, set[Var]] = {}
    for group in groups:
        parts = {id(part): part for part in (joined.setdefault(v, {v}) for v in group)}
        largest = max(parts.values(), key=len)
        for part in parts.values():
            if part is not largest:
                largest |= part
                joined.update(dict.fromkeys(part, largest))
    return [frozenset(part) for part in {id(part): part for part in joined.values()}.values()]
