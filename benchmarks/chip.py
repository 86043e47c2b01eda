"""What the simulated chip says of the chain strength, and of the sparse forms of long sums.

    python benchmarks/chip.py strength|sparse [--seed 0] [--embed-time 5] [--only NAME]

Each QUBO gets the weights that `--sampler chip` would send, and 100 reads on a simulated Pegasus P16.
`strength` compares Ocean's rule with ours at several factors. It gives the mean energy of the reads above the lowest
seen, as a multiple of that in the best column. `sparse` compares the two forms on the same models.
"""

import argparse
import json
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import geometric_mean
from unittest.mock import patch

import numpy as np
from instances import assignment, knapsack, placement, shop, tour

from mzn_qubo.errors import QuboError
from mzn_qubo.export.compilation import compile_model
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.qubo import encode
from mzn_qubo.samplers import open_backend
from mzn_qubo.samplers.dwave import hardware
from mzn_qubo.samplers.dwave.embedding import placement as placing
from mzn_qubo.samplers.dwave.embedding import torque
from mzn_qubo.samplers.flat.landscape import descend
from mzn_qubo.samplers.flat.sampler import FlatSampler

ROOT = Path(__file__).parent
FACTORS = (0.5, 0.7, 1.0, 1.4, 2.0)
GRAPH = "int: n; array[int, 1..2] of int: edge; set of int: E = index_set_1of2(edge);"
CUT = GRAPH + "array[1..n] of var bool: x; solve maximize sum(e in E)(x[edge[e, 1]] != x[edge[e, 2]]);"
COLOURING = GRAPH + "array[1..n] of var 1..4: x; constraint forall(e in E)(x[edge[e, 1]] != x[edge[e, 2]]);"
BISECTION = CUT.replace("maximize", "minimize") + "constraint sum(x) = n div 2;"
SUBSET = "array[int] of int: w; array[index_set(w)] of var 0..1: x;"
SUBSET += "constraint sum(i in index_set(w))(w[i] * x[i]) = sum(w) div 3;"
SELECTION = "array[int] of int: cost; int: count; set of int: I = index_set(cost); array[I] of var 0..1: x;"
SELECTION += "constraint sum(x) = count; solve minimize sum(i in I)(cost[i] * x[i]);"


def stored(name, generate, **sizes):
    return lambda random: ((ROOT / "models" / f"{name}.mzn").read_text(), generate(random, **sizes)[0])


def short_shop(random):
    data, _ = shop(random, jobs=3, machines=2)
    return data | {"duration": (np.array(data["duration"]) // 25 + 1).tolist()}, None


def example(name):
    return lambda _random: ((ROOT.parent / "examples" / f"{name}.mzn").read_text(), {})


def graph(model, nodes, edges):
    def draw(random):
        pairs = np.transpose(np.triu_indices(nodes, 1)) + 1
        return model, {"n": nodes, "edge": random.choice(pairs, edges, replace=False).tolist()}

    return draw


def subset(items, heaviest):
    return lambda random: (SUBSET, {"w": random.integers(1, heaviest, items).tolist()})


def selection(items, count):
    return lambda random: (SELECTION, {"cost": random.integers(1, 10, items).tolist(), "count": count})


SUITES = {
    "strength": {
        "8 queens": example("queens"),
        "tour of 8": stored("tour_positions", tour, n=8),
        "placement of 6": stored("placement_permutation", placement, rows=2, columns=3),
        "assignment of 9": stored("assignment_matrix", assignment, n=9),
        "knapsack of 20": stored("knapsack_booleans", knapsack, items=20, resources=1),
        "job shop 3 x 2": stored("shop_either_or", short_shop),
        "colouring of 25": graph(COLOURING, 25, 60),
        "sparse cut of 120": graph(CUT, 120, 300),
        "dense cut of 40": graph(CUT, 40, 400),
        "dense cut of 120": graph(CUT, 120, 3500),
        "bisection of 40": graph(BISECTION, 40, 100),
    },
    "sparse": {
        "knapsack of 20": stored("knapsack_booleans", knapsack, items=20, resources=1),
        "knapsack of 40": stored("knapsack_booleans", knapsack, items=40, resources=2),
        "subset sum of 16": subset(16, 2000),
        "subset sum of 60": subset(60, 10),
        "subset sum of 200": subset(200, 10),
        "cheapest 20 of 120": selection(120, 20),
        "cheapest 20 of 200": selection(200, 20),
        "bisection of 40": graph(BISECTION, 40, 100),
    },
}


def program_of(make, options):
    text, data = make(np.random.default_rng(options.seed))
    with tempfile.TemporaryDirectory() as folder:
        model, given = Path(folder, "model.mzn"), Path(folder, "data.json")
        model.write_text(text)
        given.write_text(json.dumps(data))
        return compile_model(model, [given] if data else [], options, Monitor()).qubo.program


def on_chip(qubo):
    """A sampler that has embedded the QUBO and settled its weights."""
    monitor = Monitor()
    sampler = FlatSampler(qubo, qubo.options, monitor, open_backend("chip", qubo.options, monitor))
    sampler.prepare()
    return closing(sampler)


@contextmanager
def as_in_ocean():
    """Ocean's default: one strength for all chains, 1.414 * RMS(J) * sqrt(mean degree), and fields shared evenly."""

    def uniform(matrix):
        return np.full(matrix.bits, 1.414 * np.sqrt(torque.by_bit(matrix, (matrix.quadratic / 4) ** 2).mean()))

    with patch.object(hardware, "chain_strengths", uniform), patch.object(placing, "usual_spin", return_value=0):
        yield


def strength(programs, options):
    print("| Model | Bits | Longest chain | Ocean |", " | ".join(map(str, FACTORS)), "|")
    table = []
    for name, program in programs:
        with on_chip(encode(program, options)) as sampler:
            bqm, energies = sampler.matrix.to_bqm(), []
            for rule in (as_in_ocean(), *(patch.object(torque, "FACTOR", factor) for factor in FACTORS)):
                with rule:
                    reads = sampler.backend.draw(sampler.matrix, 1.0, None)
                energies.append([bqm.energies((rows, range(len(bqm)))) for rows in (reads, descend(bqm, reads))])
        excess = np.mean(energies, axis=2) - np.min(energies) + 1e-9
        table.append(excess / excess.min(axis=0))
        cells = " | ".join(f"{raw:.2f} ({polished:.2f})" for raw, polished in table[-1])
        print(f"| {name} | {len(bqm)} | {sampler.monitor.statistics['longestChain']} | {cells} |", flush=True)
    means = np.apply_along_axis(geometric_mean, 0, table)
    print("| Geometric mean (after polishing) | | |", " | ".join(f"{a:.2f} ({b:.2f})" for a, b in means), "|")


def sparse(programs, options):
    print("| Model | Form | Bits | Couplers | Qubits | Longest chain | Valid reads | Polished | Best objective |")
    for name, program in programs:
        for form in ("square", "sparse"):
            qubo = encode(program, options, sparse=form == "sparse")
            head = f"| {name} | {form} | {qubo.bits} | {len(qubo.couplings()[0])}"
            try:
                with on_chip(qubo) as sampler:
                    reads = sampler.backend.draw(sampler.matrix, 1.0, None)
            except QuboError:
                print(f"{head} | no embedding |", flush=True)
                continue
            stages = [[qubo.decode(read) for read in rows] for rows in (reads, descend(sampler.matrix.to_bqm(), reads))]
            raw, polished = ([values for values in stage if not program.broken(values)] for stage in stages)
            best = min(map(program.objective.value, raw + polished), default="") if program.objective else ""
            sizes = " | ".join(str(sampler.monitor.statistics[key]) for key in ("physicalQubits", "longestChain"))
            print(f"{head} | {sizes} | {len(raw)} | {len(polished)} | {best} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("question", choices=SUITES)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--embed-time", type=float, default=5.0)
    parser.add_argument("--only", default="", help="Only the models whose names contain this")
    arguments = parser.parse_args()
    options = Options(sampler="chip", reads=100, seed=arguments.seed, embed_time=arguments.embed_time)
    suite = SUITES[arguments.question]
    programs = ((name, program_of(make, options)) for name, make in suite.items() if arguments.only in name)
    (strength if arguments.question == "strength" else sparse)(programs, options)


if __name__ == "__main__":
    main()
