"""Write a model's QUBO to FILE, and beside it FILE.map.json, from which `mzn-qubo decode` reads samples.

The weights are safe, so that every ground state is an optimal solution, unless --penalty or the model sets them.

Example:
    mzn-qubo export examples/queens.mzn -o queens.json
"""

from __future__ import annotations

import argparse
import hashlib
import json
from pathlib import Path

from mzn_qubo.cli import flags
from mzn_qubo.cli.console import Console
from mzn_qubo.errors import QuboError
from mzn_qubo.export.compilation import compile_model
from mzn_qubo.export.decoding_map import describe, map_path
from mzn_qubo.export.formats import ALIASES, FORMATS, format_for
from mzn_qubo.files.atomic import check_target, replacing


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mzn-qubo export [options] MODEL [DATA...] -o FILE"
    flags.add_model(parser)
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help="Where to write the QUBO")
    parser.add_argument(
        "--format",
        type=lambda name: ALIASES.get(name.lower(), name.lower()),
        choices=FORMATS,
        help="dimod's JSON, qbsolv, LP, Matrix Market, or dimod's JSON over spins (default: by FILE's suffix, or json)",
    )
    flags.add_options(parser, ["compiling", "verbose"])


def run(arguments: argparse.Namespace) -> int:
    options = flags.options_from(arguments)
    console = Console(verbose=options.verbose)
    output: Path = arguments.output
    inputs = [Path(name) for name in (arguments.model, *arguments.data, arguments.config) if name]
    check_target(output, inputs)
    check_target(map_path(output), inputs)

    compilation = compile_model(arguments.model, arguments.data, options, console, arguments.defines)
    with console.phase("expand"):
        matrix = compilation.qubo.expand()
    if matrix.inexactness:
        raise QuboError(matrix.inexactness)
    for caveat in compilation.caveats():
        console.warn(caveat)

    # Neither file takes its place until both are written.
    with console.phase("write"), replacing(map_path(output)) as map_file, replacing(output) as file:
        digest = hashlib.sha256()
        for text in FORMATS[arguments.format or format_for(output, console.warn)].write(matrix):
            file.write(encoded := text.encode())
            digest.update(encoded)
        map_file.write(json.dumps({**describe(compilation), "sha256": digest.hexdigest()}).encode() + b"\n")
        map_file.flush()
    print(f"Wrote {output} ({matrix.bits:,} bits, {len(matrix.quadratic):,} couplers) and {map_path(output)}.")
    return 0
