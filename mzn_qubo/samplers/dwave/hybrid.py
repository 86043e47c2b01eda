"""What Leap's hybrid solvers share: size limits, the upload, and how long a problem may run."""

from __future__ import annotations

import io
import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from mzn_qubo.errors import QuboError
from mzn_qubo.samplers.dwave.failures import explained
from mzn_qubo.samplers.dwave.service import Service


class Hybrid(Service):
    """The first problem gets the least time that the solver takes, and later ones more."""

    default_budget = 10.0
    least_overhead = 3.0  # The examples in D-Wave's manual show up to 2.7 s.

    def connect(self) -> None:
        super().connect()
        self.asked = self.parameters.pop("time_limit", None)

    def check_size(self, subject: str, sizes: Mapping[str, int]) -> None:
        """Each size is named as in the solver's properties: `number_of_biases` for `maximum_number_of_biases`."""
        for name, count in sizes.items():
            if count > (limit := self.sampler.properties.get(f"maximum_{name}", math.inf)):
                unit = name.removeprefix("number_of_").replace("_", " ").replace("state size", "state")
                raise QuboError(
                    f"{subject} has {count:,} {'bytes of ' * name.endswith('size')}{unit}, "
                    f"and {self.sampler.solver.name} takes at most {limit:,}.\nUse --sampler decompose or anneal."
                )

    def submit(self, file: bytes, least: float, effort: float) -> Any:
        """Upload a model and have it solved. Returns the answer, or None if money or time has run out."""
        if self.time_limit(least, effort) is None:
            return None
        solver = self.sampler.solver
        upload = explained(lambda: self.sampler.client.upload_problem_encoded(io.BytesIO(file)).result())
        if (seconds := self.time_limit(least, effort)) is None:  # The upload took some of the time.
            return None
        send = partial(solver.sample_problem, upload, time_limit=seconds, **self.parameters)
        # Not `future.sampleset`, which fails if one of Ocean's own threads is decoding the answer just then.
        return self.solve(send, seconds, _charge).result()

    def time_limit(self, least: float, effort: float) -> float | None:
        """Seconds for the next problem, or None if it cannot be paid for or could not be back in time."""
        most = 3600 * float(self.sampler.properties.get("maximum_time_limit_hrs", math.inf))
        if self.asked is not None:
            if not (type(self.asked) in (int, float) and least <= self.asked <= most):
                raise QuboError(
                    f"`time_limit` in --sampler-params cannot be `{self.asked}`. "
                    f"For this model, {self.sampler.solver.name} takes {least:g} to {most:g} seconds."
                )
            least = most = self.asked
        if not self.may_send(least):
            return None
        # A longer run is optional, so it leaves a wider margin.
        spare = self.monitor.remaining() - 2 * self.overhead
        return max(least, min(least * math.floor(effort), most, self.funds, spare))


def _charge(future: Any) -> float | None:
    answer = future.result()
    charge: float | None = (answer["sampleset"].info if "sampleset" in answer else answer["timing"]).get("charge_time")
    return charge
