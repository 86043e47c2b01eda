"""Turn samples of an exported QUBO or CQM into checked solutions, or say what they break.

SAMPLES is a serialised dimod SampleSet, or has a line of 0 and 1 for each sample, in FILE's order of
variables. Only FILE.map.json is needed, not the model. Each solution is printed once, the best last.

Example:
    mzn-qubo decode queens.json samples.json
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from mzn_qubo.cli import protocol
from mzn_qubo.cli.console import Console
from mzn_qubo.export.decoding_map import read_map
from mzn_qubo.inputs import driver
from mzn_qubo.program import Rejection, Solution

_SAMPLES_SHOWN = 10
_FAULTS_SHOWN = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="What `mzn-qubo export` wrote, or its map")
    parser.add_argument("samples", metavar="SAMPLES", type=Path, help="A SampleSet as JSON, or lines of 0 and 1")
    parser.add_argument("--repair", action="store_true", help="Read an invalid code as a nearby valid one")
    parser.add_argument("--json", action="store_true", help="Print a JSON line for each sample, with all it breaks")


def run(arguments: argparse.Namespace) -> int:
    console = Console()
    decoding = read_map(arguments.file, console)
    verdicts = decoding.decode_all(decoding.read_samples(arguments.samples), arguments.repair)
    if arguments.json:
        for number, verdict in enumerate(verdicts, 1):
            print(json.dumps({"sample": number, **_as_data(verdict)}, default=lambda members: {"set": sorted(members)}))
        return 0

    rejected = [(number, verdict) for number, verdict in enumerate(verdicts, 1) if isinstance(verdict, Rejection)]
    for number, rejection in rejected[:_SAMPLES_SHOWN]:
        faults = [protocol.printable(fault) for fault in rejection.broken]
        if len(faults) > _FAULTS_SHOWN:
            faults[_FAULTS_SHOWN:] = [f"and {len(faults) - _FAULTS_SHOWN:,} more"]
        print(protocol.comment("\n  ".join([f"Sample {number} breaks:", *faults])), end="")
    if len(rejected) > _SAMPLES_SHOWN:
        print(f"% And {len(rejected) - _SAMPLES_SHOWN:,} more samples are invalid. --json lists them all.")

    sign = 1 if decoding.maximising else -1
    valid = sorted((v for v in verdicts if isinstance(v, Solution)), key=lambda v: sign * (v.objective or 0))
    # Samples that print alike can differ in their objective, and the best of them is the one to keep.
    distinct = sorted({v.text: v for v in valid}.values(), key=lambda v: sign * (v.objective or 0))
    print(_through_output_item("".join(map(_render, distinct)), decoding.output_model, console), end="")
    print(f"% Samples: {len(verdicts):,}, valid: {len(valid):,}, distinct solutions: {len(distinct):,}")
    return 0


def _as_data(verdict: Solution | Rejection) -> dict[str, object]:
    if isinstance(verdict, Rejection):
        return {"valid": False, "objective": None, "values": None, "broken": verdict.broken}
    return {"valid": True, "objective": verdict.objective, "values": verdict.values, "broken": []}


def _render(solution: Solution) -> str:
    heading = "" if solution.objective is None else protocol.comment(f"objective = {solution.objective}")
    return heading + protocol.solution(solution.text)


def _through_output_item(text: str, output_model: str | None, console: Console) -> str:
    """As the model's output item prints it if MiniZinc is here and can, and otherwise as FlatZinc."""
    minizinc = driver.find_minizinc()
    if not (text and output_model and minizinc):
        return text
    with tempfile.TemporaryDirectory(prefix="mzn-qubo-") as folder:
        ozn = Path(folder, "model.ozn")
        ozn.write_text(output_model, encoding="utf-8")
        command = [minizinc, "--ozn-file", str(ozn), "--non-unique"]
        done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        console.warn("MiniZinc could not evaluate the model's output item, so solutions are printed as FlatZinc.")
        return text
    return done.stdout
