"""The public interface of whichever mzn-qubo is imported, as lists of words that later releases may only add to."""

import dataclasses
import inspect
import re
from contextlib import redirect_stdout, suppress
from io import StringIO
from pathlib import Path

import mzn_qubo
from mzn_qubo.cli.commands import COMMANDS
from mzn_qubo.cli.main import main

RELEASED = Path(__file__).parent / "released"
EXAMPLES = Path(__file__).parents[2] / "examples"


def python_names():
    """Each name, attribute and parameter. A parameter that can be given by position comes with that position."""
    for name in mzn_qubo.__all__:
        yield name
        item = getattr(mzn_qubo, name)
        if inspect.isfunction(item):
            yield from _parameters(name, item)
        elif inspect.isclass(item):
            for place, field in enumerate(dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()):
                yield f"{name}.{field.name}, field {place}"
            for member, value in vars(item).items():
                if not member.startswith("_") or member == "__getitem__":
                    yield f"{name}.{member}"
                    yield from _parameters(f"{name}.{member}", value) if inspect.isfunction(value) else ()


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        spelled = parameter.replace(annotation=parameter.empty)
        yield f"{name}({spelled})" + (f", place {place}" if parameter.kind <= parameter.VAR_POSITIONAL else "")


def flags():
    for command in COMMANDS:
        with redirect_stdout(StringIO()) as text, suppress(SystemExit):
            main([command, "--help"])
        headings = re.findall(r"(?m)^  (-\S.*?)(?:  |$)", text.getvalue())
        yield from (f"{command} {flag}" for flag in re.findall(r"(?<![\w-])--?[a-zA-Z][\w-]*", " ".join(headings)))


def statistics():
    """Those of runs that end by themselves: at their first solution, or at a proof."""
    runs = [
        (EXAMPLES / "queens.mzn", "anneal", "auto"),
        (EXAMPLES / "queens.mzn", "neal", "auto"),
        (EXAMPLES / "rucksack.mzn", "exact", "dichotomic"),
    ]
    for model, sampler, strategy in runs:
        result = mzn_qubo.solve(model, sampler=sampler, strategy=strategy, statistics=True)
        yield from (f"{sampler} {name}" for name in result.statistics)


def report_keys():
    return mzn_qubo.compile(RELEASED / "costs.wcsp").report()


PARTS = {part.__name__: part for part in (python_names, flags, statistics, report_keys)}
