"""A solution in the modeller's terms: every top-level variable of the model, with enums by name.

The FlatZinc that was solved lacks the variables that MiniZinc fixed, merged or found unused. Keeping them would change
the QUBO. So, only when names are asked for, the model is flattened again with every variable kept. The solution's
values are imposed on that copy, and the other variables follow from them.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from mzn_qubo import flatzinc, lowering, search
from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc import Constraint, Expression, Value, Variable, paths
from mzn_qubo.flatzinc.glossary import Declared, Glossary
from mzn_qubo.inputs import driver
from mzn_qubo.inputs.flattening import Flattening
from mzn_qubo.inputs.origins import find_origins
from mzn_qubo.inputs.source import Source, declarations, quoted
from mzn_qubo.lowering.problem import flatzinc_of
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Problem, Solution

Known = Mapping[Hashable, Value]
"""Values by a key that both flattenings share: a top-level name, and a position in its array."""

_SHOW = "mzn_qubo_show"
_OBJECTIVE = ("_objective", 0)
_ABSENT = {"int": "0", "bool": "false", "float": "0.0"}

# MiniZinc lists variables and parameters alike, and only overloading tells them apart.
_PRELUDE = f"""
test mzn_qubo_is_var(array [int] of opt $T: x) = false;
test mzn_qubo_is_var(array [int] of set of $T: x) = false;
test mzn_qubo_is_var(array [int] of var opt $T: x) = true;
test mzn_qubo_is_var(array [int] of var set of int: x) = true;
function set of int: mzn_qubo_axis(set of int: indexes) = indexes;
predicate {_SHOW}_int(string: name, array [int] of set of int: axes, array [int] of var int: x);
predicate {_SHOW}_bool(string: name, array [int] of set of int: axes, array [int] of var bool: x);
predicate {_SHOW}_float(string: name, array [int] of set of int: axes, array [int] of var float: x);
predicate {_SHOW}_set(string: name, array [int] of set of int: axes, array [int] of var set of int: x);
"""


class Namer:
    """Names the solutions of one flattening. It needs MiniZinc, and no longer needs the model's files."""

    def __init__(self, flattened: Flattening, problem: Problem, options: Options) -> None:
        model = flatzinc_of(problem)
        assert model is not None
        self._source, self._flatzinc, self._output_model = flattened.source, flattened.flatzinc, flattened.output_model
        self._enums = flattened.glossary.enums
        self._options = Options(int_range=options.int_range, float_precision=options.float_precision)
        self._items: dict[Hashable, Expression] = {each.name: each for each in model.variables if not each.introduced}
        for name, value, _ in model.outputs:
            for position, item in enumerate(value if isinstance(value, list) else [value]):
                self._items[name.strip("'"), position] = item
        if isinstance(model.objective, Variable) and model.objective.kind == "int":
            self._items[_OBJECTIVE] = model.objective

    def __getstate__(self) -> dict[str, Any]:
        """A result may go to another process, which can make its own copy of the model."""
        return {name: value for name, value in vars(self).items() if name != "_copy"}

    def later(self, solution: Solution) -> Callable[[], dict[str, Any]]:
        """Keep what it takes to name a solution, and return the function that does."""
        return partial(self._name, flatzinc.evaluate(list(self._items.values()), solution.assignment), solution.text)

    @cached_property
    def _copy(self) -> _FullModel:
        return _FullModel(self._source, self._enums)

    @cached_property
    def _elements(self) -> dict[Hashable, Hashable]:
        """The name and the position of each FlatZinc variable that a top-level declaration made, output or not."""
        found = find_origins(self._source, self._flatzinc, Monitor()).variables
        return {name: element for name, path in found.items() if (element := paths.element_of(path))}

    def _name(self, values: Sequence[Value], text: str) -> dict[str, Any]:
        known = dict(zip(self._items, values, strict=True))
        known |= {(name, 0): value for name, value in known.items() if isinstance(name, str)}
        known |= self._optional(text)
        if not self._copy.determined_by(known):
            known |= {element: known[name] for name, element in self._elements.items() if name in known}
        return self._copy.named(known, self._options)

    def _optional(self, text: str) -> Known:
        """FlatZinc has no optional variables, and only the output model knows how they were replaced."""
        ozn = self._output_model.decode(errors="replace")
        items = {
            name: _flat(name, of)
            for name, of in self._copy.declared.items()
            if of.optional and re.search(rf"(?m)^.*\bopt \w+: {re.escape(quoted(name))}[ ;]", ozn)
        }
        if not items:
            return {}
        shown = ', "\\n", '.join(f"showJSON({item})" for item in items.values())
        printed = driver.print_through(
            f"output [{shown}];\n" + re.sub(r"(?m)^output .*", "", ozn), f"{text}----------\n"
        )
        known: dict[Hashable, Value] = {}
        for name, line in zip(items, (printed or "").split("\n"), strict=False):
            for position, value in enumerate(json.loads(line or "[]")):
                known[f"{name}?", position] = value is not None
                if isinstance(value, int | float):
                    known[name, position] = value
        return known


class _FullModel:
    """The model, flattened with each of its top-level variables kept."""

    def __init__(self, source: Source, enums: Mapping[str, Sequence[str]]) -> None:
        with source.restored() as (folder, files):
            self.declared = declarations(files, source.defines, source.flags)
            showing = folder / "show.mzn"
            showing.write_text(_PRELUDE + "".join(_show(*item) for item in self.declared.items()), encoding="utf-8")
            text = driver.flatten([*files, showing], source.defines, Monitor(), source.flags).flatzinc
        model, self._glossary = flatzinc.parse(text, source.files[0]), Glossary(enums)
        shown: list[Any] = [each.arguments for each in model.constraints if each.predicate.startswith(_SHOW)]
        self._arrays = {name: items for name, _, items in shown}
        self._axes = {name: [sorted(axis) for axis in axes] for name, axes, _ in shown}
        self._variables: list[tuple[Hashable, Variable]] = [
            ((name, position), item)
            for name, items in self._arrays.items()
            for position, item in enumerate(items)
            if isinstance(item, Variable)
        ]
        if isinstance(model.objective, Variable) and model.objective.kind == "int":
            self._variables.append((_OBJECTIVE, model.objective))
        constraints = [each for each in model.constraints if not each.predicate.startswith(_SHOW)]
        self._model = replace(model, constraints=constraints, goal="satisfy", objective=None, annotations=())

    def determined_by(self, known: Known) -> bool:
        """Whether every variable is known, or defined by others."""
        return all(key in known or ("is_defined_var", ()) in each.annotations for key, each in self._variables)

    def named(self, known: Known, options: Options) -> dict[str, Any]:
        imposed = [(variable, known[key]) for key, variable in self._variables if key in known]
        assignment: Any = {variable.index: value for variable, value in imposed}
        if any(variable.index not in assignment for _, variable in self._variables):
            assignment = self._complete(imposed, options)
        flat = {name: flatzinc.evaluate(items, assignment) for name, items in self._arrays.items()}
        named = {}
        for name, of in self.declared.items():
            if name in flat:
                items = [_leaf(value, of, self._glossary) for value in flat[name]]
                if of.optional:
                    items = [item if occurs else None for item, occurs in zip(items, flat[f"{name}?"], strict=True)]
                named[name] = _nest(iter(items), list(zip(of.axes, self._axes[name], strict=True)), self._glossary)
        return named

    def _complete(self, imposed: Sequence[tuple[Variable, Value]], options: Options) -> Sequence[Value]:
        """With every decision imposed, presolve computes the rest. The result is checked like any solution."""
        equations = [Constraint(f"{variable.kind}_eq", (variable, value)) for variable, value in imposed]
        model = replace(self._model, constraints=[*equations, *self._model.constraints])
        try:
            best = search.search(lowering.lower(model, options), options, Monitor(), lambda _: None).best
        except Infeasible:
            best = None
        if best is None:
            raise QuboError(
                "the variables that MiniZinc left out could not be computed from this solution.\n"
                "Use `.values`, and put the variables that you need in the model's output item."
            )
        return best.assignment


def _show(name: str, of: Declared) -> str:
    """A constraint that keeps a variable in the FlatZinc, with its name and its index sets."""
    if of.kind not in _ABSENT or of.enum == name or (of.is_set and (of.optional or of.kind != "int")):
        return ""
    written, count = quoted(name), len(of.axes)
    calls = ["index_set"] if count == 1 else [f"index_set_{axis + 1}of{count}" for axis in range(count)]
    axes = ", ".join(f"mzn_qubo_axis({call}({written}))" for call in calls)
    items = _flat(name, of)
    parts = [("set" if of.is_set else of.kind, name, items)]
    if of.optional:
        present = f"[if occurs(item) then deopt(item) else {_ABSENT[of.kind]} endif | item in {items}]"
        parts = [(of.kind, name, present), ("bool", f"{name}?", f"[occurs(item) | item in {items}]")]
    return "".join(
        f"constraint if mzn_qubo_is_var({items}) then "
        f"{_SHOW}_{kind}({json.dumps(label, ensure_ascii=False)}, [{axes}], {array}) else true endif;\n"
        for kind, label, array in parts
    )


def _flat(name: str, of: Declared) -> str:
    """A variable or an array of any shape, as a list."""
    return f"array1d({quoted(name)})" if of.axes else f"[{quoted(name)}]"


def _leaf(value: Any, of: Declared, glossary: Glossary) -> Any:
    if of.is_set:
        return frozenset(glossary.member(of.enum, member) for member in value)
    return glossary.member(of.enum, value) if of.enum else value


def _nest(items: Iterator[Any], axes: Sequence[tuple[str, Sequence[int]]], glossary: Glossary) -> Any:
    """An array as nested lists, but as a dict along an axis that an enum indexes."""
    if not axes:
        return next(items)
    enum, indexes = axes[0]
    parts = {glossary.member(enum, index): _nest(items, axes[1:], glossary) for index in indexes}
    return parts if enum in glossary.enums else list(parts.values())
