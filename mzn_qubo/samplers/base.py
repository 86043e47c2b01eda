"""What the search expects of a sampler."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from mzn_qubo.program import Values


class Sample(NamedTuple):
    """A value for each variable of the QUBO's program, as `Program.derive` leaves them."""

    values: Values
    violation: int  # How many relations it breaks.
    objective: int  # The program's; 0 if it has none.
    found_by: str | None = None  # For the statistic `foundBy`, where the sampler's name would mislead.


def effort(rounds: int) -> float:
    """How many times as long as its first a flat sampler's round is, after so many.

    Growth that is slower than exponential keeps the last round, which the time limit cuts, a small part.
    """
    return float((1 + rounds / 3) ** 1.5)


class Sampler(ABC):
    """Samples one QUBO, a round at a time. Built as `Class(qubo, options, monitor)`.

    A sampler puts its figures in `monitor.statistics`, adding to what is there: a strategy opens one
    sampler for each bound that it tries. A failure that the user can mend is a `QuboError`.
    """

    name: str
    """What the statistic `foundBy` says of its samples."""

    exhausted = False
    """Set once every solution has been returned or, with an objective, an optimal one: a proof."""

    spent: str | None = None
    """Why it can take no further round, such as a budget used up. This proves nothing."""

    patience = 8
    """Without a time limit, the least number of fruitless rounds before the search gives up."""

    @abstractmethod
    def sample(self) -> list[Sample]:
        """Run one short round, ending early when the monitor has stopped. Returns the best first.

        The same seed gives the same rounds, as long as none is cut short.
        """

    def start_from(self, values: Values) -> None:  # noqa: B027
        """Take a hint: values for a related program, which may lie outside this one's domains."""

    def stop_at(self, objective: int) -> None:  # noqa: B027
        """Learn that no solution has a lower objective, so that a round may end on meeting it."""

    def close(self) -> None:  # noqa: B027
        """Release threads and connections, and cancel whatever is queued remotely."""
