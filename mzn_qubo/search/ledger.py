"""Checks what the samplers bring, reports what is new, and keeps track of what has been proved."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from mzn_qubo import presolve
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Problem, Program, Rejection, Solution, Values
from mzn_qubo.samplers.base import Sample
from mzn_qubo.search.grids import gridded


class Ledger:
    """`program` is the presolved one. Samples may be of it, or of a program bounded from it."""

    def __init__(
        self, problem: Problem, program: Program, options: Options, monitor: Monitor, report: Callable[[Solution], None]
    ) -> None:
        self.problem, self.program, self.monitor, self.report = problem, program, monitor, report
        self.optimising = problem.program.objective is not None
        # Once its floats are completed, a sample may beat one that was better on the grid.
        self.completing = gridded(problem) is not None
        self.wanted = options.solutions or (math.inf if options.all_solutions or options.solutions == 0 else 1)
        self.best: Solution | None = None
        self.values: Values | None = None  # Those of the best solution.
        self.upper: float = math.inf  # The program's objective there.
        self.lower, self.highest = presolve.objective_bounds(program) if program.objective else (0, 0)  # Proved.
        self.exhausted = False  # Every solution has been seen, or else a best one.
        self.seen: set[str] = set()
        self.nearest: tuple[Sample, Program] | None = None  # The invalid sample that breaks least.
        self.rejection: Rejection | None = None  # Of a sample that the program accepts, since the last solution.
        # A sample that the program accepts and the checker does not shows that the two differ.
        self.trusted = True
        self.form: str | None = None  # Of the QUBO that last gave a solution: see `rotation`.
        self.round = self.fruitful_round = 0

    @property
    def finished(self) -> bool:
        return self.exhausted or (self.upper <= self.lower if self.optimising else len(self.seen) >= self.wanted)

    @property
    def open(self) -> bool:
        return not self.finished and not self.monitor.stopped()

    @property
    def worth_trying(self) -> int:
        """The loosest bound on the objective that would bring something new."""
        return int(min(self.upper - 1, self.highest))

    def refute(self, limit: int) -> None:
        """Record a proof that no solution has an objective of at most `limit`."""
        self.lower = max(self.lower, limit + 1)
        self.exhausted = self.lower > self.highest

    def take(self, samples: Iterable[Sample], program: Program, source: str) -> bool:
        """Whether any of a round's samples was a new solution."""
        fruitful = False
        for sample in samples:
            if sample.violation and program is not self.program and (unbounded := self.without_bound(sample, program)):
                fruitful |= self.take_valid(unbounded, self.program, source)
            if sample.violation:
                if self.best is None and (self.nearest is None or sample.violation < self.nearest[0].violation):
                    self.nearest = (sample, program)
            elif not self.finished:
                fruitful |= self.take_valid(sample, program, sample.found_by or source)
        if fruitful:
            self.fruitful_round = self.round
        return fruitful

    def without_bound(self, sample: Sample, program: Program) -> Sample | None:
        """A sample of a bounded program may break nothing but the bound. Then it is a solution, if not one as good."""
        try:
            restored = program.restore(sample.values)
        except (ValueError, IndexError, ZeroDivisionError):  # A substitution is total only where the relations hold.
            return None
        values = self.program.derive([domain.nearest(restored[v]) for v, domain in enumerate(self.program.domains)])
        objective = self.program.objective.value(values) if self.program.objective else 0
        return None if objective >= self.upper or self.program.broken(values) else Sample(values, 0, objective)

    def take_valid(self, sample: Sample, program: Program, source: str) -> bool:
        ranked = self.optimising and not self.completing
        if ranked and program is self.program and sample.objective >= self.upper:
            return False
        values = program.restore(sample.values)
        objective = self.program.objective.value(values) if self.program.objective else 0
        is_best = not self.optimising or objective < self.upper
        if ranked and not is_best:
            return False
        verdict = self.problem.check(values)
        if isinstance(verdict, Rejection):
            self.rejection = verdict if is_best else self.rejection
            self.trusted &= verdict.foreseen
            return False
        if is_best:
            self.values, self.upper, self.rejection = values, objective, None
        if not self.is_new(verdict):
            return False
        self.best = verdict
        statistics = self.monitor.statistics
        statistics["foundBy"] = source
        statistics["nSolutions"] = int(statistics.get("nSolutions", 0)) + 1
        statistics["bestTime"] = self.monitor.elapsed()
        if verdict.objective is not None:
            statistics["objective"] = verdict.objective
        worth = "" if verdict.objective is None else f", objective {verdict.objective}"
        self.monitor.log(f"solution {statistics['nSolutions']} at {self.monitor.elapsed():.2f} s by {source}{worth}")
        self.report(verdict)
        return True

    def is_new(self, solution: Solution) -> bool:
        if not self.optimising:
            known = solution.text in self.seen
            self.seen.add(solution.text)
            return not known
        if self.best is None or self.best.objective is None or solution.objective is None:
            return self.best is None
        if self.problem.maximising:
            return solution.objective > self.best.objective
        return solution.objective < self.best.objective
