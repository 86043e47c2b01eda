"""The decorator of functions and relations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

Kind = TypeVar("Kind")

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform

    @dataclass_transform(frozen_default=True)
    def record(kind: type[Kind]) -> type[Kind]:
        """A dataclass that is frozen for the type checker alone: the check at run time triples the cost of one."""

else:
    record = dataclass(slots=True, unsafe_hash=True)
