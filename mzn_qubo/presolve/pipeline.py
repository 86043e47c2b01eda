"""The order of the passes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from mzn_qubo.collector import collector_paused
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.presolve.core.magnitude import too_large
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.define.case_splits import define_by_cases
from mzn_qubo.presolve.define.channels import define_by_channels
from mzn_qubo.presolve.define.clauses import open_clauses
from mzn_qubo.presolve.define.digits import define_digits
from mzn_qubo.presolve.define.functional import define_by_pairs
from mzn_qubo.presolve.define.inverses import define_positions, join_inverses
from mzn_qubo.presolve.define.writes import define_by_writes
from mzn_qubo.presolve.normal_form import normal_form
from mzn_qubo.presolve.objective import at_most
from mzn_qubo.presolve.recognise.cliques import join_cliques
from mzn_qubo.presolve.recognise.columns import join_columns
from mzn_qubo.presolve.recognise.diagonals import clear_diagonals
from mzn_qubo.presolve.recognise.disjunctions import join_big_m_pairs, join_clauses
from mzn_qubo.presolve.recognise.one_hot import gather_one_hots
from mzn_qubo.presolve.reduce.divisors import divide_terms
from mzn_qubo.presolve.reduce.dominance import fix_unmentioned, push_through_choices, push_variables
from mzn_qubo.presolve.reduce.inlining import inline
from mzn_qubo.presolve.reduce.parallel import merge_parallel
from mzn_qubo.presolve.reduce.probing import probe
from mzn_qubo.presolve.reduce.propagation import propagate, register
from mzn_qubo.presolve.reduce.ranges import guess_ranges, unbounded
from mzn_qubo.presolve.reduce.relaxation import relax
from mzn_qubo.presolve.reduce.unused import remove_unused
from mzn_qubo.presolve.tabulate.folding import fold
from mzn_qubo.presolve.tabulate.grouping import group_terms
from mzn_qubo.presolve.tours.subtours import join_subtour_rules
from mzn_qubo.presolve.tours.walks import join_walks
from mzn_qubo.program import Infeasible, Origin, Program, Sum
from mzn_qubo.program.store import OutOfRangeError

Pass = Callable[[Workspace], None]

LARGE = 30_000
"""In a program with this many terms, a pass runs again only if another pass has changed something since."""


def flatten(space: Workspace) -> None:
    """One pass, as propagation between the three would narrow the domains that `relax` has just widened."""
    relax(space)
    inline(space)
    remove_unused(space)


def tabulate(space: Workspace) -> None:
    relax(space)
    inline(space)
    fold(space)


PASSES: tuple[Pass, ...] = (
    flatten,
    merge_parallel,
    divide_terms,
    open_clauses,
    # Structure that the model spelled out. This needs the linear forms that folding would turn into tables.
    define_by_channels,
    gather_one_hots,
    join_columns,
    join_cliques,
    clear_diagonals,
    join_walks,
    join_subtour_rules,
    define_positions,
    define_by_writes,
    define_by_cases,
    define_digits,
    join_big_m_pairs,
    push_variables,
    join_clauses,
    push_through_choices,
    probe,
    # Tables, and the structure that only they show.
    group_terms,
    tabulate,
    join_cliques,
    clear_diagonals,
    define_by_pairs,
    tabulate,
)
"""Propagation runs after each pass. A repeated pass is skipped if nothing has changed since it last ran."""

BEFORE_GUESSING: tuple[Pass, ...] = (flatten, merge_parallel, open_clauses, define_by_cases, push_variables)
"""Run before a range is guessed for an unbounded variable, since they may find its real bounds."""

AFTER_BOUND: tuple[Pass, ...] = (tabulate, clear_diagonals)


def presolve(program: Program, options: Options, monitor: Monitor) -> Program:
    """An equivalent program in normal form. Unless all solutions are wanted, it may keep only a best one.

    Raises `Infeasible`, or `Stopped` once the monitor says that the run is over.
    """
    keep_all = _enumerating(options) and (program.objective is None or options.bound is not None)
    space = Workspace(program, keep_all)
    with _running(space, monitor):
        join_inverses(space)
        propagate(space)
        if unbounded(space):
            _apply(space, BEFORE_GUESSING)
            guess_ranges(space, options.int_range, monitor)
        return _finish(space, PASSES)


def bounded(program: Program, limit: int, options: Options, monitor: Monitor) -> Program:
    """Replace a presolved program's objective by the constraint `objective <= limit`, and simplify again."""
    space = Workspace(program, _enumerating(options) and options.bound is not None)
    with _running(space, monitor):
        register(space)
        space.add(at_most(program.objective or Sum((), ()), limit), Origin("objective bound"))
        space.objective = None
        propagate(space)
        return _finish(space, AFTER_BOUND)


def _enumerating(options: Options) -> bool:
    return options.all_solutions or options.solutions is not None


def _apply(space: Workspace, passes: Sequence[Pass]) -> None:
    last_run: dict[Pass, int] = {}
    for step in passes:
        if last_run.get(step) != space.changes:
            space.check_time()
            before = space.changes
            step(space)
            propagate(space)
            last_run[step] = before if space.size < LARGE else space.changes


def _finish(space: Workspace, passes: Sequence[Pass]) -> Program:
    _apply(space, passes)
    relax(space)
    remove_unused(space)
    fix_unmentioned(space)
    return normal_form(space)


@contextmanager
def _running(space: Workspace, monitor: Monitor) -> Iterator[None]:
    """Watches the monitor, and turns presolve's own exceptions into those that the caller expects."""
    space.monitor = monitor
    space.check_time()
    try:
        with collector_paused():
            yield
    except Infeasible:
        raise Infeasible(space.program.approximations) from None
    except OutOfRangeError as error:
        raise too_large(space.program, error.variable) from None
