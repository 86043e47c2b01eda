"""Variables and constraints in the user's words, always on one line."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterator, Sequence

from mzn_qubo.flatzinc.literals import abridged
from mzn_qubo.flatzinc.model import Constraint, Expression, Model, Variable

_SHOWN = 6  # Variables named in one description.
_VISITED = 200  # Variables looked at to find them.
_LIBRARY = re.compile(r"[/\\]minizinc[/\\](?:std|qubo)[/\\]")


def name_of(variable: Variable) -> str:
    return abridged(variable.label or variable.name, 80)


def describe(model: Model, constraint: Constraint) -> str:
    """Such as `"capacity": int_lin_le on load[1], load[2] (model.mzn:12)`."""
    text = abridged(constraint.predicate.removeprefix("qubo_"), 80)
    names = _user_names(model, constraint)
    if names:
        text += " on " + ", ".join(names[:_SHOWN]) + (", ..." if len(names) > _SHOWN else "")
    title = _note(constraint, "mzn_constraint_name") or _note(constraint, "mzn_expression_name")
    if title:
        text = f'"{abridged(title, 200)}": {text}'
    place = _place(_note(constraint, "mzn_path")) or (constraint.line and f"FlatZinc line {constraint.line}")
    return f"{text} ({place})" if place else text


def _note(constraint: Constraint, name: str) -> str:
    for annotation in constraint.annotations:
        if annotation.name == name and annotation.arguments and isinstance(annotation.arguments[0], str):
            return annotation.arguments[0]
    return ""


def _place(path: str) -> str:
    """The first of a path's steps, each `file|line|column|...;`, that is in a file of the user's."""
    for step in path.split(";"):
        file, _, rest = step.partition("|")
        line = rest.partition("|")[0]
        if file and line.isdigit() and not _LIBRARY.search(file):
            return abridged(f"{os.path.basename(file)}:{line}", 120)
    return ""


def _variables(expressions: Sequence[Expression]) -> Iterator[Variable]:
    for expression in expressions:
        if isinstance(expression, Variable):
            yield expression
        elif isinstance(expression, list):
            yield from (item for item in expression if isinstance(item, Variable))


def _user_names(model: Model, constraint: Constraint) -> list[str]:
    """The nearest variables that the user named, seen through the definitions of those that MiniZinc did."""
    waiting = deque([constraint])
    seen: dict[Variable, None] = {}
    names: list[str] = []
    while waiting:
        for variable in _variables(waiting.popleft().arguments):
            if len(names) > _SHOWN or len(seen) > _VISITED:
                break
            if variable in seen:
                continue
            seen[variable] = None
            if variable.label is not None:
                names.append(name_of(variable))
            elif definition := _definitions(model).get(variable):
                waiting.append(definition)
    return names or [name_of(variable) for variable in seen]


def _definitions(model: Model) -> dict[Variable, Constraint]:
    if "definitions" not in model.cache:
        found = {v: Constraint("=", (v.value,)) for v in model.variables if isinstance(v.value, Variable)}
        for constraint in model.constraints:
            for annotation in constraint.annotations:
                if annotation.name == "defines_var":
                    found.update(dict.fromkeys(_variables(annotation.arguments), constraint))
        model.cache["definitions"] = found
    definitions: dict[Variable, Constraint] = model.cache["definitions"]
    return definitions
