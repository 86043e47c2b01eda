"""Where in the model each FlatZinc variable and constraint comes from.

MiniZinc tells that by its paths. But asked for them, version 2.6 takes twice as long, and can merge two variables that
have the same path, which changes the model's meaning. So the FlatZinc that is solved never has them. When they are
needed, the model is flattened again with paths, and that FlatZinc's lines are matched with those of the first.
"""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc import paths
from mzn_qubo.flatzinc.glossary import Glossary
from mzn_qubo.inputs import driver
from mzn_qubo.inputs.source import Source, model_texts
from mzn_qubo.monitor import Monitor

_NAME = r"(?:\w+|'[^'\n]+')"
# What follows a loop's variable: `in Nurse`, `in Early..Night`, `in index_set_2of2(roster)`, `, j in skilled[task]`.
_GENERATOR = rf"(?:\s*,\s*{_NAME})*\s+in\s+(?:(index_set)(?:_(\d)of\d)?\s*\(\s*)?({_NAME})"


class Origins(NamedTuple):
    """Each is left out where the two flattenings differ too much to be sure."""

    constraints: dict[int, str]  # Paths, by the constraint's line in the FlatZinc.
    variables: dict[str, str]  # Paths, by the variable's name there.
    texts: dict[str, str]  # The user's files that the paths speak of, by their real paths.


def find_origins(source: Source, flatzinc: str, monitor: Monitor) -> Origins:
    """Empty if MiniZinc fails, or time runs out."""
    with source.restored() as (folder, files):
        table = folder / "model.paths"
        flags = [*source.flags, "--output-paths-to-file", str(table)]
        # With paths, chain compression fails an assertion on some floats.
        for more in ([], ["--no-chain-compression"]):
            try:
                twin = driver.flatten(files, source.defines, monitor, flags + more).flatzinc
                rows = table.read_text(encoding="utf-8", errors="replace").split("\n")
            except (QuboError, OSError):
                continue
            found = {row.partition("\t")[0]: row.rpartition("\t")[2] for row in rows}
            texts = {os.path.realpath(path): text for path, text in model_texts(files, flags).items()}
            return Origins(_constraints(flatzinc, twin, found), _variables(flatzinc, twin, found), texts)
    return Origins({}, {}, {})


def _constraints(flatzinc: str, twin: str, found: Mapping[str, str]) -> dict[int, str]:
    """Constraints that look alike are paired in order, if there are as many on each side."""
    ours, theirs = _by_shape(flatzinc), _by_shape(twin)
    first = min((lines[0] for lines in theirs.values()), default=0)
    return {
        line: found.get(str(other - first), "")
        for shape, lines in ours.items()
        if len(lines) == len(theirs.get(shape, ()))
        for line, other in zip(lines, theirs[shape], strict=True)
    }


def _by_shape(flatzinc: str) -> dict[str, list[int]]:
    """The lines of the constraints, by their text less its annotations and the numbers in MiniZinc's own names."""
    shapes = defaultdict(list)
    for number, line in enumerate(re.sub(r"X_INTRODUCED_\d+_", "_", flatzinc).split("\n"), 1):
        if line.startswith("constraint "):
            shapes[line.partition("::")[0].rstrip("; ")].append(number)
    return shapes


def _variables(flatzinc: str, twin: str, found: Mapping[str, str]) -> dict[str, str]:
    """Up to the first declaration that differs, a name means the same variable in both."""
    ours, theirs = (re.findall(r"(?m)^var [^:]*: (\w+)", text) for text in (flatzinc, twin))
    variables = {}
    for name, other in zip(ours, theirs, strict=False):
        if name != other:
            break
        variables[name] = found.get(name, "")
    return variables


class Places(Mapping[int, paths.Place | None]):
    """Where the constraint on each line of the FlatZinc was written. Nothing is done until one is asked for."""

    def __init__(self, source: Source, flatzinc: str, glossary: Glossary, monitor: Monitor) -> None:
        self._source, self._flatzinc, self._glossary, self._monitor = source, flatzinc, glossary, monitor
        self._loop_enums: dict[tuple[str, int, int], str | None] = {}

    @cached_property
    def _origins(self) -> Origins:
        return find_origins(self._source, self._flatzinc, Monitor(self._monitor.remaining() + self._monitor.overtime()))

    def __getitem__(self, line: int) -> paths.Place | None:
        return paths.place_of(self._origins.constraints[line], self._spell if self._glossary.enums else None)

    def variable_paths(self) -> dict[str, str]:
        return self._origins.variables

    def __iter__(self) -> Iterator[int]:
        return iter(self._origins.constraints)

    def __len__(self) -> int:
        return len(self._origins.constraints)

    def _spell(self, step: paths.Step, name: str, value: int) -> str:
        if step[:3] not in self._loop_enums:
            self._loop_enums[step[:3]] = self._loop_enum(step, name)
        return str(self._glossary.member(self._loop_enums[step[:3]], value))

    def _loop_enum(self, step: paths.Step, name: str) -> str | None:
        """A path gives only the number, so the loop's type is read from the model's text."""
        text = "\n".join(
            self._origins.texts.get(os.path.realpath(step.file), "").split("\n")[step.line - 1 : step.line + 2]
        )
        loops = list(re.finditer(rf"(?<!\w)'?{re.escape(name)}'?{_GENERATOR}", text))
        loop = min(loops, key=lambda match: abs(match.start() + 1 - step.column), default=None)
        if loop is None or abs(loop.start() + 1 - step.column) > 2:
            return None
        indexed, axis, over = loop[1], int(loop[2] or 1), loop[3].strip("'")
        if of := self._glossary.declared.get(over):
            return of.axes[axis - 1] if indexed and axis <= len(of.axes) else of.enum
        return next((enum for enum, members in self._glossary.enums.items() if over in members), None)
