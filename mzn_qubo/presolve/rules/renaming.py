"""A relation with other variables in place of its own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from mzn_qubo.program import AnyOf, Cumulative, Definition, Element, Function, Relation, Var

Part = TypeVar("Part", bound=Function | Relation)
Rename = Callable[[Var], Var]


def _plain(part: Any, rename: Rename) -> Any:
    fields = (
        tuple(map(rename, part.variables)) if name == "variables" else getattr(part, name) for name in part.__slots__
    )
    return type(part)(*fields)


def _cumulative(part: Cumulative, rename: Rename) -> Cumulative:
    starts, durations, demands = (tuple(map(rename, row)) for row in (part.starts, part.durations, part.demands))
    return Cumulative(starts, durations, demands, rename(part.capacity))


_SPECIAL: dict[type, Callable[[Any, Rename], Any]] = {
    Definition: lambda part, rename: Definition(rename(part.target), renamed(part.function, rename)),
    Element: lambda part, rename: Element(rename(part.index), tuple(map(rename, part.items)), part.first),
    AnyOf: lambda part, rename: AnyOf(tuple(renamed(one, rename) for one in part.alternatives)),
    Cumulative: _cumulative,
}


def renamed(part: Part, rename: Rename) -> Part:
    result: Part = _SPECIAL.get(type(part), _plain)(part, rename)
    return result
