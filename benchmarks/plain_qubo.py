"""Time to reach an energy on plain QUBOs: the built-in annealer against neal, tabu and OpenJij.

    python benchmarks/plain_qubo.py [--instances 3] [--reads 10]

The target is the best energy of 20 reads by neal at its default 1,000 sweeps. Every sampler starts from
the same BQM, pays for its set-up once, and makes `--reads` independent attempts; its time is the total
over the attempts that reach the target. Each rival is given the best of several settings. OpenJij is
left out if it is not installed.
"""

import argparse
import importlib.util
import math
import time
from random import Random
from statistics import geometric_mean

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler

from mzn_qubo.samplers.anneal.detect.bits import bit_matrix
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.searcher import Searcher
from mzn_qubo.samplers.anneal.policy import schedules

BITS = 1000
GIVE_UP = 5.0


def max_cut(random, degree):
    bqm = dimod.BQM(BITS, "BINARY")
    while bqm.num_interactions < degree * BITS // 2:
        a, b = random.choice(BITS, 2, replace=False).tolist()
        if not bqm.get_quadratic(a, b, 0):
            bqm.add_linear_from([(a, -1), (b, -1)])
            bqm.add_quadratic(a, b, 2)
    return bqm


def dense(random):
    return dimod.BQM(np.triu(random.integers(-100, 101, (BITS, BITS))).astype(float), "BINARY")


FAMILIES = {
    "Max-cut, degree 6": lambda random: max_cut(random, 6),
    "Max-cut, degree 20": lambda random: max_cut(random, 20),
    "Dense, biases in -100..100": dense,
}


def ours(bqm, target, reads):
    start = time.perf_counter()
    linear, (rows, columns, biases), _ = bqm.to_numpy_vectors(range(BITS))
    matrix = bit_matrix(0, linear, rows.astype(np.int64), columns.astype(np.int64), biases)
    found = []
    for seed in range(reads):
        searcher = Searcher(kernel.Spins(matrix, seed), BITS)
        searcher.engine.floor = int(target)
        bits = np.random.default_rng(seed).integers(0, 2, BITS)
        searcher.load(bits)
        context = schedules.Context(Random(seed), bits.copy, bits.copy, BITS)
        deadline = time.perf_counter() + GIVE_UP
        for _ in schedules.anneal_objective(searcher, context):
            if searcher.score().objective <= target or time.perf_counter() > deadline:
                break
        found.append(searcher.best().values)
    seconds = time.perf_counter() - start
    hits = int((bqm.energies((np.array(found), range(BITS))) <= target).sum())
    return seconds / hits if hits else math.inf


def best_setting(sample, settings, target):
    """Settings are in order of effort, so stop at one whose single read takes longer than the best time."""
    best = math.inf
    for setting in settings:
        start = time.perf_counter()
        energies = sample(setting).record.energy
        seconds = time.perf_counter() - start
        if hits := int((energies <= target).sum()):
            best = min(best, seconds / hits)
        if 3 * seconds / len(energies) > best or seconds > 2 * GIVE_UP:
            break
    return best


def neal(bqm, target, reads):
    def sample(sweeps):
        return SimulatedAnnealingSampler().sample(bqm, num_reads=reads, num_sweeps=sweeps, seed=2)

    return best_setting(sample, (300, 1000, 3000, 10_000), target)


def tabu(bqm, target, reads):
    def sample(milliseconds):
        return TabuSampler().sample(bqm, num_reads=reads, timeout=milliseconds, energy_threshold=target, seed=2)

    return best_setting(sample, (30, 200), target)


def openjij(bqm, target, reads):
    import openjij

    def sample(sweeps):
        return openjij.SASampler().sample(bqm, num_reads=reads, num_sweeps=sweeps)

    return best_setting(sample, (300, 1000, 3000, 10_000), target)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--instances", type=int, default=3)
    parser.add_argument("--reads", type=int, default=10)
    arguments = parser.parse_args()
    rivals = [neal, tabu, *([openjij] if importlib.util.find_spec("openjij") else [])]
    print("| Family | " + " | ".join(f"Our time over {rival.__name__}'s" for rival in rivals) + " |")
    print("|---" * (len(rivals) + 1) + "|")
    for name, generate in FAMILIES.items():
        ratios = {rival: [] for rival in rivals}
        for seed in range(arguments.instances):
            bqm = generate(np.random.default_rng(seed))
            target = SimulatedAnnealingSampler().sample(bqm, num_reads=20, seed=1).first.energy
            our_time = ours(bqm, target, arguments.reads)
            for rival in rivals:
                if (their_time := rival(bqm, target, arguments.reads)) < math.inf:
                    ratios[rival].append(our_time / their_time)
        print(
            f"| {name} | " + " | ".join(cell(ratios[rival], arguments.instances) for rival in rivals) + " |", flush=True
        )


def cell(ratios, instances):
    if not ratios:
        return "it never reached the target"
    missed = f" (it missed {instances - len(ratios)} of {instances})" if len(ratios) < instances else ""
    return f"{geometric_mean(ratios):.3f}{missed}"


if __name__ == "__main__":
    main()
