"""Small FlatZinc models, and a run of the whole search on one."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from math import inf

from mzn_qubo import flatzinc, lowering, search
from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import from_mapping
from mzn_qubo.qubo import encode
from mzn_qubo.samplers import open_sampler

WEIGHTS, WORTHS, CAPACITY = [4, 3, 5, 2, 6, 3], [7, 4, 9, 3, 10, 6], 11
BEST_LOAD = max(
    sum(itertools.compress(WORTHS, packed))
    for packed in itertools.product((0, 1), repeat=len(WEIGHTS))
    if sum(itertools.compress(WEIGHTS, packed)) <= CAPACITY
)
_ITEMS = ", ".join(f"x{item}" for item in range(len(WEIGHTS)))
KNAPSACK = (
    "".join(f"var 0..1: x{item} :: output_var;\n" for item in range(len(WEIGHTS)))
    + "var 0..99: total :: output_var;\n"
    + f"constraint int_lin_le({WEIGHTS}, [{_ITEMS}], {CAPACITY});\n"
    + f"constraint int_lin_eq({[*WORTHS, -1]}, [{_ITEMS}, total], 0) :: defines_var(total);\n"
    + "solve maximize total;\n"
)


def queens(n: int) -> str:
    lines = [f"var 1..{n}: q{column} :: output_var;" for column in range(n)]
    for a, b in itertools.combinations(range(n), 2):
        lines += [f"constraint int_lin_ne([1, -1], [q{a}, q{b}], {gap});" for gap in (0, a - b, b - a)]
    return "\n".join([*lines, "solve satisfy;"])


class Rounds(Monitor):
    """Ends the search after a number of rounds, or on reaching a goal."""

    def __init__(self, rounds, goal):
        super().__init__()
        self.rounds, self.goal = rounds, goal

    def remaining(self):
        over = self.statistics.get("rounds", 0) > self.rounds or self.statistics.get("objective", inf) <= self.goal
        return 0 if over else inf


@dataclass
class Run:
    monitor: Monitor
    solutions: list = field(default_factory=list)
    outcome: search.Outcome | None = None
    error: QuboError | None = None

    @property
    def statistics(self):
        return self.monitor.statistics


def solve(text: str, monitor: Monitor | None = None, **named) -> Run:
    options, run = from_mapping(named), Run(monitor or Monitor())
    problem = lowering.lower(flatzinc.parse(text), options)
    try:
        run.outcome = search.search(problem, options, run.monitor, run.solutions.append)
    except QuboError as error:
        run.error = error
    return run


def qubo_of(text: str, **named):
    options = from_mapping(named)
    return encode(search.prepare(lowering.lower(flatzinc.parse(text), options), options, Monitor()), options)


def sampler_of(text: str, monitor: Monitor | None = None, **named):
    qubo = qubo_of(text, **named)
    return open_sampler(qubo, qubo.options, monitor or Monitor())
