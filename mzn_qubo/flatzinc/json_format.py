"""FlatZinc-JSON, which MiniZinc writes from version 2.8 on."""

from __future__ import annotations

import json
import math
import re
from typing import Any, TypeVar

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc import literals
from mzn_qubo.flatzinc.builder import Builder, Type, integers_in, kinds_of
from mzn_qubo.flatzinc.literals import Interval, Malformed, abridged
from mzn_qubo.flatzinc.model import Annotation, Constraint, Expression, Kind, Model

T = TypeVar("T")

_KINDS: dict[str, Kind] = {"bool": "bool", "int": "int", "float": "float", "set of int": "set"}
_FLAGS = {"introduced": Annotation("var_is_introduced"), "defined": Annotation("is_defined_var")}
_SHAPES: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}
_NAME = re.compile(r"\w+|'[^'\n\r]+'")


def parse_json(text: str, source: str) -> Model:
    reader = _Reader(source)
    try:
        return reader.read(json.loads(text, strict=False))
    except json.JSONDecodeError as error:
        hint = " The file may be truncated." if error.pos >= len(text.rstrip()) else ""
        raise QuboError(f"{source}:{error.lineno}:{error.colno}: not valid JSON: {error.msg}.{hint}") from None
    except RecursionError:
        raise QuboError(f"{source}: the JSON nests more than {limits.NESTING} deep. Flatten it.") from None
    except (Malformed, ValueError) as fault:
        raise QuboError(f"{source}: in {reader.place}: {fault}.") from None


def _field(item: Any, key: str, shape: type[T], optional: bool = False) -> T:
    if not isinstance(item, dict):
        raise Malformed(f"expected an object, but found {abridged(json.dumps(item))}")
    if key not in item and optional:
        return shape()
    value = item.get(key)
    if not isinstance(value, shape):
        raise Malformed(f'"{key}" must be {_SHAPES[shape]}' if key in item else f'"{key}" is missing')
    return value


def _number(value: Any) -> int | float:
    if type(value) is int:
        return value if abs(value) < literals.ENDLESS else literals.integer(str(value))
    if value in ("infinity", "-infinity") or (type(value) is float and not math.isnan(value)):
        return float(value)
    raise Malformed(f"expected a number, but found {abridged(json.dumps(value))}")


def _intervals(pairs: list[Any]) -> list[Interval]:
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise Malformed("a set is a list of ranges, such as [[1, 3], [5, 5]]")
    return [(_number(low), _number(high)) for low, high in pairs]


def _type(item: Any) -> Type:
    spelled = _field(item, "type", str)
    if spelled not in _KINDS:
        raise Malformed(f'the type "{abridged(spelled)}" is none of {", ".join(_KINDS)}')
    kind = _KINDS[spelled]
    if "domain" not in item:
        return Type(kind, True)
    intervals = _intervals(_field(item, "domain", list))
    if kind == "float":
        return Type(kind, True, literals.float_set(intervals))
    if kind == "bool" or literals.are_floats(intervals):
        raise Malformed(f"a variable of type {spelled} cannot have this domain")
    return integers_in(intervals, True) if kind == "int" else Type(kind, True, literals.int_set(intervals))


def _printable(name: str) -> str:
    """A name as MiniZinc would read it back."""
    quoted = name if _NAME.fullmatch(name) else f"'{name}'"
    if not _NAME.fullmatch(quoted) or not quoted.isprintable():
        raise Malformed("this is not a name that FlatZinc can have")
    return quoted


class _Reader:
    def __init__(self, source: str) -> None:
        self.builder = Builder(source, {})
        self.names = self.builder.names
        self.place = "the top level"

    def read(self, document: Any) -> Model:
        variables = _field(document, "variables", dict)
        arrays = _field(document, "arrays", dict, optional=True)
        constraints = _field(document, "constraints", list)
        outputs = _field(document, "output", list, optional=True)
        solve = _field(document, "solve", dict)
        for name, item in variables.items():
            self.place = f"variable `{abridged(name)}`"
            of = _type(item)
            flags = tuple(annotation for key, annotation in _FLAGS.items() if item.get(key))
            value = self._expression(item["rhs"]) if "rhs" in item else None
            self.builder.scalar(_printable(name), of, flags + self._annotations(item), value)
        for name, item in arrays.items():
            self.place = f"array `{abridged(name)}`"
            items = [self._expression(each) for each in _field(item, "a", list)]
            if kinds_of(items) & {"array", "annotation"}:
                raise Malformed("an array holds only variables, numbers, Booleans and sets")
            self.builder.named_array(_printable(name), self._annotations(item), items)
        for number, item in enumerate(constraints, 1):
            self.place = f"constraint {number}"
            self._constraint(item)
        self.place = '"output"'
        self._outputs(outputs)
        self.place = '"solve"'
        goal = _field(solve, "method", str)
        if goal not in ("satisfy", "minimize", "maximize"):
            raise Malformed('"method" must be satisfy, minimize or maximize')
        objective = self._expression(solve["objective"]) if "objective" in solve else None
        self.builder.solve(goal, objective, self._annotations(solve))
        return self.builder.finish()

    def _constraint(self, item: Any) -> None:
        predicate = _field(item, "id", str)
        arguments = tuple(map(self._expression, _field(item, "args", list)))
        annotations = self._annotations(item)
        if "defines" in item:
            defined = item["defines"] if isinstance(item["defines"], list) else [item["defines"]]
            annotations += tuple(Annotation("defines_var", (self._expression(each, 0, True),)) for each in defined)
        self.builder.model.constraints.append(Constraint(_printable(predicate), arguments, annotations))

    def _outputs(self, names: list[Any]) -> None:
        printed = {output.name for output in self.builder.model.outputs}
        for spelled in names:
            name = _printable(spelled) if isinstance(spelled, str) else ""
            if name not in self.names:
                raise Malformed(f"{abridged(json.dumps(spelled))} is not the name of a variable or an array")
            if name not in printed:
                printed.add(name)
                value = self.names[name]
                self.builder.output(name, (range(1, len(value) + 1),) if isinstance(value, list) else None)

    def _annotations(self, item: dict[str, Any]) -> tuple[Annotation, ...]:
        if "ann" not in item:
            return ()
        listed = _field(item, "ann", list)
        return tuple(Annotation(each) if isinstance(each, str) else self._call(each, 0) for each in listed)

    def _call(self, item: Any, depth: int) -> Annotation:
        arguments = _field(item, "args", list, optional=True)
        return Annotation(_field(item, "id", str), tuple([self._expression(a, depth + 1, True) for a in arguments]))

    def _expression(self, item: Any, depth: int = 0, annotating: bool = False) -> Expression:
        if isinstance(item, str):
            value = self.names.get(item)
            return self._unknown(item, annotating) if value is None else value
        if isinstance(item, bool):
            return item
        if not isinstance(item, list | dict):
            return _number(item)
        if depth > limits.NESTING:
            raise Malformed(f"arrays and annotations nest more than {limits.NESTING} deep. Flatten them")
        if isinstance(item, list):
            return [self._expression(each, depth + 1, annotating) for each in item]
        if "set" in item:
            return literals.set_of(_intervals(_field(item, "set", list)))
        if "string" in item or not annotating:
            return _field(item, "string", str)
        return self._call(item, depth)

    def _unknown(self, name: str, annotating: bool) -> Expression:
        if f"'{name}'" in self.names:
            return self.names[f"'{name}'"]
        if annotating:
            return Annotation(name)
        if name in ("infinity", "-infinity"):
            return float(name)
        raise Malformed(f"`{abridged(name)}` is not declared. Declare it before its first use")
