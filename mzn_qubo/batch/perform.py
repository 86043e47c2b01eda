"""Performing one run. Every solver goes through `minizinc`, so that their times and solutions compare."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from mzn_qubo.batch.processes import Supervisor, python_command
from mzn_qubo.batch.relay import relay
from mzn_qubo.batch.runs import OUR_SOLVER, Ending, Run
from mzn_qubo.batch.stream import read_ending
from mzn_qubo.errors import QuboError
from mzn_qubo.inputs import driver

GRACE = 5.0
"""Seconds past its time limit after which a run counts as hung. MiniZinc's own last resort takes 2."""

_REPORTING = ("--json-stream", "--output-mode", "json", "--output-objective", "--output-time", "-s", "-i")


class Finished(NamedTuple):
    run: Run
    fingerprint: str | None  # None if its files could not be read.
    ending: Ending


def perform(run: Run, paths: Sequence[Path], supervisor: Supervisor) -> Ending:
    """`paths` are the model and its data, wherever they are on this machine."""
    try:
        with tempfile.TemporaryDirectory(dir=supervisor.scratch, ignore_cleanup_errors=True) as name:
            scratch = Path(name)
            command = _command(run, paths, scratch)
            relayed = run.solver == OUR_SOLVER and _is_minizinc(paths[0])
            execute = supervisor.execute_in_fork if relayed else supervisor.execute
            return read_ending(execute(command, paths[0].parent, scratch, run.time_limit + GRACE))
    except (QuboError, OSError) as error:
        return Ending("ERROR", message=str(error))


def _is_minizinc(model: Path) -> bool:
    return model.suffix.lower() == ".mzn"


def _command(run: Run, paths: Sequence[Path], scratch: Path) -> list[str]:
    milliseconds = max(1, round(run.time_limit * 1000))
    if not _is_minizinc(paths[0]):
        settings = json.dumps({**run.options, "seed": run.seed, "time_limit": milliseconds})
        return [*python_command("mzn_qubo.batch.direct"), str(paths[0]), settings]
    if run.solver == OUR_SOLVER:
        solver = ["--solver", str(driver.write_configuration(scratch, executable=relay(scratch)))]
        if run.options:
            config = scratch / "options.yaml"
            config.write_text(yaml.safe_dump(dict(run.options)), encoding="utf-8")
            solver += ["--config", str(config)]
    else:
        solver = ["--solver", run.solver, *_flags(run.options)]
    if run.parameters:
        paths = [*paths, scratch / "parameters.dzn"]
        paths[-1].write_text("".join(map(_assignment, run.parameters.items())), encoding="utf-8")
    limits = ["-r", str(run.seed), "--time-limit", str(milliseconds)]
    return [driver.minizinc(), *solver, *_REPORTING, *limits, *map(str, paths)]


def _assignment(parameter: tuple[str, object]) -> str:
    name, value = parameter
    return f"{name} = {value if isinstance(value, str) else json.dumps(value)};\n"


def _flags(options: Mapping[str, Any]) -> list[str]:
    """`{p: 2, free-search: true, -restart: luby}` as `-p 2 --free-search -restart luby`."""
    flags = []
    for name, value in options.items():
        flag = name if name.startswith("-") else f"-{name}" if len(name) == 1 else f"--{name}"
        if value is not False:
            flags += [flag] if value is True else [flag, str(value)]
    return flags


def solver_faults(solvers: Collection[str]) -> dict[str, str]:
    """Why each solver that cannot run on this machine cannot."""
    try:
        driver.minizinc()
        others = [solver for solver in solvers if solver != OUR_SOLVER]
        known = json.loads(driver.ask("--solvers-json"), strict=False) if others else []
    except QuboError as error:
        return dict.fromkeys(solvers, str(error))
    tags = {tag.lower() for item in known for tag in (item["id"], item["id"].split(".")[-1], *item.get("tags", ()))}
    names = ", ".join(sorted({OUR_SOLVER, *(item["id"].split(".")[-1] for item in known)}))
    return {
        solver: f"MiniZinc knows no solver `{solver}`. It has: {names}."
        for solver in others
        if not {tag.partition("@")[0] for tag in solver.lower().split(",")} <= tags
    }
