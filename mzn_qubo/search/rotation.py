"""One program under a sampler of flat matrices, as several QUBOs that take turns.

No one encoding suits every model. The form that last gave a solution leads. After a head start, the other forms
get a share of the work: "auto", "one-hot", "domain-wall", "compact", and "windows" if some variables are wide.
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
from mzn_qubo.samplers.base import effort
from mzn_qubo.search.attempt import Attempt
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.windows import Windows

LOCAL_SAMPLERS = ("neal", "tabu", "sqa")
"""A new QUBO costs these little. For a chip it takes a new embedding, so there only "compact" is tried."""

HEAD_START = 8
"""Rounds that the leader gets alone."""
LEAD, PROVEN_LEAD = 4, 12
"""How many times as much work as another form it then gets: before it has given a solution, and after."""

TERMS_A_ROUND = 20_000
"""A matrix of this many terms doubles the time of a round."""
RELATIONS_A_ROUND = 100
"""Encoding this many takes as long as a small round."""
MOST_GROWTH, SMALL = 2, 300_000
"""Another form is tried only if it has at most so many times the terms of the smallest so far, or so few in all."""

WINDOW_ROUNDS = 2
"""Rounds on one set of windows. With an objective, the weights get three times as long to give a valid sample."""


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
        self.waiting = dict.fromkeys(forms, 0.0)  # For each form, its work so far over its share. The least goes next.
        self.attempts: dict[str, Attempt] = {}
        self.sizes: set[tuple[int, int]] = set()  # The bits and terms of each QUBO so far.
        self.miss: tuple[float, Values | None] = (math.inf, None)  # How far off the windows' centre is, and its values.
        self.rounds, self.exhausted = 0, False
        self.sampler: Sampler
        self.samples: list[Sample] = []

    def run_round(self) -> bool:
        """Whether it brought a new solution."""
        leading = self.rounds < HEAD_START and self.leader in self.waiting
        form = self.leader if leading else min(self.waiting, key=self.waiting.__getitem__)
        new = form not in self.attempts
        try:
            attempt = self.open(form) if new else self.attempts[form]
            fruitful = attempt is not None and attempt.run_round()
        except QuboError:
            if not new or len(self.waiting) == 1 or not (self.rounds or self.options.sampler in LOCAL_SAMPLERS):
                raise
            attempt = None  # A limit that one form passes need not stop the others.
        if attempt is None:
            self.drop(form)
            del self.waiting[form]
            return self.run_round()
        self.rounds += 1
        self.sampler, self.samples, self.exhausted = attempt.sampler, attempt.samples, attempt.exhausted
        if fruitful:
            self.leader = self.ledger.form = form
        self.charge(form, attempt)
        if form == "windows":
            self.recentre(attempt, fruitful)
        return fruitful

    def charge(self, form: str, attempt: Attempt) -> None:
        if "assembly" not in vars(attempt.qubo):  # The run stopped before the QUBO was built.
            return
        bits, terms = _size(attempt.qubo)
        self.sizes.add((bits, terms))
        work = effort(attempt.rounds) * (1 + terms / TERMS_A_ROUND)
        work += len(self.program.relations) / RELATIONS_A_ROUND if attempt.rounds == 1 else 0
        # Windows keep their share: a whole form that creeps forward must not crowd out their long strides.
        favoured = form in (self.leader, "windows")
        lead = 1 if not favoured else PROVEN_LEAD if self.ledger.form else LEAD
        # The others have not had their turns yet, and each is to wait as if it had taken one.
        for each in self.waiting if self.rounds == 1 else [form]:
            self.waiting[each] += work / lead if each == form else HEAD_START * work / LEAD

    def open(self, form: str) -> Attempt | None:
        """None if the form would be too large, or the same as another."""
        start = self.ledger.values
        if form != "windows" and self.ledger.form and min((terms for _, terms in self.sizes), default=0) > SMALL:
            return None  # A large QUBO that gives solutions is not worth a rival.
        with self.monitor.phase("encode"):
            if form == "windows":
                start = self.miss[1] or start
                windows = self.windows.around(start, Random(f"{self.options.seed} {self.ledger.round}"))
                qubo = encode(self.program, self.options, variant=Variant(windows=windows))
            elif form in ("auto", "compact"):
                qubo = encode_for_sampler(self.program, replace(self.options, encoding=form), self.monitor)
            else:
                qubo = encode(self.program, self.options, variant=Variant(prefer=form))
            if form != "windows" and self.sizes:
                most = max(SMALL, MOST_GROWTH * min(terms for _, terms in self.sizes))
                if _size(qubo) in self.sizes or _size(qubo)[1] > most:
                    return None
        self.monitor.log(f"form: {form}")
        self.attempts[form] = Attempt(self.program, self.ledger, self.options, self.monitor, qubo, start)
        return self.attempts[form]

    def recentre(self, attempt: Attempt, fruitful: bool) -> None:
        """Move the windows to a new solution or, while there is none, to the sample that is nearest to one."""
        optimising = self.program.objective is not None
        if fruitful or (optimising and self.ledger.values is not None):
            self.miss = (math.inf, None)
        else:
            for sample in attempt.samples:
                distance = sum(relation.violation(sample.values) for relation in self.program.relations)
                self.miss = min((distance, sample.values), self.miss, key=lambda miss: miss[0])
        settling = optimising and all(sample.violation for sample in attempt.samples)
        if fruitful or attempt.rounds >= WINDOW_ROUNDS * (3 if settling else 1):
            self.drop("windows")
            self.miss = (1.1 * self.miss[0] + 0.1, self.miss[1])  # So that a dead end is left in time.

    def drop(self, form: str) -> None:
        if attempt := self.attempts.pop(form, None):
            attempt.close()

    def close(self) -> None:
        for form in list(self.attempts):
            self.drop(form)


def _size(qubo: Qubo) -> tuple[int, int]:
    return qubo.bits, qubo.assembly.layout.terms
