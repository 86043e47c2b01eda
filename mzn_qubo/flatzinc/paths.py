"""MiniZinc's paths, which say where in the model a FlatZinc variable or constraint comes from.

A path is a series of steps, each `file|line|column|last line|last column|what;`, from an item of the model down to the
call that made the constraint. A turn of a loop is a step whose `what` is, say, `day=3`.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import NamedTuple

_STEP = re.compile(r"([^|;]*)\|(\d+)\|(\d+)\|\d+\|\d+\|([^;]*);")
_TURN = re.compile(r"([^|=]+)=(-?\d+)")
_LIBRARY = re.compile(r"[/\\](?:minizinc[/\\](?:std|qubo)|mzn_qubo[/\\]mznlib)[/\\]")


class Step(NamedTuple):
    file: str
    line: int
    column: int
    what: str


class Place(NamedTuple):
    """Where the modeller wrote a constraint."""

    where: str  # Such as `roster.mzn:7`.
    column: int  # With `where`, this tells one item of the model from another.
    defines: str  # The variable whose declaration it is part of, if any.
    loops: str  # Such as `day = 3, shift = Late`.


def steps(path: str) -> list[Step]:
    return [Step(file, int(line), int(column), what) for file, line, column, what in _STEP.findall(path)]


def place_of(path: str, spell: Callable[[Step, str, int], str] | None = None) -> Place | None:
    """None if no step is in a file of the user's. `spell` words the value of a loop's variable."""
    own = [step for step in steps(path) if step.file and not _LIBRARY.search(step.file)]
    if not own:
        return None
    turns = [(step, turn[1], int(turn[2])) for step in own if (turn := _TURN.fullmatch(step.what))]
    loops = ", ".join(f"{name} = {spell(step, name, value) if spell else value}" for step, name, value in turns)
    first = own[0]
    defines = first.what.removeprefix("id|") if first.what.startswith("id|") else ""
    return Place(f"{os.path.basename(first.file)}:{first.line}", first.column, defines, loops)


def element_of(path: str) -> tuple[str, int] | None:
    """The top-level name that a variable was declared as, and its position in that array, from 0."""
    match [step.what.split("|") for step in steps(path)]:
        case [["id", name], ["il", position]]:
            return name, int(position)
        case [["id", name]] | [["id", name], ["vd"]]:
            return name, 0
    return None
