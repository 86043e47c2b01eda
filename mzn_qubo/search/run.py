"""From a problem to an outcome."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing

from mzn_qubo import presolve
from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Problem, Program, Solution
from mzn_qubo.samplers.base import Sample
from mzn_qubo.search import patience
from mzn_qubo.search.diagnosis import refuted, unsolved
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.outcome import Outcome, Status, infeasible, unproved
from mzn_qubo.search.strategies import choose_strategy
from mzn_qubo.search.unused_options import unused_options


def prepare(problem: Problem, options: Options, monitor: Monitor) -> Program:
    """The program to encode: presolved and, with --bound, one of satisfaction."""
    program = problem.program
    if options.bound is not None and program.objective is None:
        raise QuboError("--bound limits the objective, and this model has none.\nLeave the option out.")
    with monitor.phase("presolve") as sizes:
        if not problem.verbatim:
            program = presolve.presolve(program, options, monitor)
        if options.bound is not None:
            program = presolve.bounded(program, problem.limit(options.bound), options, monitor)
        sizes.update({"free variables": len(program.free_variables()), "relations": len(program.relations)})
    monitor.statistics.update(freeVariables=sizes["free variables"], relations=sizes["relations"])
    return program


def search(problem: Problem, options: Options, monitor: Monitor, report: Callable[[Solution], None]) -> Outcome:
    """Call `report` with each checked solution that is better or, without an objective, different."""
    for text in unused_options(problem.program, options):
        monitor.warn(text)
    try:
        program = prepare(problem, options, monitor)
    except Infeasible as error:
        return without_solution(refuted(error, options, monitor, problem), options)
    except Stopped as error:
        return Outcome(Status.UNKNOWN, None, (str(error),))
    ledger = Ledger(problem, program, options, monitor, report)
    with monitor.phase("solve"):
        if program.free_variables():
            reason = sample(ledger, options, monitor)
        else:
            reason = None
            values = program.derive([0] * len(program.domains))
            objective = program.objective.value(values) if program.objective else 0
            ledger.take([Sample(values, len(program.broken(values)), objective)], program, "presolve")
            ledger.exhausted = True
    return conclude(ledger, options, reason)


def sample(ledger: Ledger, options: Options, monitor: Monitor) -> str | None:
    """Take rounds until the search is over. Returns the reason, if the user would not expect it."""
    patience.renew(options, monitor)
    best = ledger.best
    with closing(choose_strategy(ledger, options)(ledger, options, monitor)) as rounds:
        for attempt in rounds:
            if ledger.best is not best:
                best = ledger.best
                patience.renew(options, monitor)
            if not ledger.open:
                break
            if attempt.sampler.spent:
                return attempt.sampler.spent
            if monitor.deadline == math.inf and patience.out_of_rounds(ledger, attempt):
                return patience.advice(monitor.elapsed())
    return patience.advice(monitor.elapsed()) if monitor.given_up() and not ledger.finished else None


def without_solution(outcome: Outcome, options: Options) -> Outcome:
    """Under --bound, UNSATISFIABLE speaks of the bounded model: say so."""
    if options.bound is None or outcome.status is not Status.UNSATISFIABLE:
        return outcome
    return Outcome(outcome.status, None, (f"No solution is as good as --bound {options.bound:g}.", *outcome.comments))


def conclude(ledger: Ledger, options: Options, reason: str | None) -> Outcome:
    comments = [reason] if reason else []
    approximations = ledger.program.approximations
    if ledger.best is None:
        if ledger.exhausted and ledger.trusted:
            return without_solution(infeasible(Infeasible(approximations)), options)
        return unsolved(ledger, comments)
    if ledger.optimising:
        status, claim = Status.OPTIMAL, "No better solution is among the values searched."
        complete = ledger.finished and options.bound is None
    else:
        status, claim = Status.ALL_SOLUTIONS, "No other solution is among the values searched."
        complete = ledger.exhausted and len(ledger.seen) < ledger.wanted
    if complete and ledger.trusted:
        if not approximations:
            return Outcome(status, ledger.best)
        comments += [claim, *unproved(approximations)]
    return Outcome(Status.SATISFIED, ledger.best, tuple(comments))
