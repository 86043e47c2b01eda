"""Report the size of a model's QUBO, what its bits are spent on, what makes it hard to sample, and whether it
fits on D-Wave's chips.

Example:
    mzn-qubo inspect examples/queens.mzn --embed pegasus
    mzn-qubo inspect examples/rucksack.mzn --plot rucksack.png
"""

from __future__ import annotations

import argparse
import json
from dataclasses import replace
from pathlib import Path

from mzn_qubo.cli import flags
from mzn_qubo.cli.console import Console
from mzn_qubo.export import model_costs, obstacles, plot, report_text
from mzn_qubo.export.compilation import compile_model
from mzn_qubo.export.tuning import tuned_if_asked
from mzn_qubo.files.atomic import check_target
from mzn_qubo.qubo.report import report_of
from mzn_qubo.samplers import encode_for_sampler


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mzn-qubo inspect [options] MODEL [DATA...]"
    flags.add_model(parser)
    parser.add_argument("--json", action="store_true", help="Print the whole report as JSON")
    parser.add_argument("--embed", choices=("pegasus", "zephyr"), help="Look for an embedding; needs no account")
    parser.add_argument(
        "--plot", metavar="FILE.png", type=Path, help="Draw the matrix, or the embedding if one is found"
    )
    flags.add_options(parser, ["compiling", "verbose", "seed", "embed_time"])


def run(arguments: argparse.Namespace) -> int:
    options = flags.options_from(arguments)
    console = Console(verbose=options.verbose)
    figure = None
    if arguments.plot:
        check_target(arguments.plot)
        figure = plot.new_figure(arguments.plot)

    compilation = compile_model(
        arguments.model, arguments.data, options, console, arguments.defines, arguments.includes
    )
    with console.phase("expand"):
        if arguments.embed:
            on_chip = replace(compilation.qubo.options, sampler="chip")
            qubo = encode_for_sampler(compilation.qubo.program, on_chip, console)
            compilation = replace(compilation, qubo=tuned_if_asked(qubo))
        report, matrix = report_of(compilation.qubo), compilation.qubo.expand()
        costs, found = model_costs.item_costs(compilation), obstacles.obstacles(compilation)
    for caveat in filter(None, [matrix.inexactness, *compilation.caveats()]):
        console.warn(caveat)
    if not arguments.json:
        parts = [report_text.render(report, compilation.scale, compilation.offset)]
        parts += [model_costs.render(costs)] if costs else []
        print(*parts, obstacles.render(found), sep="\n\n", flush=True)

    fit = None
    if arguments.embed:
        from mzn_qubo.samplers.dwave import embedding

        with console.phase("embed"):
            fit = embedding.fit(matrix, arguments.embed, options.embed_time, options.seed)
        for warning in fit.warnings:
            console.warn(warning)
    if arguments.json:
        units = {"scale": compilation.scale, "offset": compilation.offset}
        causes = model_costs.as_data(costs) | obstacles.as_data(found)
        print(json.dumps(report.as_dict() | units | causes | (fit.as_dict() if fit else {}), indent=2))
    elif fit:
        print(f"\n{report_text.render_fit(fit)}")

    if figure is not None:
        if fit and fit.fits:
            embedding.draw(fit, figure)
        else:
            plot.draw_matrix(figure, matrix, report.blocks, Path(arguments.model).name)
        plot.save(figure, arguments.plot)
    return 0
