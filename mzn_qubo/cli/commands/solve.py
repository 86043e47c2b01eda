"""Solve a MiniZinc model, a FlatZinc file or a weighted CSP.

The solver need not be registered with MiniZinc. Ctrl-C prints the best solution so far.

Example:
    mzn-qubo solve examples/rucksack.mzn -t 2s
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from mzn_qubo.cli import flags
from mzn_qubo.cli.output_item import OutputItem
from mzn_qubo.cli.supervisor import Supervisor
from mzn_qubo.inputs import driver, loading

if TYPE_CHECKING:
    from mzn_qubo.program import Problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mzn-qubo solve [options] MODEL [DATA...]"
    flags.add_model(parser)
    flags.add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = flags.options_from(arguments)
    supervisor = Supervisor("mzn-qubo", options, driven=False)
    console, printer = supervisor.console, supervisor.printer

    def load() -> Problem:
        if loading.suffix(arguments.model) != ".mzn":
            return loading.load(arguments.model, arguments.data, options, console, arguments.defines)
        flattened = driver.flatten([arguments.model, *arguments.data], arguments.defines, console)
        printer.sink = OutputItem(flattened.output_model, printer.sink)
        return loading.load_flattened(flattened.flatzinc, arguments.model, options, console)

    supervisor.run(load)
