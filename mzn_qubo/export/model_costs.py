"""What each item of the user's model costs in the QUBO: the report's constraints, by name and line."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mzn_qubo import flatzinc
from mzn_qubo.files.text_table import table
from mzn_qubo.lowering.problem import flatzinc_of

if TYPE_CHECKING:
    from mzn_qubo.export.compilation import Compilation

_ROWS = 25
_UNNAMED = "(no name or line)"


class ItemCost(NamedTuple):
    item: str  # Such as `"cover" (roster.mzn:7)`.
    penalties: int
    bits: int  # Ancillas.
    terms: int  # The distinct couplers that it has a part in.
    weight: float  # The greatest.


def item_costs(compilation: Compilation) -> list[ItemCost]:
    """The dearest first. Empty if the input has no names or lines. Items that presolve merged count as one of them."""
    model, qubo = flatzinc_of(compilation.problem), compilation.qubo
    if model is None:
        return []
    items: dict[str, list[int]] = {}
    for place, penalty in enumerate(qubo.penalties):
        if penalty.origin.source >= 0:
            heading = flatzinc.heading_of(model, model.constraints[penalty.origin.source])
            items.setdefault(heading or _UNNAMED, []).append(place)
    if items.keys() <= {_UNNAMED}:
        return []

    expansion, weights = qubo.expansion, qubo.default_weights()
    item_of = np.full(len(weights), len(items), np.int64)  # The last number stands for the penalties of no item.
    for number, places in enumerate(items.values()):
        item_of[places] = number
    slots = max(1, len(expansion.rows))
    pairs = item_of[expansion.penalties.owners] * slots + expansion.slots
    terms = np.bincount(np.unique(pairs[~expansion.diagonal[expansion.slots]]) // slots, minlength=len(items))
    costs = []
    for number, (item, places) in enumerate(items.items()):
        bits = sum(qubo.penalties[place].ancillas for place in places)
        weight = max((weights[place] for place in places if qubo.penalties[place].terms), default=0)
        costs.append(ItemCost(item, len(places), bits, int(terms[number]), float(weight)))
    return sorted(costs, key=lambda cost: (-cost.bits, -cost.terms))


def as_data(costs: list[ItemCost]) -> dict[str, object]:
    """To add to the report's JSON."""
    return {"items": [cost._asdict() for cost in costs]}


def render(costs: list[ItemCost]) -> str:
    rows = [(c.item, f"{c.penalties:,}", f"{c.bits:,}", f"{c.terms:,}", f"{c.weight:,.10g}") for c in costs[:_ROWS]]
    more = f"\nand {len(costs) - _ROWS:,} more, which --json lists" if len(costs) > _ROWS else ""
    return table(("In the model", "Penalties", "Extra bits", "Couplers", "Weight"), rows) + more
