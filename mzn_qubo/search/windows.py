"""Windows: a few candidate values for each variable that has too many for a bit each.

A start time in 0..900 would be a binary register, in which a small step can mean many flips over a high barrier.
In a window it has a domain wall over, say, 300, 320, ..., 780. Every variable and constraint stays in the QUBO.
The next window is centred on the best values so far, with another stride, so every value is reached in time.
"""

from __future__ import annotations

import math
from random import Random

from mzn_qubo.options import Options
from mzn_qubo.program import Domain, Program, Values, Var
from mzn_qubo.qubo.registers.usage import FEW_VALUES, Usage

MOST_VALUES, LEAST_VALUES, BITS = 25, 9, 9000
"""The values in a window. With very many wide variables it has fewer, so that all take about so many bits."""

_FINEST = 0.7
"""Strides are drawn evenly in their logarithm from this, and rounded up, so that 1 has its share."""

MOST_COUPLERS = 2_000_000
"""One-hot registers that take more than this, together, get windows too."""


class Windows:
    """`wide` are the variables that get one. Those that are `labels`, with no useful order, get random values."""

    def __init__(self, program: Program, options: Options) -> None:
        self.program = program
        usage = Usage(program, options, lambda work: None)
        toured = {variable for tour in usage.tours for variable in tour.variables}
        sizes = {v: program.domains[v].size for v in program.free_variables() if v not in toured and not usage.asked(v)}
        self.labels = {v for v, size in sizes.items() if size > MOST_VALUES and usage.encoding(v) == "one-hot"}
        # Whether the QUBO with every value is too large to be worth building.
        self.needed = sum(sizes[variable] ** 2 for variable in self.labels) > 2 * MOST_COUPLERS
        self.wide = [
            variable
            for variable, size in sizes.items()
            if (self.needed if variable in self.labels else size > FEW_VALUES)
        ]
        self.size = max(LEAST_VALUES, min(MOST_VALUES, BITS // max(1, len(self.wide))))

    def around(self, centre: Values | None, draw: Random) -> dict[Var, Domain]:
        """One stride serves all the ordered variables, so that those that move together keep their distances."""
        domains, known = self.program.domains, dict(enumerate(centre)) if centre else self.program.warm_start
        coarsest = max(domains[variable].high - domains[variable].low for variable in self.wide) / (self.size - 1)
        # If a new bound has cut the centre off, the others may have to move as far as those that it pushed.
        pushed = max(abs(known[v] - domains[v].nearest(known[v])) if v in known else math.inf for v in self.wide)
        finest = min(coarsest, max(_FINEST, 3 * pushed / self.size))
        stride = math.ceil(finest * (coarsest / finest) ** draw.random())
        windows = {}
        for variable in self.wide:
            domain = domains[variable]
            middle = domain.nearest(known.get(variable, draw.randint(domain.low, domain.high)))
            if variable in self.labels:
                others = [domain.nearest(draw.randint(domain.low, domain.high)) for _ in range(self.size - 1)]
            else:
                others = self._evenly(domain, middle, stride)
            if (window := Domain.of([middle, *others])).size > 1:
                windows[variable] = window
        return windows

    def _evenly(self, domain: Domain, middle: int, stride: int) -> list[int]:
        stride = min(stride, math.ceil((domain.high - domain.low) / (self.size - 1)))
        above = min((domain.high - middle) // stride, self.size // 2)
        below = min((middle - domain.low) // stride, self.size - 1 - above)
        steps = range(-below, self.size - below)
        return [domain.nearest(middle + step * stride) for step in steps if middle + step * stride <= domain.high]
