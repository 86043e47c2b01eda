"""What to tell the modeller when there is no solution to print."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.wording import lacks_paths
from mzn_qubo.lowering.problem import flatzinc_of
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Problem, Rejection
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.outcome import Outcome, Status, infeasible


def unsolved(ledger: Ledger, comments: Sequence[str]) -> Outcome:
    """The end of a search that found nothing and proved nothing: what its best sample broke, then `comments`."""
    with ledger.monitor.phase("explain"):
        miss = ledger.rejection or _nearest_miss(ledger)
    if miss is None:
        return Outcome(Status.UNKNOWN, None, tuple(comments))
    lines = ["No solution was found. The best sample broke:", *flatzinc.summary(miss.broken)]
    return Outcome(Status.UNKNOWN, None, (*lines, *_advice(flatzinc_of(ledger.problem)), *comments), miss.text)


def refuted(error: Infeasible, options: Options, monitor: Monitor, problem: Problem | None = None) -> Outcome:
    """The end of a run in which compiling showed that there is no solution, with the constraints that clash."""
    outcome, model = infeasible(error), error.source or flatzinc_of(problem)
    if outcome.status is not Status.UNSATISFIABLE or not isinstance(model, flatzinc.Model):
        return outcome
    from mzn_qubo.search.clash import find_clash

    with monitor.phase("explain"):
        constraints, minimal = find_clash(model, options, monitor)
        lines = flatzinc.summary(flatzinc.describe(model, constraint) for constraint in constraints)
    if not constraints:
        return outcome
    subject = "This constraint cannot hold" if len(constraints) == 1 else "These constraints cannot all hold"
    caveat = "" if minimal else " (there was no time to rule out those that play no part)"
    return Outcome(outcome.status, None, (f"{subject} within the variables' domains{caveat}:", *lines, *_advice(model)))


def _nearest_miss(ledger: Ledger) -> Rejection | None:
    """Presolve merges and rewrites constraints, so the sample is judged against the input itself."""
    if ledger.nearest is None:
        return None
    sample, program = ledger.nearest
    verdict = ledger.problem.check(program.restore(sample.values))
    if isinstance(verdict, Rejection):
        return verdict
    # It broke only what the search added, such as a bound on the objective.
    origins = dict.fromkeys(program.relations[relation] for relation in program.broken(sample.values))
    return Rejection(tuple(map(ledger.problem.describe, origins)), text=verdict.text)


def _advice(model: flatzinc.Model | None) -> list[str]:
    if model is not None and lacks_paths(model):
        return ["For the lines of the model and the values of its loops, run it with `mzn-qubo solve`."]
    return []
