"""One program under a sampler of flat matrices, as several QUBOs that take turns.

No one encoding suits every model. The form that last gave a solution starts. If it stops giving any, the other
forms get a share of the rounds.
"""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Program, Values
from mzn_qubo.qubo import Qubo, encode
from mzn_qubo.qubo.variant import Variant
from mzn_qubo.samplers import Sample, Sampler, encode_for_sampler
from mzn_qubo.search.attempt import Attempt
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.windows import Windows

LOCAL_SAMPLERS = ("neal", "tabu", "sqa")
"""A new QUBO costs these little. For a chip it would take a new embedding, so there only `compact` is tried."""

HEAD_START = 6
"""Rounds that the leading form gets alone, at the start and after each of its solutions."""
LEAD = 4
"""From then on it gets this many times as much work as each other form."""
WINDOW_ROUNDS = 2
"""Rounds on one set of windows, if none of them brings a solution."""
TERMS_A_ROUND = 40_000
"""A matrix of this many terms doubles the time of a round, and building it takes as long again."""
MOST_GROWTH = 3
"""Another form may have this many times the terms of the first, or be small."""
SMALL = 400_000


class Rotation:
    """Stands in for an `Attempt`."""

    walk_rounds = 0

    def __init__(self, program: Program, ledger: Ledger, options: Options, monitor: Monitor) -> None:
        self.program, self.ledger, self.options, self.monitor = program, ledger, options, monitor
        forms = ["auto", "compact"]
        if options.sampler in LOCAL_SAMPLERS:
            with monitor.phase("encode"):
                self.windows = Windows(program, options)
            forms = [] if self.windows.needed else ["auto", "one-hot", "domain-wall", "compact"]
            forms = ["windows"] * bool(self.windows.wide) + forms
        self.leader = ledger.form if ledger.form in forms else forms[0]
        self.spent = dict.fromkeys(forms, 0.0)  # The work of each, counted from the last solution.
        self.fruitful_round = 0
        self.attempts: dict[str, Attempt] = {}
        self.sizes: set[tuple[int, int]] = set()  # The bits and terms of each form that has been built.
        self.centre: tuple[float, Values | None] = (math.inf, None)  # The nearest miss, and how far off it is.
        self.rounds, self.exhausted = 0, False
        self.sampler: Sampler
        self.samples: list[Sample] = []

    def run_round(self) -> bool:
        form = min(self.spent, key=lambda form: self.spent[form] / (LEAD if form == self.leader else 1))
        if self.rounds - self.fruitful_round < HEAD_START and self.leader in self.spent:
            form = self.leader
        try:
            attempt = self.attempts.get(form) or self.open(form)
            fruitful = attempt is not None and attempt.run_round()
        except QuboError:
            if (not self.rounds and form != "windows") or len(self.spent) == 1 or self.proven(form):
                raise
            attempt = None  # A limit that one form passes need not stop the others.
        if attempt is None:
            self.drop(form)
            del self.spent[form]
            return self.run_round()
        self.rounds += 1
        self.sampler, self.samples, self.exhausted = attempt.sampler, attempt.samples, attempt.exhausted
        terms = attempt.qubo.assembly.layout.terms
        if self.rounds - self.fruitful_round > HEAD_START:
            self.spent[form] += (1 + attempt.rounds / 3) ** 1.5 * (1 + terms / TERMS_A_ROUND)
        if fruitful:
            self.leader = self.ledger.form = form
            self.spent, self.fruitful_round = dict.fromkeys(self.spent, 0.0), self.rounds
        if form == "windows":
            self.recentre(attempt, fruitful)
        return fruitful

    def proven(self, form: str) -> bool:
        return form in self.attempts and self.attempts[form].rounds > 1

    def open(self, form: str) -> Attempt | None:
        """None if the form would be too large, or the same as another."""
        start = self.ledger.values
        with self.monitor.phase("encode"):
            if form == "windows":
                start = self.centre[1] or start
                windows = self.windows.around(start, Random(f"{self.options.seed} {self.ledger.round}"))
                qubo = encode(self.program, self.options, variant=Variant(windows=windows))
                self.spent[form] += 1 + len(self.program.relations) / 100
            elif not self.is_new(qubo := self.whole(form)):
                return None
        self.monitor.log(f"form: {form}")
        self.attempts[form] = Attempt(self.program, self.ledger, self.options, self.monitor, qubo, start)
        return self.attempts[form]

    def whole(self, form: str) -> Qubo:
        if form in ("auto", "compact"):
            return encode_for_sampler(self.program, replace(self.options, encoding=form), self.monitor)
        return encode(self.program, self.options, variant=Variant(prefer=form))

    def is_new(self, qubo: Qubo) -> bool:
        if not self.rounds:
            return True
        self.sizes |= {_size(each.qubo) for each in self.attempts.values()}
        known = _size(qubo) in self.sizes
        return not known and _size(qubo)[1] <= max(SMALL, MOST_GROWTH * min(terms for _, terms in self.sizes))

    def recentre(self, attempt: Attempt, fruitful: bool) -> None:
        """Move the windows to a new solution or, while there is none, to the sample that is nearest to one."""
        self.sizes.add(_size(attempt.qubo))
        if self.ledger.values is not None and (fruitful or self.program.objective):
            self.centre = (math.inf, None)
        else:
            for sample in attempt.samples:
                distance = sum(relation.violation(sample.values) for relation in self.program.relations)
                self.centre = min((distance, sample.values), self.centre, key=lambda miss: miss[0])
        if fruitful or attempt.rounds >= (WINDOW_ROUNDS if self.program.objective is None else 3 * WINDOW_ROUNDS):
            self.drop("windows")
            self.centre = (1.1 * self.centre[0] + 0.1, self.centre[1])  # So that a dead end is left in time.

    def drop(self, form: str) -> None:
        if attempt := self.attempts.pop(form, None):
            attempt.close()

    def close(self) -> None:
        for form in list(self.attempts):
            self.drop(form)


def _size(qubo: Qubo) -> tuple[int, int]:
    return qubo.bits, qubo.assembly.layout.terms
