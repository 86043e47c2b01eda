"""A FlatZinc model as it was read, with every name resolved."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from mzn_qubo.flatzinc.glossary import Glossary

Kind = Literal["bool", "int", "float", "set"]
IntSet = range | frozenset[int]


class FloatSet(NamedTuple):
    """A union of closed intervals, in order."""

    intervals: tuple[tuple[float, float], ...]


class Annotation(NamedTuple):
    name: str
    arguments: tuple[Expression, ...] = ()


@dataclass(slots=True, eq=False)
class Variable:
    """`index` is the place in `Model.variables` and in an assignment.

    `domain` is None when unbounded and for a Boolean; a set variable's is its universe.
    `value` is the right-hand side of `var int: x = ...`, a literal or another variable.
    """

    index: int
    name: str
    kind: Kind
    domain: IntSet | FloatSet | None = None
    value: Expression | None = None
    annotations: tuple[Annotation, ...] = ()
    introduced: bool = False
    label: str | None = None  # The user's name, such as `row[3]`, where FlatZinc carries one.


# An array is a list. Every mention of a named array is the same list object.
Expression: TypeAlias = bool | int | float | str | IntSet | FloatSet | Variable | Annotation | list["Expression"]
Value = bool | int | float | frozenset[int]


class Constraint(NamedTuple):
    predicate: str
    arguments: tuple[Expression, ...]
    annotations: tuple[Annotation, ...] = ()
    line: int = 0


class Output(NamedTuple):
    """An item to print: a scalar, or an array with its index ranges."""

    name: str
    value: Expression
    ranges: tuple[range, ...] | None = None


@dataclass
class Model:
    source: str = "<input>"
    variables: list[Variable] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    outputs: list[Output] = field(default_factory=list)
    goal: Literal["satisfy", "minimize", "maximize"] = "satisfy"
    objective: Expression | None = None
    annotations: tuple[Annotation, ...] = ()  # Those of the solve item.
    text: str = field(default="", repr=False, compare=False)  # What it was parsed from.
    glossary: Glossary = field(default_factory=Glossary, repr=False, compare=False)
    # Indexes that are built on first use, so a model is not to be changed once it has been checked.
    cache: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
