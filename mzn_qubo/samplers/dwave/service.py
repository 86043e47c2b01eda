"""What the QPU and the hybrid solvers share: the connection, and waiting for a problem."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from typing import Any

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.samplers.dwave.budget import Metered
from mzn_qubo.samplers.dwave.cancelling import ENDED, Canceller
from mzn_qubo.samplers.dwave.failures import NO_TOKEN, explained, refused
from mzn_qubo.samplers.dwave.secrecy import configured_token
from mzn_qubo.samplers.flat.backend import tally
from mzn_qubo.samplers.process.offload import Offload
from mzn_qubo.samplers.process.waiting import TICK, Halted, in_background

LONGEST_QUEUE = 600.0
"""Seconds to wait for a problem beyond its own running time, unless Ocean's polling_timeout is set."""
CANCELLING = 1.0
"""Seconds to wait for the reply to a cancellation, and again for a running problem to stop."""


class Service(Metered):
    """One problem at a time is in flight. What it may cost is booked before it is sent."""

    client_class: str  # In dwave.system.
    solver_kind: str
    least_overhead = 0.0

    def __init__(self, name: str, options: Options, monitor: Monitor) -> None:
        super().__init__(name, options, monitor)
        self.sampler: Any = None
        self.pending: Any = None  # The future of a problem that has not been answered.
        self.lock = threading.Lock()
        self.offload = Offload(name, monitor, self.halted)

    def connect(self) -> None:
        named = self.options.dwave_solver
        wanted = f"no {self.solver_kind} " + (f"called `{named}`" if named else "that fits Ocean's configuration")
        sampler = explained(self._connected_sampler, wanted, configuring=True)
        self.canceller = explained(lambda: Canceller(sampler.client))
        with self.lock:
            if self.closed:
                sampler.close()
                raise Halted
            self.sampler = sampler
        self.monitor.statistics["dwaveSolver"] = sampler.solver.name
        self.monitor.log(f"connected to {sampler.solver.name}")
        self.accept_only({*sampler.solver.parameters, "label"})
        self.parameters.setdefault("label", "mzn-qubo")

    def _connected_sampler(self) -> Any:
        import dwave.system

        # Checked first, because Ocean may look its region up on the network before it misses the token.
        token = configured_token()
        if not token:
            raise QuboError(NO_TOKEN)
        return getattr(dwave.system, self.client_class)(token=token, solver=self.options.dwave_solver)

    @property
    def overhead(self) -> float:
        """The seconds to allow for the queue and the network: as many as the last problem needed."""
        return max(self.least_overhead, float(self.monitor.statistics.get("overheadTime", 0)))

    def may_send(self, cost: float) -> bool:
        """An answer that comes after the time limit is paid for and lost, so such a problem is not sent."""
        if self.halted():
            raise Halted
        if not super().may_send(cost):
            return False
        if late := self.monitor.remaining() < cost + self.overhead:
            needed = math.ceil(self.monitor.elapsed() + cost + 2 * self.overhead)
            self.stop(
                f"{self.sampler.solver.name} runs for at least {cost:.3g} s, and its answer takes about "
                f"{self.overhead:.2g} s more, which would pass the time limit. Give a longer one: -t {needed}000."
            )
        return not late

    def solve(self, send: Callable[[], Any], cost: float, charged: Callable[[Any], float | None]) -> Any:
        """Send a problem and return its future, answered. `charged` reads its true cost, in microseconds."""
        with self.lock:
            if self.halted():
                raise Halted
            future = self.pending = explained(send)
            self.book(cost)
        sent = time.monotonic()
        explained(lambda: self._await(future, cost))
        self.pending = None
        self.monitor.statistics["overheadTime"] = max(0.0, time.monotonic() - sent - cost)
        if (microseconds := explained(lambda: charged(future))) is not None:
            self.charge(microseconds / 1e6 - cost)
        self.monitor.log(f"problem {future.id} answered, {self.budget - self.funds:.3f} s of access time used")
        return future

    def _await(self, future: Any, cost: float) -> None:
        deadline = time.monotonic() + (self.sampler.client.config.polling_timeout or LONGEST_QUEUE + cost)
        while not future.wait(TICK):
            if self.halted():
                raise Halted
            if time.monotonic() > deadline:
                raise TimeoutError
            self.canceller.keep_alive(future)
        try:
            future.result()
        except Exception as error:
            if refused(error, future):
                self.pending = None
                tally(self.monitor, "problems", -1)
                self.charge(-cost)
            raise

    def close(self) -> None:
        with self.lock:
            super().close()
            sampler, future, self.pending = self.sampler, self.pending, None
        if future is not None and future.remote_status not in ENDED:
            self._cancel(future)
        if sampler is not None:
            # Closing waits for a poll that is under way, which can take half a minute.
            in_background(lambda: sampler.client.close(wait=False))
            self.canceller.close()
        self.offload.close()

    def _cancel(self, future: Any) -> None:
        cancellation = in_background(lambda: self.canceller.cancel(future, CANCELLING))
        if self.monitor.stopped() and not self.monitor.cancelled:
            self.monitor.warn("the time limit came before D-Wave's answer. Give a longer one to wait for it.")
        look = f"Look for {f'problem {future.id}' if future.id else 'the problem'} on Leap's dashboard."
        if not wait([cancellation], 2 * CANCELLING).done or cancellation.exception():
            self.monitor.warn(f"D-Wave did not confirm a cancellation. {look}")
        elif not cancellation.result():
            self.monitor.warn(f"it was too late to cancel a problem, so D-Wave may charge for it. {look}")
