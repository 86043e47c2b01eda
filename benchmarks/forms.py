"""Which encoding neal samples best, for each kind of relation. The rule of `--encoding auto` rests on this.

    python benchmarks/forms.py [--seeds 4] [--seconds 0.5] [FAMILY...]

Each family is a generated satisfaction problem with a planted solution. Each encoding's one QUBO is sampled with
adaptive weights for the same processor time, with no windows and no change of form. A cell gives how many of
the instances were solved, and the mean bits.
"""

import argparse
import json
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import fmean

import numpy as np
from forms_families import FAMILIES

from mzn_qubo import search
from mzn_qubo.errors import QuboError
from mzn_qubo.inputs import loading
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.qubo import encode
from mzn_qubo.samplers import open_sampler

ENCODINGS = ("auto", "one-hot", "domain-wall", "binary", "compact")


def presolved(family, seed, folder):
    text, parameters = family(np.random.default_rng(seed))
    model, data = folder / "model.mzn", folder / "data.json"
    model.write_text(f'include "globals.mzn"; {text} solve satisfy;')
    data.write_text(json.dumps(parameters, default=lambda array: array.tolist()))
    options, monitor = Options(), Monitor()
    return search.prepare(loading.load(model, [data], options, monitor), options, monitor)


def trial(program, encoding, seed, seconds):
    """Whether a round that ended in time was valid, and the bits."""
    options = Options(sampler="neal", encoding=encoding, seed=seed)
    qubo = encode(program, options)
    try:
        qubo.expand()
    except QuboError:
        return False, 0
    used = 0.0
    with closing(open_sampler(qubo, options, Monitor(20 * seconds))) as sampler:
        while used < seconds:
            start, clock = time.process_time(), time.monotonic()
            samples = sampler.sample()
            # A large matrix is sampled in a child process, whose time only the wall clock shows.
            used += time.monotonic() - clock if sampler.backend.offloaded else time.process_time() - start
            if used < seconds and any(not sample.violation for sample in samples):
                return True, qubo.bits
            if not samples:
                break
    return False, qubo.bits


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=0.5)
    arguments = parser.parse_args()

    print(f"| Solved of {arguments.seeds} (bits) | {' | '.join(f'`{name}`' for name in ENCODINGS)} |")
    print("|---|" + "--:|" * len(ENCODINGS))
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.families or FAMILIES:
            programs = [presolved(FAMILIES[name], seed, Path(folder)) for seed in range(arguments.seeds)]
            cells = []
            for encoding in ENCODINGS:
                trials = [trial(program, encoding, seed, arguments.seconds) for seed, program in enumerate(programs)]
                cells.append(f"{sum(solved for solved, _ in trials)} ({fmean(bits for _, bits in trials):,.0f})")
            print(f"| {name.replace('_', ' ').capitalize()} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
