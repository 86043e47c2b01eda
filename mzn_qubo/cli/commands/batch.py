"""Run every combination of models, data, seeds and options that a manifest lists.

Each run adds a JSON line to the results. The same command resumes a batch that was stopped, and runs
again whatever reads a model or data that has changed.

Example:
    mzn-qubo batch study.yaml -o results.jsonl --jobs 4 --csv results.csv --plot results.png

where study.yaml, whose paths are relative to itself, is
    time_limit: 10s         # for each run
    runs:
      - model: qap.mzn
        data: [instances/*.dzn]
        seeds: 1..3
        options: [{sampler: [anneal, neal]}, {solver: gecode}]
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from mzn_qubo.batch.local import Local
from mzn_qubo.batch.manifest import Manifest, read_manifest
from mzn_qubo.batch.results import Results, open_results
from mzn_qubo.batch.runs import FAILURES, Run, identity
from mzn_qubo.batch.spreadsheet import as_csv
from mzn_qubo.batch.summary import summarise
from mzn_qubo.cli.console import Console
from mzn_qubo.errors import QuboError
from mzn_qubo.files.atomic import check_target, replacing
from mzn_qubo.operating_system import is_windows

if TYPE_CHECKING:
    from mzn_qubo.batch.cluster import Cluster


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("manifest", metavar="MANIFEST.yaml", type=Path, help="What to run")
    parser.add_argument("-o", "--output", metavar="RESULTS.jsonl", type=Path, required=True, help="Added to")
    parser.add_argument("-j", "--jobs", metavar="N", type=int, help="Runs at once (default: 1, or the whole cluster)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers")
    parser.add_argument("--csv", metavar="FILE", type=Path, help="Also write the manifest's runs as CSV")
    parser.add_argument("--plot", metavar="FILE.png", type=Path, help="Draw the objective against time")
    parser.add_argument("--retry-failed", action="store_true", help="Run again those that failed, hung or were killed")


def run(arguments: argparse.Namespace) -> int:
    if is_windows():
        raise QuboError("a batch needs Linux or macOS. On Windows, run it under WSL.")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise QuboError(f"--jobs cannot be {arguments.jobs}. It takes a whole number from 1.")
    manifest = read_manifest(arguments.manifest)
    inputs = {arguments.manifest, *(path for run in manifest.runs for path in run.paths())}
    check_target(arguments.output, inputs)
    if arguments.csv:
        check_target(arguments.csv, [arguments.output, *inputs])
    if arguments.plot:
        from mzn_qubo.batch.progress_plot import draw_progress
        from mzn_qubo.export import plot

        check_target(arguments.plot, [arguments.output, *filter(None, [arguments.csv]), *inputs])
        figure = plot.new_figure(arguments.plot)

    with closing(_executor(arguments)) as executor:
        _check_solvers(manifest, executor)
        with open_results(arguments.output) as results:
            for warning in results.warnings:
                Console().warn(warning)
            _perform(manifest.runs, executor, results, arguments.retry_failed)
    records = [results.latest[identity(run.settings())] for run in manifest.runs]
    if arguments.csv:
        with replacing(arguments.csv) as file:
            file.write(as_csv(records).encode(errors="backslashreplace"))
    print(summarise(records))
    if arguments.plot:
        draw_progress(figure, records, Console().warn)
        plot.save(figure, arguments.plot)
    return 0


def _executor(arguments: argparse.Namespace) -> Local | Cluster:
    if arguments.scheduler is None:
        return Local(arguments.jobs or 1)
    from mzn_qubo.batch.cluster import Cluster

    cluster = Cluster(arguments.scheduler, arguments.jobs)
    if not cluster.workers():
        print(f"Waiting for a worker to join {arguments.scheduler}.", file=sys.stderr)
    return cluster


def _check_solvers(manifest: Manifest, executor: Local | Cluster) -> None:
    faults = executor.solver_faults(manifest.solvers)
    if faults:
        raise QuboError("\n".join(f"{manifest.solvers[solver]}: {fault}" for solver, fault in faults.items()))


def _perform(runs: Sequence[Run], executor: Local | Cluster, results: Results, retry_failed: bool) -> None:
    pending = results.pending(runs, retry_failed)
    done, failed = len(runs) - len(pending), 0
    print(f"Runs: {len(runs)} in all, {done} already recorded, {len(pending)} to do.", file=sys.stderr)
    if not pending:
        return
    # `disable=None` draws the bar only on a terminal.
    bar = tqdm(total=len(runs), initial=done, unit="run", disable=None)
    try:
        with bar, closing(executor.perform(pending)) as performed:
            for finished in performed:
                results.add(*finished)
                if finished.ending.status in FAILURES:
                    failed += 1
                    bar.set_postfix(failed=failed, refresh=False)
                bar.update()
    except KeyboardInterrupt:
        print(f"Stopped. Finished runs are in {results.path}, and the same command resumes.", file=sys.stderr)
        raise
