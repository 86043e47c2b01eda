"""What an input format offers to the rest of the pipeline."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from mzn_qubo.program.program import Origin, Program
from mzn_qubo.program.relation import Values


@dataclass(frozen=True)
class Solution:
    """An assignment that has been checked against the user's input."""

    text: str  # As printed, without the closing dashes. Equal texts are the same solution.
    values: Mapping[str, Any]  # The output items, as bool, int, float, set and nested lists.
    objective: int | float | None  # In the user's terms.
    assignment: Sequence[Any] = field(default=(), compare=False, repr=False)  # Of every FlatZinc variable.


@dataclass(frozen=True)
class Rejection:
    """The constraints of the user's input that an assignment breaks, each in words."""

    broken: tuple[str, ...]
    # The program is known to admit this assignment, at an objective above that of every solution.
    foreseen: bool = False
    text: str = field(default="", compare=False)  # As it would be printed, were it a solution.


class Problem(Protocol):
    """A user's input, with the program that it was lowered to."""

    @property
    def program(self) -> Program:
        """Not to be changed: presolve works on a copy."""

    @property
    def maximising(self) -> bool:
        """Whether a greater `Solution.objective` is better. A program always minimises."""

    @property
    def verbatim(self) -> bool:
        """Whether the program is in normal form and is to be encoded as it is, without presolve."""

    def check(self, values: Values) -> Solution | Rejection:
        """Judge a value for each of the program's variables against the input itself."""

    def limit(self, bound: float) -> int:
        """The greatest value of the program's objective that is at least as good as `bound`."""

    def describe(self, origin: Origin) -> str:
        """A constraint in the user's words: its name or predicate, its variables and its line."""
