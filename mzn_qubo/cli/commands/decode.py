"""Turn samples of an exported QUBO or CQM into checked solutions, or say what they break.

SAMPLES is a serialised dimod SampleSet, a JSON list of samples, a CSV with a header, a MIP solver's .sol file,
or has a line of 0 and 1 for each sample, in FILE's order of variables.
Only FILE.map.json is needed, not the model. Each solution is printed once, the best last.

Example:
    mzn-qubo decode queens.json samples.json
"""

from __future__ import annotations

import argparse
from pathlib import Path

from mzn_qubo import flatzinc
from mzn_qubo.cli import protocol
from mzn_qubo.cli.console import Console
from mzn_qubo.cli.json_printer import dumps
from mzn_qubo.cli.output_item import through_output_item
from mzn_qubo.export.decoding_map import read_map
from mzn_qubo.program import Rejection, Solution

_SAMPLES_SHOWN = 10
_FAULTS_SHOWN = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="What `mzn-qubo export` wrote, or its map")
    parser.add_argument("samples", metavar="SAMPLES", type=Path, help="JSON, CSV, a .sol file, or lines of 0 and 1")
    parser.add_argument("--repair", action="store_true", help="Read an invalid code as a nearby valid one")
    parser.add_argument("--json", action="store_true", help="Print a JSON line for each sample, with all it breaks")


def run(arguments: argparse.Namespace) -> int:
    console = Console()
    decoding = read_map(arguments.file, console)
    verdicts = decoding.decode_all(decoding.read_samples(arguments.samples), arguments.repair)
    if arguments.json:
        for number, verdict in enumerate(verdicts, 1):
            print(dumps({"sample": number, **_as_data(verdict)}))
        return 0

    rejected = [(number, verdict) for number, verdict in enumerate(verdicts, 1) if isinstance(verdict, Rejection)]
    for number, rejection in rejected[:_SAMPLES_SHOWN]:
        faults = map(protocol.printable, flatzinc.summary(rejection.broken, _FAULTS_SHOWN))
        print(protocol.comment("\n".join([f"Sample {number} breaks:", *faults])), end="")
    if len(rejected) > _SAMPLES_SHOWN:
        print(f"% And {len(rejected) - _SAMPLES_SHOWN:,} more samples are invalid. --json lists them all.")

    sign = 1 if decoding.maximising else -1
    valid = sorted((v for v in verdicts if isinstance(v, Solution)), key=lambda v: sign * (v.objective or 0))
    # Samples that print alike can differ in their objective, and the best of them is the one to keep.
    distinct = sorted({v.text: v for v in valid}.values(), key=lambda v: sign * (v.objective or 0))
    print(through_output_item("".join(map(_render, distinct)), decoding.output_model, console), end="")
    print(f"% Samples: {len(verdicts):,}, valid: {len(valid):,}, distinct solutions: {len(distinct):,}")
    return 0


def _as_data(verdict: Solution | Rejection) -> dict[str, object]:
    if isinstance(verdict, Rejection):
        return {"valid": False, "objective": None, "values": None, "broken": verdict.broken}
    return {"valid": True, "objective": verdict.objective, "values": verdict.values, "broken": []}


def _render(solution: Solution) -> str:
    heading = "" if solution.objective is None else protocol.comment(f"objective = {solution.objective}")
    return heading + protocol.solution(solution.text)
