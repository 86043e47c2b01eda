"""Float constraints as linear rows in float64, and linear programs over them. Only those import SciPy."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from mzn_qubo.flatzinc.decimals import meant
from mzn_qubo.flatzinc.model import Model, Variable

Interval = tuple[float, float]


class Row(NamedTuple):
    """`sum of terms + constant <order> 0`, where the order is eq, ne, le or lt. Terms are by variable index."""

    terms: dict[int, float]
    constant: float
    order: str

    def flipped(self, order: str) -> Row:
        return Row({x: -a for x, a in self.terms.items()}, -self.constant, order)

    def negated(self) -> Row:
        return self.flipped({"eq": "ne", "ne": "eq", "le": "lt", "lt": "le"}[self.order])

    def parts(self, values: Sequence[Any]) -> list[float]:
        return [self.constant, *(a * values[x] for x, a in self.terms.items())]


def tidied(number: float) -> float:
    return float(meant(number) or number) if math.isfinite(number) else number


def row(order: str, *products: tuple[float, Any]) -> Row:
    """Each product is a coefficient, and a variable or a number."""
    terms: dict[int, float] = defaultdict(float)
    constant = 0.0
    for coefficient, item in products:
        if isinstance(item, Variable):
            terms[item.index] += coefficient
        else:
            constant += coefficient * item
    return Row({x: a for x, a in terms.items() if a}, constant, order)


def comparison(predicate: str, arguments: Sequence[Any]) -> Row | None:
    """The row that a predicate is, if it is one. A reified comparison is not."""
    family, _, order = predicate.rpartition("_")
    if predicate == "float_plus":
        products, order = list(zip((1, 1, -1), arguments, strict=True)), "eq"
    elif family == "float_lin":
        products = [*zip(arguments[0], arguments[1], strict=True), (-1, arguments[2])]
    elif family == "float" and order in ("eq", "ne", "le", "lt", "ge", "gt"):
        products = [(1, arguments[0]), (-1, arguments[1])]
    else:
        return None
    found = row(order, *((tidied(a), x if isinstance(x, Variable) else tidied(x)) for a, x in products))
    return found.flipped("l" + order[1]) if order in ("ge", "gt") else found


def declared_equal(model: Model) -> list[Row]:
    """One row for each `var float: x = y`."""
    return [row("eq", (1, x), (-1, x.value)) for x in model.variables if x.kind == "float" and x.value is not None]


class LinearProgram:
    """Rows over the variables that have `bounds`. Any other variable keeps its value. `lt` counts as `le`."""

    def __init__(self, rows: Iterable[Row], bounds: Mapping[int, Interval], values: Sequence[Any] = ()) -> None:
        from scipy.sparse import coo_array

        self._bounds = bounds
        columns = {x: column for column, x in enumerate(bounds)}
        parts: dict[str, list[tuple[dict[int, float], float]]] = {"ub": [], "eq": []}
        for terms, constant, order in rows:
            if free := {columns[x]: a for x, a in terms.items() if x in columns}:
                known = math.fsum([constant, *(a * values[x] for x, a in terms.items() if x not in columns)])
                # HiGHS's tolerance is absolute, so a row of small coefficients is scaled up.
                size = min(1.0, max(map(abs, free.values())))
                parts["eq" if order == "eq" else "ub"].append(({c: a / size for c, a in free.items()}, -known / size))
        self._arrays: dict[str, Any] = {}
        for kind, listed in parts.items():
            if listed:
                cells = [(place, c, a) for place, (free, _) in enumerate(listed) for c, a in free.items()]
                places, indices, entries = zip(*cells, strict=True)
                self._arrays[f"A_{kind}"] = coo_array((entries, (places, indices)), (len(listed), len(columns)))
                self._arrays[f"b_{kind}"] = [limit for _, limit in listed]

    def minimise(self, costs: Mapping[int, float]) -> dict[int, float] | None:
        """A best point, or None if the program is infeasible or unbounded."""
        from scipy.optimize import linprog

        result = linprog(
            [costs.get(x, 0.0) for x in self._bounds],
            bounds=list(self._bounds.values()),
            method="highs-ds",
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
            **self._arrays,
        )
        return dict(zip(self._bounds, result.x.tolist(), strict=True)) if result.status == 0 else None
