"""Finds a few constraints that have no solution together, in a model that presolve has shown to have none.

Constraints are left out, in ever smaller batches, for as long as presolve still finds a contradiction in the rest. So
whatever is returned has been proved to clash, even if time runs out.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from mzn_qubo import flatzinc, lowering, presolve
from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.flatzinc import Constraint, Model, Variable
from mzn_qubo.flatzinc.wording import variables_in
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible

LEAST_SECONDS, MOST_SECONDS = 3.0, 10.0
"""The time allowed. Between the two, it is as long as the proof took."""

_CONNECTIVES = ("bool2int", "bool_not", "bool_xor", "array_bool_and", "array_bool_or")

Group = list[int]
"""Places among the model's constraints, which are kept or left out together."""


def find_clash(model: Model, options: Options, monitor: Monitor) -> tuple[list[Constraint], bool]:
    """The constraints, and whether presolve needs every one of them. None if it cannot repeat its proof in time."""
    seconds = min(max(LEAST_SECONDS, monitor.elapsed()), MOST_SECONDS, monitor.remaining() / 2)
    trials = _Trials(model, options, monitor, Monitor(seconds))
    try:
        if not trials.clash(trials.candidates) or trials.clash([]):
            return [], True
        items: dict[str, Group] = defaultdict(list)
        with trials.paused():
            for place in trials.candidates:
                items[flatzinc.heading_of(model, model.constraints[place])].append(place)
        _shrink(list(items.values()), trials.clash)
        _shrink([[place] for place in trials.smallest], trials.clash)
        minimal = True
    except Stopped:
        minimal = False
        if len(trials.smallest) == len(trials.candidates):
            return [], False
    found = [model.constraints[place] for place in trials.smallest]
    # A clash with no variable in it is one that MiniZinc found, and has reported.
    return (found if any(any(variables_in(constraint.arguments)) for constraint in found) else []), minimal


def _shrink(groups: list[Group], clash: Callable[[Group], bool]) -> None:
    size = len(groups)
    while size > 1:
        size, start = (size + 1) // 2, 0
        while start < len(groups):
            rest = groups[:start] + groups[start + size :]
            if rest and clash([place for group in rest for place in group]):
                groups = rest
            else:
                start += size


class _Trials:
    """Tries parts of a model. A constraint that only names a truth value is no suspect, and goes with its users."""

    def __init__(self, model: Model, options: Options, run: Monitor, clock: Monitor) -> None:
        self._model, self._options, self._run, self._clock = model, options, run, clock
        self._definitions: dict[Variable, Group] = defaultdict(list)
        self.candidates: Group = []
        for place, constraint in enumerate(model.constraints):
            truth = _truth_defined_by(constraint)
            (self._definitions[truth] if truth else self.candidates).append(place)
        self.smallest = self.candidates  # The last part that was shown to clash.

    def clash(self, part: Group) -> bool:
        """Raises `Stopped` when time is up. Lowering cannot be interrupted, so it must be sure to end in time."""
        if self._run.stopped() or self._clock.remaining() <= float(self._run.statistics.get("lowerTime", 0)):
            raise Stopped
        model = replace(self._model, constraints=[self._model.constraints[place] for place in self._closure(part)])
        try:
            presolve.presolve(lowering.lower(model, self._options).program, self._options, self._clock)
        except Infeasible as error:
            if not error.approximations:
                self.smallest = sorted(part)
                return True
        except Stopped:
            raise
        except QuboError:  # Without its other constraints, a variable may be too wide to compile.
            pass
        return False

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Finding the model's lines may run MiniZinc, which is not to use up the time for trials."""
        left = self._clock.remaining()
        yield
        self._clock = Monitor(min(left, self._run.remaining() / 2))

    def _closure(self, part: Group) -> Group:
        places, waiting = set(part), list(part)
        while waiting:
            for variable in variables_in(self._model.constraints[waiting.pop()].arguments):
                new = [place for place in self._definitions.get(variable, ()) if place not in places]
                places.update(new)
                waiting += new
        return sorted(places)


def _truth_defined_by(constraint: Constraint) -> Variable | None:
    """The Boolean, or its 0/1 twin, that a constraint defines without ruling anything out."""
    if constraint.predicate.endswith(("_reif", "_imp")) or constraint.predicate in _CONNECTIVES:
        for name, arguments in constraint.annotations:
            target = arguments[0] if name == "defines_var" and arguments else None
            if isinstance(target, Variable) and target.value is None and target.domain in (None, range(2)):
                return target
    return None
