"""One program under one sampler, with the walk beside it where the space is small."""

from __future__ import annotations

from dataclasses import replace

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Program, Values
from mzn_qubo.qubo import Qubo
from mzn_qubo.samplers import Sample, encode_for_sampler, open_sampler, takes_a_matrix
from mzn_qubo.samplers.exact import SMALL_SPACE, Walk, space
from mzn_qubo.search.ledger import Ledger

WALK_ROUNDS = 60
"""The walk gets every other round until it has had this many, and is then given up."""


class Attempt:
    def __init__(
        self,
        program: Program,
        ledger: Ledger,
        options: Options,
        monitor: Monitor,
        qubo: Qubo | None = None,
        start: Values | None = None,
    ) -> None:
        """By default, the program's standard QUBO is sampled, from the best solution so far."""
        self.program, self.ledger, self.options, self.monitor = program, ledger, options, monitor
        with monitor.phase("encode") as sizes:
            self.qubo = qubo or encode_for_sampler(program, options, monitor)
            # Each attempt gets its own seed, so that trying a bound again is not trying the same again.
            self.sampler = open_sampler(
                self.qubo, replace(options, seed=(options.seed + ledger.round) % 2**64), monitor
            )
            if (options.statistics or options.verbose) and options.sampler != "decompose":  # It counts its parts.
                figures = self.qubo.statistics() if takes_a_matrix(options.sampler) else self.qubo.nominal_statistics()
                monitor.statistics.update(figures)
                sizes.update({key: figures[key] for key in ("bits", "couplers") if key in figures})
        if (start := start or ledger.values) is not None:
            self.sampler.start_from(start)
        if program.objective is not None:
            self.sampler.stop_at(ledger.lower)
        self.walk: Walk | None = None
        # A user who names a sampler wants that sampler's answers, and no others.
        self.walk_rounds = WALK_ROUNDS if self.sampler.name == "anneal" and space(program) <= SMALL_SPACE else 0
        self.exhausted = False  # Nothing that would be new is left in this program.
        self.rounds = 0
        self.samples: list[Sample] = []  # Those of the last round.

    def run_round(self) -> bool:
        """Whether it brought a new solution."""
        ledger = self.ledger
        self.rounds += 1
        ledger.round += 1
        self.monitor.statistics["rounds"] = ledger.round
        self.samples = self.sampler.sample()
        fruitful = ledger.take(self.samples, self.program, self.sampler.name)
        self.exhausted = self.sampler.exhausted
        wants_more = not (ledger.finished or self.exhausted or (fruitful and self.program is not ledger.program))
        if self.walk_rounds and wants_more and not self.monitor.stopped():
            fruitful |= self.walk_on()
        return fruitful

    def walk_on(self) -> bool:
        ledger = self.ledger
        try:
            self.walk = self.walk or Walk(self.qubo, self.options, self.monitor)
        except QuboError:
            self.walk_rounds = 0
            return False
        if self.program.objective is not None and ledger.values is not None:
            self.walk.beat(int(ledger.upper))
        fruitful = ledger.take(self.walk.sample(), self.program, self.walk.name)
        self.walk_rounds -= not fruitful
        self.exhausted = self.walk.exhausted
        return fruitful

    def close(self) -> None:
        self.sampler.close()
