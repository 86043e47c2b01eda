"""The sampler: runs a replica on each thread, and collects what they find."""

from __future__ import annotations

import threading
from random import Random

from mzn_qubo.errors import QuboError
from mzn_qubo.limits import MAGNITUDE
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Values
from mzn_qubo.qubo import Qubo
from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.detect.structure import Structure
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.layout import lay_out
from mzn_qubo.samplers.anneal.engines.searcher import WORST, Found
from mzn_qubo.samplers.anneal.policy.portfolio import choose_portfolio
from mzn_qubo.samplers.anneal.policy.replica import Replica
from mzn_qubo.samplers.base import Sample, Sampler

SHORTEST_ROUND = 8_000_000
ROUND_PER_VARIABLE = 15_000
"""A round's solution is checked in Python, so a larger model's rounds grow longer, to keep that cheap."""


class Annealer(Sampler):
    """The first replica runs in the caller's thread, so one thread is repeatable. The others run between rounds too."""

    name = "anneal"

    def __init__(self, qubo: Qubo, options: Options, monitor: Monitor) -> None:
        self.program, self.options, self.monitor = qubo.program, options, monitor
        self.structure = Structure(self.program)
        self.layout = lay_out(self.program, self.structure.families)
        self.reader = kernel.Network(self.layout, 0)
        self.round = max(SHORTEST_ROUND, ROUND_PER_VARIABLE * len(self.program.domains))
        self.patience = min(50 + 2 * len(self.structure.free), 4_000_000_000 // self.round + 8)
        self.hint = dict(self.program.warm_start)
        self.floor = -MAGNITUDE if self.structure.optimising else MAGNITUDE
        self.replicas: list[Replica] = []
        self.threads: list[threading.Thread] = []
        self.lock = threading.Lock()
        self.closed = False
        self.failure: BaseException | None = None
        self.best: Found | None = None
        self.unreported: list[Found] = []
        self.seen: set[int] = set()
        self.work = self.moves = 0

    def start_from(self, values: Values) -> None:
        self.hint = {variable: values[variable] for variable in self.structure.free if variable < len(values)}

    def stop_at(self, objective: int) -> None:
        if self.structure.optimising:
            self.floor = objective

    def sample(self) -> list[Sample]:
        if not self.structure.free:
            self.exhausted = True
            return [self.complete(self.structure.state(Random(0), {}))]
        if not self.replicas:
            self.launch()
        end = self.work + min(self.round, SHORTEST_ROUND + self.work // 2)
        while self.work < end and not self.monitor.stopped() and not self.satisfied():
            self.work += self.step(self.replicas[0])
        if self.failure:
            raise self.failure
        with self.lock:
            found_now, self.unreported = self.unreported, []
        counted, self.moves = self.moves, sum(replica.moves for replica in self.replicas)
        self.monitor.statistics["moves"] = int(self.monitor.statistics.get("moves", 0)) + self.moves - counted
        return [self.complete(found.values)._replace(found_by=found.found_by) for found in found_now]

    def satisfied(self) -> bool:
        """Whether the latest unreported state is a solution that cannot be bettered."""
        return any(found.score.broken == 0 and found.score.objective <= self.floor for found in self.unreported[-1:])

    def launch(self) -> None:
        seeds, portfolio = Random(self.options.seed), choose_portfolio(self.structure, self.layout)
        self.replicas = [
            Replica(self.structure, portfolio, seeds.getrandbits(64), self.floor, self.hint, lambda: self.best)
            for _ in range(self.options.threads)
        ]
        with self.lock:  # Holds the threads back until all have started.
            for replica in self.replicas[1:]:
                thread = threading.Thread(target=self.keep_going, args=(replica,), daemon=True)
                try:
                    thread.start()
                except (RuntimeError, MemoryError):
                    self.closed = True
                    raise QuboError(
                        f"the system allowed only {len(self.threads) + 1} of the {self.options.threads} threads that "
                        "-p asks for.\nAsk for no more than there are cores, or raise `ulimit -v` and `ulimit -u`."
                    ) from None
                self.threads.append(thread)

    def keep_going(self, replica: Replica) -> None:
        with self.lock:  # Waits for `launch`.
            pass
        try:
            while not self.closed and not self.monitor.stopped():
                self.step(replica)
        except BaseException as error:  # The caller's thread raises it.
            self.failure = error

    def step(self, replica: Replica) -> int:
        work, searcher = replica.step()
        engine, score = searcher.engine, searcher.score()
        another = score.broken == 0 and not self.structure.optimising
        with self.lock:
            if another:
                self.best = searcher.best()
                if (key := hash(self.best.values.tobytes())) not in self.seen:
                    self.seen.add(key)
                    self.unreported = [*(found for found in self.unreported if not found.score.broken), self.best]
            elif score < (self.best.score if self.best else WORST):
                self.best = searcher.best()
                self.unreported = [self.best]
        if another:  # Move away, so that the next solution is likely to differ.
            engine.shake(int(2 ** replica.random.uniform(0, 1 + len(self.structure.free).bit_length())))
            engine.forget()
        return work

    def complete(self, values: Integers) -> Sample:
        """Compute the defined variables."""
        self.reader.load(values)
        derived, violations, objective = self.reader.held()
        return Sample(derived, len(violations) - violations.count(0), objective)

    def close(self) -> None:
        self.closed = True
        for thread in self.threads:
            thread.join()
