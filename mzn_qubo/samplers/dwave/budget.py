"""The budget of access time that a run may spend, however many samplers it opens."""

from __future__ import annotations

import math

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.samplers.flat.backend import Adapter, tally


class Metered(Adapter):
    """A sampler whose problems cost access time. The totals are kept in the run's statistics."""

    default_budget: float
    meter = "accessTime"
    """The statistic that holds the seconds used."""

    def __init__(self, name: str, options: Options, monitor: Monitor) -> None:
        super().__init__(name, options, monitor)
        self.budget = options.access_budget or self.default_budget
        tally(monitor, self.meter, 0.0)
        tally(monitor, "problems", 0)
        if math.isfinite(self.budget):
            monitor.statistics["accessBudget"] = self.budget

    @property
    def funds(self) -> float:
        """Seconds of access that are left to the run."""
        return self.budget - float(self.monitor.statistics[self.meter])

    def book(self, seconds: float) -> None:
        """Count a problem that has been sent, at its expected cost."""
        tally(self.monitor, "problems", 1)
        self.charge(seconds)

    def charge(self, seconds: float) -> None:
        """Add to the time used. A negative amount corrects an estimate that was too high."""
        tally(self.monitor, self.meter, seconds)

    def stop(self, reason: str) -> None:
        """Take no more rounds. If the run could not send a single problem, that is an error."""
        if not self.monitor.statistics["problems"]:
            raise QuboError(reason)
        self.spent = f"Stopped, as {reason}"

    def may_send(self, cost: float) -> bool:
        """Whether a problem of so many seconds can be paid for. If not, the sampler stops."""
        if self.funds < cost:
            self.stop(
                f"the next problem needs {cost:.3g} s of access time, and {max(0, self.funds):.3g} s of the budget of "
                f"{self.budget:g} s are left. Raise it with --access-budget SECONDS."
            )
        return self.funds >= cost
