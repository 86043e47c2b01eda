"""Solve a MiniZinc model, a FlatZinc file, a weighted CSP, or a QUBO in a format that `export` writes.

The solver need not be registered with MiniZinc. Ctrl-C prints the best solution so far.

Example:
    mzn-qubo solve examples/rucksack.mzn -t 2s
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from mzn_qubo.cli import flags, protocol
from mzn_qubo.cli.json_printer import JsonPrinter
from mzn_qubo.cli.output_item import OutputItem, through_output_item
from mzn_qubo.cli.supervisor import Supervisor
from mzn_qubo.inputs import loading

if TYPE_CHECKING:
    from mzn_qubo.program import Problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mzn-qubo solve [options] MODEL [DATA...]"
    flags.add_model(parser)
    parser.add_argument("--json", action="store_true", help="Print the result as one JSON object, when the run ends")
    parser.add_argument(
        "--nearest-miss", action="store_true", help="If no solution is found, print the best sample as a comment"
    )
    flags.add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = flags.options_from(arguments)
    supervisor = Supervisor("mzn-qubo", options, driven=False)
    if arguments.json:
        supervisor.printer = JsonPrinter(supervisor.printer.sink, options, supervisor.console)
    console, printer = supervisor.console, supervisor.printer

    def load() -> Problem:
        problem, flattening = loading.load_with_names(
            arguments.model, arguments.data, options, console, arguments.defines, arguments.includes
        )
        if flattening and isinstance(printer, JsonPrinter):
            from mzn_qubo.export.naming import Namer

            printer.name = lambda solution: Namer(flattening, problem, options).later(solution)()
        elif flattening:
            printer.sink = OutputItem(flattening.output_model, printer.sink)
        if arguments.nearest_miss:
            output_model = flattening.output_model.decode(errors="replace") if flattening else None
            printer.show_miss = lambda text: through_output_item(
                protocol.solution(text), output_model, console
            ).removesuffix(protocol.SEPARATOR)
        return problem

    supervisor.run(load)
