"""How a search ended."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from mzn_qubo.program import Infeasible, Solution


class Status(Enum):
    """The values are MiniZinc's own names."""

    UNKNOWN = "UNKNOWN"
    SATISFIED = "SATISFIED"
    OPTIMAL = "OPTIMAL_SOLUTION"
    ALL_SOLUTIONS = "ALL_SOLUTIONS"
    UNSATISFIABLE = "UNSATISFIABLE"


@dataclass(frozen=True)
class Outcome:
    status: Status
    best: Solution | None = None
    # Lines for the user: why the search stopped, and what its best sample broke if none was valid.
    comments: tuple[str, ...] = ()
    nearest_miss: str = ""  # That sample, as a solution would be printed.


def unproved(approximations: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"That is no proof about the model itself: {reason}" for reason in approximations[:3])


def infeasible(error: Infeasible) -> Outcome:
    if error.approximations:
        return Outcome(
            Status.UNKNOWN, None, ("There is no solution among the values searched.", *unproved(error.approximations))
        )
    return Outcome(Status.UNSATISFIABLE)
