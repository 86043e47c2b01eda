"""The experiment of Xu, Sun, Koenig, Hen and Kumar, on classical samplers: each route on two random families.

    python benchmarks/wcsp_routes.py [--instances 50] [--embed 1]

The samplers and the embedding search get fixed work, so no column depends on the clock. Needs toulbar2.
"""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from itertools import combinations, product
from pathlib import Path
from random import Random
from statistics import mean

import minorminer
from dwave.graphs import pegasus_graph
from dwave.samplers import SimulatedAnnealingSampler

from mzn_qubo import qubo, search, wcsp
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Solution, Values
from mzn_qubo.samplers import open_sampler

# The number of variables, their possible sizes, and the chance that a pair has a constraint.
FAMILIES = {"Boolean": (50, (2,), 0.13), "Mixed": (20, (2, 3), 0.2)}

ROUTES = {
    "auto": Options(),
    "polynomial": Options(formulation="polynomial"),
    "ilp": Options(formulation="ilp"),
    "ccg, no kernel": Options(formulation="ccg", ccg_kernel="off"),
    "ccg": Options(formulation="ccg"),
    **{f"ccg, {name}": Options(formulation="ccg", ccg_encoding=name) for name in ("binary", "polynomial", "direct")},
}
# Three of the encodings are the same on Booleans, and the polynomial route takes nothing else.
SKIPPED = {"Boolean": ("ccg, binary", "ccg, polynomial", "ccg, direct"), "Mixed": ("polynomial",)}

READS, SWEEPS, ROUNDS, EMBEDDING_ROUNDS = 10, 1000, 2, 12


def generate(family: str, seed: int) -> str:
    count, choices, chance = FAMILIES[family]
    random = Random(f"{family} {seed}")
    sizes = [random.choice(choices) for _ in range(count)]
    pairs = [pair for pair in combinations(range(count), 2) if random.random() < chance]
    lines = [f"{family} {count} {max(sizes)} {len(pairs)} {100 * len(pairs) + 1}", " ".join(map(str, sizes))]
    for x, y in pairs:
        lines.append(f"2 {x} {y} 0 {sizes[x] * sizes[y]}")
        lines += [f"{a} {b} {random.randint(0, 100)}" for a, b in product(range(sizes[x]), range(sizes[y]))]
    return "\n".join(lines) + "\n"


def optimum(path: Path) -> int:
    output = subprocess.run(["toulbar2", path.name], cwd=path.parent, capture_output=True, text=True, check=True).stdout
    return int(re.findall(r"^Optimum: (\d+)", output, re.MULTILINE)[0])


def least_cost(problem: wcsp.WcspProblem, encoded: qubo.Qubo, states: Iterable[Values]) -> float | None:
    verdicts = (problem.check(encoded.program.restore(values)) for values in states)
    return min((verdict.objective for verdict in verdicts if isinstance(verdict, Solution)), default=None)


def by_neal(encoded: qubo.Qubo, seed: int) -> list[Values]:
    """Raw reads at safe weights, as hardware would get the QUBO. Each is decoded, whatever penalties it breaks."""
    reads = SimulatedAnnealingSampler().sample(encoded.expand().to_bqm(), num_reads=READS, num_sweeps=SWEEPS, seed=seed)
    return [encoded.decode([read[bit] for bit in range(encoded.bits)]) for read in reads.samples()]


def by_annealer(encoded: qubo.Qubo, options: Options) -> list[Values]:
    sampler = open_sampler(encoded, options, Monitor())
    samples = [sample.values for _ in range(ROUNDS) for sample in sampler.sample() if not sample.violation]
    sampler.close()
    return samples


def qubits(encoded: qubo.Qubo) -> int | None:
    couplers = list(zip(*(ends.tolist() for ends in encoded.couplings()), strict=True))
    chains = minorminer.find_embedding(
        couplers, pegasus_graph(16).edges, random_seed=0, tries=1, chainlength_patience=2, inner_rounds=EMBEDDING_ROUNDS
    )
    # A bit with no coupler takes one qubit.
    return sum(map(len, chains.values())) + encoded.bits - len(chains) if chains or not couplers else None


def quality(costs: list[float | None], optima: list[int]) -> str:
    gaps = [cost / best - 1 for cost, best in zip(costs, optima, strict=True) if cost is not None]
    missing = f", {len(costs) - len(gaps)} unsolved" if len(gaps) < len(costs) else ""
    return f"{gaps.count(0)} | {mean(gaps):.2%}{missing}" if gaps else "0 | no solution"


def measure(paths: list[Path], optima: list[int], options: Options, arguments: argparse.Namespace) -> str:
    bits, couplers, embedded, neal, annealer = [], [], [], [], []
    for seed, path in enumerate(paths):
        problem = wcsp.load(path, options)
        encoded = qubo.encode(search.prepare(problem, options, Monitor()), options)
        bits.append(encoded.bits)
        couplers.append(len(encoded.couplings()[0]))
        only = [encoded.decode([])] if not encoded.bits else None  # Presolve or the kernel has left nothing to sample.
        neal.append(least_cost(problem, encoded, only or by_neal(encoded, seed)))
        annealer.append(least_cost(problem, encoded, only or by_annealer(encoded, options)))
        if seed < arguments.embed:
            embedded.append(qubits(encoded))
    found = [size for size in embedded if size is not None]
    embedding = (f"{mean(found):,.0f}" if found else "-") + f" ({len(found)} of {len(embedded)})"
    sizes = f"{mean(bits):,.0f} | {mean(couplers):,.0f}"
    return f"{sizes} | {embedding} | {quality(neal, optima)} | {quality(annealer, optima)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--instances", type=int, default=50, help="of each family")
    parser.add_argument("--embed", type=int, default=1, help="how many of them to embed in Pegasus 16")
    parser.add_argument("--route", choices=ROUTES, action="append", help="only this one")
    arguments = parser.parse_args()
    if not shutil.which("toulbar2"):
        sys.exit("toulbar2 gives the optima, and is not installed. On Debian: apt install toulbar2")
    print("| Family | Route | Bits | Couplers | Qubits (embedded) | neal: optimal | gap | anneal: optimal | gap |")
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for family in FAMILIES:
            paths = [Path(folder, f"{family}{seed}.wcsp") for seed in range(arguments.instances)]
            for seed, path in enumerate(paths):
                path.write_text(generate(family, seed))
            optima = list(map(optimum, paths))
            for route in arguments.route or ROUTES:
                if route not in SKIPPED[family]:
                    print(f"| {family} | {route} | {measure(paths, optima, ROUTES[route], arguments)} |", flush=True)


if __name__ == "__main__":
    main()
