"""What may differ between the QUBOs of one program under one set of options."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from mzn_qubo.program import Domain, Var


@dataclass(frozen=True)
class Variant:
    # "one-hot" or "domain-wall", for each variable that can afford it and whose encoding is ours to choose.
    prefer: str | None = None
    # The only values that these free variables' registers hold. Such a QUBO may miss solutions, so it proves nothing.
    windows: Mapping[Var, Domain] = field(default_factory=dict)


STANDARD = Variant()
