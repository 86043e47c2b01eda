"""The rounds of every sampler that takes the QUBO as a flat matrix: weigh, draw, adapt, decode."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import replace
from random import Random

import numpy as np

from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Values, Var
from mzn_qubo.qubo import Qubo
from mzn_qubo.qubo.weights.adaptive import AdaptiveWeights
from mzn_qubo.samplers.base import Sample, Sampler, effort
from mzn_qubo.samplers.flat.backend import Backend, Reads, Shape, tally
from mzn_qubo.samplers.flat.selection import select, unbroken
from mzn_qubo.samplers.process.waiting import Halted, finish

GRACE = 0.03
"""Seconds that a round gets to hand in what it has, once the run has stopped."""
REHEARSALS = 12
RELATIONS_AN_EFFORT, MOST_FOR_ENCODING = 200, 2
SAFE_ROUNDS = (3, 15, 63)
"""These use safe weights. Adapted ones suit a warm sampler, and may put the minimum beside the optimum."""
SAFE_BITS = 200
"""A larger matrix is frozen by its safe weights, so those rounds would be wasted."""


class FlatSampler(Sampler):
    def __init__(self, qubo: Qubo, options: Options, monitor: Monitor, backend: Backend) -> None:
        self.qubo, self.options, self.monitor, self.backend = qubo, options, monitor, backend
        self.name, self.patience = backend.name, backend.patience
        self.every = qubo.program.objective is None and (options.all_solutions or options.solutions not in (None, 1))
        self.hint: Mapping[Var, int] = qubo.program.warm_start
        self.rounds = 0

    def start_from(self, values: Values) -> None:
        self.hint = dict(enumerate(values))

    def sample(self) -> list[Sample]:
        with suppress(Halted):
            if not self.monitor.stopped():
                return finish(self.run_round, self.monitor.stopped, GRACE)
        return []

    def run_round(self) -> list[Sample]:
        qubo, backend = self.qubo, self.backend
        if not qubo.bits:
            self.name, self.exhausted = "presolve", not qubo.program.free_variables()
            self.spent = None if self.exhausted else "The QUBO has no bits, so there is nothing to sample."
            return [select(qubo, np.zeros((1, 0), np.int8), qubo.default_weights(), every=False)[0][0]]
        if not self.rounds:
            self.prepare()
        if backend.failure:
            raise backend.failure
        if backend.halted():
            raise Halted
        safe = self.rounds in SAFE_ROUNDS and qubo.bits <= SAFE_BITS
        safe &= qubo.program.objective is not None and not backend.remote
        reads = backend.draw(qubo.expand() if safe else self.matrix, self.effort(), self.start())
        self.rounds += 1
        self.spent = backend.spent
        if not len(reads):
            return []
        raw = len(reads)
        tally(self.monitor, "reads", raw)
        if backend.noisy:
            reads = np.concatenate([reads, self.polish(reads)])
        chosen = select(qubo, reads, self.weights, self.every)
        self.name = backend.name + ("" if all(place < raw for _, place in chosen) else "+polish")
        if not safe and not backend.halted():
            self.adapt(reads[-raw:])
        return [sample for sample, _ in chosen]

    def effort(self) -> float:
        """A round that costs nothing but time is made worth the time that encoding took."""
        if self.backend.noisy or self.backend.remote:
            return effort(self.rounds)
        return effort(self.rounds) + min(len(self.qubo.penalties) / RELATIONS_AN_EFFORT, MOST_FOR_ENCODING)

    def prepare(self) -> None:
        self.backend.prepare(Shape(self.qubo.bits, *self.qubo.couplings()))
        self.adaptive = AdaptiveWeights(self.qubo) if self.backend.adaptive else None
        self.backend.begin(self.lifted({}), self.adaptive.unit if self.adaptive else math.inf)
        self.weigh()
        if self.adaptive and self.backend.remote and self.options.penalty == "auto":
            self.rehearse()
        if self.backend.noisy and not self.monitor.statistics.get("reads"):
            from mzn_qubo.samplers.flat.precision import precision_warning

            if warning := precision_warning(self.matrix, self.qubo.expand(0)):
                self.monitor.warn(warning)

    def rehearse(self) -> None:
        """Let the weights settle under neal, which is free. Its reads are thrown away."""
        from mzn_qubo.samplers.flat.local import Neal

        with closing(Neal("neal", replace(self.options, sampler_params={}, reads=None), self.monitor)) as neal:
            neal.prepare(Shape(self.qubo.bits, *self.qubo.couplings()))
            for _ in range(REHEARSALS):
                if self.backend.halted() or not self.adapt(neal.draw(self.matrix, 1.0, None)):
                    return

    def adapt(self, reads: Reads) -> bool:
        changed = self.adaptive is not None and self.adaptive.update(reads)
        if changed:
            self.weigh()
        return changed

    def weigh(self) -> None:
        self.weights = self.adaptive.weights if self.adaptive else self.qubo.default_weights()
        self.matrix = self.adaptive.matrix() if self.adaptive else self.qubo.expand()
        if self.matrix.inexactness and not any("float64" in warning for warning in self.monitor.warnings):
            self.monitor.warn(self.matrix.inexactness)

    def start(self) -> Reads | None:
        """The hint as bits, once."""
        hint, self.hint = self.hint, {}
        return self.lifted(hint) if hint else None

    def lifted(self, hint: Mapping[Var, int]) -> Reads:
        """One read, with the values that are hinted and random ones for the rest."""
        program, draw = self.qubo.program, Random(self.options.seed)
        values = [0] * len(program.domains)
        for variable in program.free_variables():
            domain = self.qubo.variant.windows.get(variable, program.domains[variable])
            values[variable] = domain.nearest(hint.get(variable, draw.randint(domain.low, domain.high)))
        return self.qubo.lift(program.derive(values))[np.newaxis]

    def polish(self, reads: Reads) -> Reads:
        from mzn_qubo.samplers.flat.landscape import descend

        bqm = self.matrix.to_bqm()
        polished = descend(bqm, reads)
        for stage, rows in (("raw", reads), ("polished", polished)):
            tally(self.monitor, f"{stage}ValidReads", int(unbroken(self.qubo.energies(rows)).sum()))
            self.monitor.statistics[f"{stage}Energy"] = float(bqm.energies((rows, range(self.qubo.bits))).min())
        return polished

    def close(self) -> None:
        self.backend.close()
