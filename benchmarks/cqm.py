"""Compare our QUBOs with those of `dimod.cqm_to_bqm`: size, compile time, and neal's results at equal time.

    python benchmarks/cqm.py [--seeds 3] [--seconds 0.5] [FAMILY...]

All times are processor time. Each side is sampled twice under neal's defaults: as it comes (our safe weights, dimod's
default multiplier), and tuned (our `--penalty tuned`; the best of several multipliers, each of which gets the whole
time). Our `--sampler neal` also runs, and so does the default sampler, as a yardstick for the gaps.
"""

from __future__ import annotations

import argparse
import json
import math
import resource
import tempfile
import time
import warnings
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from statistics import fmean

import dimod
import numpy as np
from cqm_families import FAMILIES
from dwave.samplers import SimulatedAnnealingSampler

import mzn_qubo
from mzn_qubo import search
from mzn_qubo.inputs import loading
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options

MULTIPLIERS = (0.0001, 0.01, 0.1, 0.3, 1, 3)
"""Times the objective's greatest coefficient. dimod's default is 10."""


class ProcessorClock(Monitor):
    """Counts processor time, from when sampling starts."""

    def __init__(self, seconds):
        super().__init__(3600)
        self.seconds, self.end = seconds, math.inf

    @contextmanager
    def phase(self, name):
        if name == "solve":
            self.end = time.process_time() + self.seconds
        with super().phase(name) as sizes:
            yield sizes

    def remaining(self):
        return max(0.0, min(self.seconds, self.end - time.process_time()))


def processor_time():
    """With that of MiniZinc, which is a child process."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def anneal(bqm, seconds, seed):
    """neal with its defaults. It works out its temperatures once, before the clock starts."""
    sampler = SimulatedAnnealingSampler()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        betas = sampler.sample(bqm, num_sweeps=1, seed=seed).info["beta_range"]
    end = time.process_time() + seconds
    settings = {"num_reads": math.ceil(3000 * seconds), "interrupt_function": lambda: time.process_time() > end}
    return sampler.sample(bqm, seed=seed, beta_range=betas, **settings)


def costs_of_cqm(cqm, bqm, seconds, seed, recomputed=None):
    """Of the valid reads."""
    reads = anneal(bqm, seconds, seed)
    samples = dimod.keep_variables(reads, [variable for variable in cqm.variables if variable in reads.variables])
    if recomputed:
        samples = [{**sample, **recomputed(sample)} for sample in samples.samples()]
    judged = dimod.SampleSet.from_samples_cqm(samples, cqm).record
    return judged.energy[judged.is_feasible].tolist()


def costs_of_ours(compiled, seconds, seed):
    decoded = map(compiled.decode, anneal(compiled.bqm, seconds, seed).samples())
    return [found.objective or 0 for found in decoded if found.valid]


def best_of_solver(sampler, model, data, seconds, seed):
    options, clock = Options(sampler=sampler, seed=seed), ProcessorClock(seconds)
    outcome = search.search(loading.load(model, [data], options, clock), options, clock, lambda solution: None)
    return math.inf if outcome.best is None else outcome.best.objective or 0


def measure(family, seed, seconds, folder):
    """Each figure as a pair: ours, then dimod's."""
    text, parameters, cqm, *recomputed = family(np.random.default_rng(seed))
    model, data = folder / "model.mzn", folder / "data.json"
    model.write_text(text)
    data.write_text(json.dumps(parameters, default=np.ndarray.tolist))

    start = processor_time()
    safe = mzn_qubo.compile(model, data)
    ours = safe.bqm
    middle = processor_time()
    theirs = dimod.cqm_to_bqm(cqm)[0]
    end = processor_time()
    tuned = mzn_qubo.compile(model, data, penalty="tuned", seed=seed + 1)
    tuned.report()
    tuning = processor_time() - end

    greatest = max(map(abs, [*cqm.objective.linear.values(), *cqm.objective.quadratic.values()]), default=0)
    others = (dimod.cqm_to_bqm(cqm, share * greatest)[0] for share in MULTIPLIERS if greatest and cqm.constraints)
    costs = [costs_of_cqm(cqm, bqm, seconds, seed, *recomputed) for bqm in chain([theirs], others)]
    plain = costs_of_ours(safe, seconds, seed), costs[0]
    reads = costs_of_ours(tuned, seconds, seed)
    return {
        "bits": (ours.num_variables, theirs.num_variables),
        "couplers": (ours.num_interactions, sum(map(bool, theirs.quadratic.values()))),
        "time": (middle - start, end - middle),
        "tuning": tuning,
        "plain": [min(each, default=math.inf) for each in plain],
        "tuned": (min(reads, default=math.inf), min(chain(*costs), default=math.inf)),
        "solver": [best_of_solver("neal", model, data, seconds, seed)],
        "yardstick": best_of_solver("anneal", model, data, seconds / 2, seed),
    }


def quality(instances, column, side):
    """The mean gap to the best that any sampler found, and how often there was a solution at all."""
    pairs = [
        (found[column][side], min(*found["plain"], *found["tuned"], *found["solver"], found["yardstick"]))
        for found in instances
    ]
    solved = [(value, best) for value, best in pairs if value < math.inf]
    share = f"{len(solved)} of {len(pairs)}"
    if not any(best for _, best in solved):
        return share
    gap = f"{100 * fmean((value - best) / abs(best) for value, best in solved):.1f}%"
    return gap if len(solved) == len(pairs) else f"{gap} ({share})"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=0.5)
    arguments = parser.parse_args()

    print("| Ours / dimod's | Bits | Couplers | Compiling, s | As it comes | Tuned | Tuning, s | `--sampler neal` |")
    print("|---|---:|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.families or FAMILIES:
            found = [measure(FAMILIES[name], seed, arguments.seconds, Path(folder)) for seed in range(arguments.seeds)]
            cells = [
                " / ".join(format(fmean(one[column][side] for one in found), style) for side in (0, 1))
                for column, style in (("bits", ",.0f"), ("couplers", ",.0f"), ("time", ".3f"))
            ]
            cells += [" / ".join(quality(found, column, side) for side in (0, 1)) for column in ("plain", "tuned")]
            cells += [f"{fmean(one['tuning'] for one in found):.1f}", quality(found, "solver", 0)]
            print(f"| {name.replace('_', ' ').capitalize()} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
