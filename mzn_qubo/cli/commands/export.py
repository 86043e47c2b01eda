"""Write a model's QUBO to FILE, and beside it FILE.map.json, from which `mzn-qubo decode` reads samples.

The weights are safe, so that every ground state is an optimal solution, unless --penalty or the model sets them.
--penalty tuned samples far better, and proves nothing.
The format cqm has no weights: it keeps the constraints as constraints.

Example:
    mzn-qubo export examples/queens.mzn -o queens.json
"""

from __future__ import annotations

import argparse
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from mzn_qubo.cli import flags
from mzn_qubo.cli.console import Console
from mzn_qubo.errors import QuboError
from mzn_qubo.export.compilation import Compilation, compile_model
from mzn_qubo.export.decoding_map import describe, map_path
from mzn_qubo.export.formats import ALIASES, FORMATS, SUFFIXES, format_for
from mzn_qubo.files.atomic import check_target, replacing
from mzn_qubo.options import DECLARATIONS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mzn-qubo export [options] MODEL [DATA...] -o FILE"
    flags.add_model(parser)
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help="Where to write the QUBO")
    parser.add_argument(
        "--format",
        type=lambda name: ALIASES.get(name.lower(), name.lower()),
        choices=SUFFIXES,
        help="dimod's JSON, qbsolv, LP, Matrix Market, dimod's JSON over spins, or dimod's constrained quadratic model "
        "(default: by FILE's suffix, or json)",
    )
    flags.add_options(parser, ["compiling", "verbose", "seed"])


def run(arguments: argparse.Namespace) -> int:
    options = flags.options_from(arguments)
    console = Console(verbose=options.verbose)
    output: Path = arguments.output
    inputs = [Path(name) for name in (arguments.model, *arguments.data, arguments.config) if name]
    check_target(output, inputs)
    check_target(map_path(output), inputs)

    compilation = compile_model(
        arguments.model, arguments.data, options, console, arguments.defines, arguments.includes
    )
    name = arguments.format or format_for(output, console.warn)
    chunks, described, size = _cqm(compilation, console) if name == "cqm" else _matrix(compilation, console, name)

    # Neither file takes its place until both are written.
    with console.phase("write"), replacing(map_path(output)) as map_file, replacing(output) as file:
        digest = hashlib.sha256()
        for chunk in chunks:
            file.write(chunk)
            digest.update(chunk.replace(b"\r", b""))  # As `read_map` does.
        map_file.write(json.dumps({**described, "sha256": digest.hexdigest()}).encode() + b"\n")
        map_file.flush()
    print(f"Wrote {output} ({size}) and {map_path(output)}.")
    return 0


class _Contents(NamedTuple):
    chunks: Iterable[bytes]
    decoding_map: dict[str, Any]
    size: str


def _matrix(compilation: Compilation, console: Console, name: str) -> _Contents:
    with console.phase("expand"):
        matrix = compilation.qubo.expand()
    if matrix.inexactness:
        raise QuboError(matrix.inexactness)
    for caveat in compilation.caveats():
        console.warn(caveat)
    size = f"{matrix.bits:,} bits, {len(matrix.quadratic):,} couplers"
    return _Contents(map(str.encode, FORMATS[name].write(matrix)), describe(compilation), size)


def _cqm(compilation: Compilation, console: Console) -> _Contents:
    with console.phase("build"):
        model, layout = compilation.cqm()
    for reason in compilation.qubo.program.approximations:
        console.warn(f"the CQM covers only part of the model: {reason}")
    for name in ("encoding", "penalty", "inequality", "selector"):
        if getattr(compilation.qubo.options, name) != DECLARATIONS[name].default:
            console.warn(f"{DECLARATIONS[name].flag} has no effect on a CQM, which has no penalties.")
    if not layout.labels:
        console.warn("presolve fixed every variable, so the CQM has none.")
    size = f"{len(layout.labels):,} variables, {len(model.constraints):,} constraints"
    with model.to_file() as file:
        return _Contents([file.read()], describe(compilation, layout), size)
