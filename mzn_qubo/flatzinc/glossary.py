"""What flattening loses of the modeller's words: the members of enums, and where each constraint was written."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mzn_qubo.flatzinc.paths import Place

_VALUED = re.compile(r"(?P<stem>(?P<name>[^\[=>.]+)(?:\[[^\]]*\])?(?:\.visit\[\d+\])?>?=)(?P<value>\d+)")
_MEMBER = re.compile(r"(?P<value>\d+)(?P<rest> in (?P<name>[^\[=]+).*)")


class Declared(NamedTuple):
    """The type of a top-level name of the model."""

    kind: str  # int, bool, float or string: a set's is that of its members.
    enum: str | None = None  # That of its values.
    axes: Sequence[str] = ()  # For each index of an array, its enum or `int`.
    is_set: bool = False
    optional: bool = False


@dataclass(frozen=True)
class Glossary:
    """Empty for FlatZinc that comes without its model."""

    enums: Mapping[str, Sequence[str]] = field(default_factory=dict)
    declared: Mapping[str, Declared] = field(default_factory=dict)
    places: Mapping[int, Place | None] = field(default_factory=dict)  # By the constraint's line in the FlatZinc.
    variable_paths: Callable[[], Mapping[str, str]] = dict  # MiniZinc's path of each variable, by its FlatZinc name.

    def member(self, enum: str | None, value: int) -> str | int:
        """The name of an enum's member. Any other number stays a number."""
        members = self.enums.get(enum or "", ())
        return members[value - 1] if 1 <= value <= len(members) else value

    def value(self, label: str, value: int) -> str | int:
        """As `member`, for a value of the variable that is called, say, `who[soup]`."""
        declared = self.declared.get(label.partition("[")[0])
        return self.member(declared.enum if declared else None, value)

    def elements(self, name: str, ranges: Sequence[range]) -> list[str]:
        """The names of an array's elements, such as `who[soup]`, row by row."""
        enums = self.declared[name].axes if name in self.declared else ["int"] * len(ranges)
        axes = [[str(self.member(enum, index)) for index in axis] for enum, axis in zip(enums, ranges, strict=True)]
        return [f"{name}[{','.join(place)}]" for place in itertools.product(*axes)]

    def bit(self, label: str) -> str:
        """A bit's label with its value by name: `who[soup]=2` becomes `who[soup]=Bob`."""
        if match := _VALUED.fullmatch(label):
            return f"{match['stem']}{self.value(match['name'], int(match['value']))}"
        if match := _MEMBER.fullmatch(label):
            return f"{self.value(match['name'], int(match['value']))}{match['rest']}"
        return label

    def as_data(self) -> dict[str, Any]:
        return {"enums": self.enums, "declared": self.declared, "places": list(self.places.items())}

    @staticmethod
    def from_data(data: Mapping[str, Any]) -> Glossary:
        declared = {name: Declared(*fields) for name, fields in data["declared"].items()}
        return Glossary(data["enums"], declared, {line: place and Place(*place) for line, place in data["places"]})
