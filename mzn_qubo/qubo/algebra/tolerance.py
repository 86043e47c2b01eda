"""How steep and how long a sum may be and still be penalised by one square."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True, slots=True)
class Tolerance:
    """Past these limits a sum is split into columns, or into a network. By default nothing is split."""

    coefficient: float = inf  # The greatest coefficient that the square may have.
    knapsack_coefficient: float = inf  # The same, if the sum has many terms of about one size.
    column_span: int = 64  # The range of values that one column should keep within.
    terms: float = inf  # The most bits that the square may couple.
    whole_slack: bool = False  # A long slack keeps its lowest bit, so that a price on its sum is 0 at every solution.
    gentle: bool = False  # Whether to spend ancillas on lower barriers: see `penalties.cases` and `witnesses`.
    fan: int = 32  # How many terms go into each partial sum of a network.
