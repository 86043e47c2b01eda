"""From a problem to an outcome."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from mzn_qubo import presolve
from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Problem, Program, Solution
from mzn_qubo.samplers import WITHOUT_BITS
from mzn_qubo.samplers.base import Sample
from mzn_qubo.search import grids, patience
from mzn_qubo.search.diagnosis import refuted, unsolved
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.outcome import Outcome, Status, infeasible, unproved
from mzn_qubo.search.strategies import choose_strategy
from mzn_qubo.search.unused_options import unused_options

if TYPE_CHECKING:
    from mzn_qubo.lowering import FlatZincProblem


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


def prepare_matrix(problem: Problem, options: Options, monitor: Monitor) -> tuple[Problem, Program]:
    """`prepare` for a QUBO that is handed over. Its grid is loose only if no point of the other is a solution."""
    if (floats := grids.gridded(problem)) is None:
        return problem, prepare(problem, options, monitor)
    prepared = partial(prepare, options=options, monitor=monitor)
    try:
        return grids.fitted(floats, prepared, options, monitor)
    except Infeasible:
        loose = grids.regridded(floats, floats.grid._replace(loose=True), options, monitor)
        return grids.fitted(loose, prepared, options, monitor)


def search(problem: Problem, options: Options, monitor: Monitor, report: Callable[[Solution], None]) -> Outcome:
    """Call `report` with each checked solution that is better or, without an objective, different."""
    for text in unused_options(problem.program, options):
        monitor.warn(text)
    if options.penalty == "tuned":  # A search tunes its weights all the way, which is what `auto` means here.
        options = replace(options, penalty="auto")
    try:
        if floats := grids.gridded(problem):
            return search_grids(floats, options, monitor, report)
        ledger = Ledger(problem, prepare(problem, options, monitor), options, monitor, report)
    except Infeasible as error:
        return without_solution(refuted(error, options, monitor, problem), options)
    except Stopped as error:
        return Outcome(Status.UNKNOWN, None, (str(error),))
    return conclude(ledger, options, solve(ledger, options, monitor))


def search_grids(
    problem: FlatZincProblem, options: Options, monitor: Monitor, report: Callable[[Solution], None]
) -> Outcome:
    """Search one grid after another, while the last has ended early or misled the sampler."""
    prepared, reason = partial(prepare, options=options, monitor=monitor), None
    ledger: Ledger | None = None
    turns = grids.in_turn(problem.grid)
    failures: list[Exception] = []
    for grid in turns:
        try:
            floats = grids.regridded(problem, grid, options, monitor)
            flat = options.sampler not in WITHOUT_BITS
            fitted, program = grids.fitted(floats, prepared, options, monitor) if flat else (floats, prepared(floats))
        except (Infeasible, QuboError) as error:
            failures.append(error)
            continue
        earlier, ledger = ledger, Ledger(fitted, program, options, monitor, report)
        if earlier is not None:
            ledger.best, ledger.seen = earlier.best, earlier.seen
        monitor.statistics["floatStep"] = max(fitted.steps.values())
        reason = solve(ledger, options, monitor, misleading=grid is turns[0])
        misled = ledger.rejection is not None or (earlier is not None and earlier.rejection is not None)
        wants_more = ledger.optimising or len(ledger.seen) < ledger.wanted
        if monitor.stopped() or not wants_more or not (misled or (ledger.finished and grid.loose) or not ledger.best):
            break
    if ledger is None:
        raise failures[0]
    return conclude(ledger, options, reason)


def solve(ledger: Ledger, options: Options, monitor: Monitor, misleading: bool = False) -> str | None:
    """`sample`, unless presolve has left nothing to choose."""
    program = ledger.program
    with monitor.phase("solve"):
        if program.free_variables():
            return sample(ledger, options, monitor, misleading)
        values = program.derive([0] * len(program.domains))
        objective = program.objective.value(values) if program.objective else 0
        ledger.take([Sample(values, len(program.broken(values)), objective)], program, "presolve")
        ledger.exhausted = True
        return None


def sample(ledger: Ledger, options: Options, monitor: Monitor, misleading: bool) -> str | None:
    """Take rounds until the search is over. Returns the reason, if the user would not expect it.

    A `misleading` program admits more than the model does, and is left once the sampler has settled on such a point.
    """
    patience.renew(options, monitor)
    best = ledger.best
    with closing(choose_strategy(ledger, options)(ledger, options, monitor)) as rounds:
        for attempt in rounds:
            if ledger.best is not best:
                best = ledger.best
                patience.renew(options, monitor)
            if not ledger.open or (misleading and ledger.rejection and ledger.round > ledger.fruitful_round + 2):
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
