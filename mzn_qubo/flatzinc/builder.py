"""What declarations mean, whichever of the two formats spelled them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from mzn_qubo import limits
from mzn_qubo.flatzinc import literals
from mzn_qubo.flatzinc.literals import Interval, Malformed, abridged
from mzn_qubo.flatzinc.model import Annotation, Constraint, Expression, FloatSet, IntSet, Kind, Model, Output, Variable

_INVENTED = "X_INTRODUCED_"  # MiniZinc's names for array elements, which it does not mark as introduced.
_KINDS = {bool: "bool", int: "int", float: "float", range: "set", frozenset: "set", FloatSet: "float set"}


class Type(NamedTuple):
    kind: Kind
    variable: bool
    domain: IntSet | FloatSet | None = None
    holes: tuple[range, ...] = ()  # Those of an integer domain that is too large to list.


def integers_in(intervals: Sequence[Interval], variable: bool) -> Type:
    parts = literals.merged(intervals, 1)
    if len(parts) < 2 or literals.listable(intervals):
        return Type("int", variable, literals.int_set(intervals))
    holes = tuple(literals.span(before[1] + 1, after[0] - 1) for before, after in itertools.pairwise(parts))
    return Type("int", variable, literals.span(parts[0][0], parts[-1][1]), holes)


def kind_of(value: Expression) -> str:
    """A scalar's kind; `array` or `annotation` for the rest."""
    if isinstance(value, Variable):
        return value.kind
    return _KINDS.get(type(value)) or ("array" if isinstance(value, list) else "annotation")


def kinds_of(values: Sequence[Expression]) -> set[str]:
    types = set(map(type, values))
    if Variable in types:
        return {value.kind if type(value) is Variable else kind_of(value) for value in values}
    return {_KINDS.get(each, "array" if each is list else "annotation") for each in types}


class Builder:
    """Collects a model, item by item. `names` holds what has been declared."""

    def __init__(self, source: str, names: dict[str, Expression]) -> None:
        self.model = Model(source)
        self.names = names
        self.line = 0
        self.solved = False
        self._unprinted: list[tuple[str, list[Expression]]] = []
        names.update(true=True, false=False)

    def scalar(self, name: str, of: Type, annotations: tuple[Annotation, ...], value: Expression | None) -> None:
        if value is not None:
            value = self._converted(name, of, [value])[0]
        if of.variable:
            value = self._variable(name, of, annotations, value)
        elif value is None:
            raise Malformed(f"the parameter `{abridged(name)}` has no value. Give it one, or declare it `var`")
        else:
            self._confine(of, value)
        self._declare(name, value)
        for annotation in annotations:
            if annotation.name == "output_var":
                self.output(name, None)
                break

    def array(
        self, name: str, of: Type, size: int | None, annotations: tuple[Annotation, ...], items: Expression | None
    ) -> None:
        if items is None and of.variable and size is not None:
            if size > limits.SET_UNIVERSE:
                raise Malformed(f"`{abridged(name)}` has {size:,} undeclared elements. Declare them one by one")
            items = [self._variable(f"{name}[{place + 1}]", of, (), None, named=False) for place in range(size)]
        if not isinstance(items, list):
            raise Malformed(f"`{abridged(name)}` is an array, so its value must be a list in square brackets")
        if size is not None and len(items) != size:
            raise Malformed(f"`{abridged(name)}` is declared with {size:,} elements, but is given {len(items):,}")
        items = self._converted(name, of, items)
        if of.domain is not None:
            for item in items:
                self._confine(of, item)
        self.named_array(name, annotations, items)

    def named_array(self, name: str, annotations: tuple[Annotation, ...], items: list[Expression]) -> None:
        self._declare(name, items)
        shape = next((each for each in annotations if each.name == "output_array"), None)
        if shape is not None:
            self.output(name, _ranges(name, shape, len(items)))
        elif not name.startswith(_INVENTED):
            self._unprinted.append((name, items))

    def output(self, name: str, ranges: tuple[range, ...] | None) -> None:
        value = self.names[name]
        self.model.outputs.append(Output(name, value, ranges))
        if ranges and isinstance(value, list) and value and not name.startswith(_INVENTED):
            stem = name.strip("'")
            for item, place in zip(value, itertools.product(*(map(str, axis) for axis in ranges)), strict=True):
                if type(item) is Variable and item.label is None:
                    item.label = f"{stem}[{','.join(place)}]"

    def solve(self, goal: str, objective: Expression | None, annotations: tuple[Annotation, ...]) -> None:
        if self.solved:
            raise Malformed("this is a second solve item. A model has exactly one")
        self.solved = True
        self.model.annotations = annotations
        if goal == "satisfy":
            return
        if objective is None or kind_of(objective) not in ("bool", "int", "float"):
            raise Malformed("the objective must be an integer or a float")
        self.model.goal = "minimize" if goal == "minimize" else "maximize"
        self.model.objective = objective

    def finish(self) -> Model:
        if not self.solved:
            raise Malformed("there is no solve item. Unless the file is truncated, end it with `solve satisfy;`")
        # The index sets of an array that is not printed are lost, so `#` marks a position.
        for name, items in self._unprinted:
            for place, item in enumerate(items, 1):
                if type(item) is Variable and item.label is None and not item.introduced:
                    item.label = f"{name}[#{place}]"
        return self.model

    def _declare(self, name: str, value: Expression) -> None:
        if name in self.names:
            raise Malformed(f"`{abridged(name)}` is declared twice. Rename one of them")
        self.names[name] = value

    def _variable(
        self, name: str, of: Type, annotations: tuple[Annotation, ...], value: Expression | None, named: bool = True
    ) -> Variable:
        introduced = ("var_is_introduced", ()) in annotations
        label = name.strip("'") if named and not introduced and not name.startswith(_INVENTED) else None
        variables = self.model.variables
        variable = Variable(len(variables), name, of.kind, of.domain, value, annotations, introduced, label)
        variables.append(variable)
        if of.holes:
            self._confine(of, variable)
        return variable

    def _confine(self, of: Type, item: Expression) -> None:
        """State as constraints whatever a declared type asks of an item beyond the item's own domain."""
        stated: list[tuple[str, tuple[Expression, ...]]] = [("set_in_reif", (item, hole, False)) for hole in of.holes]
        if of.domain is not None and not (isinstance(item, Variable) and item.domain == of.domain):
            stated.append(({"int": "set_in", "float": "float_set_in", "set": "set_subset"}[of.kind], (item, of.domain)))
        self.model.constraints += [Constraint(predicate, arguments, (), self.line) for predicate, arguments in stated]

    def _converted(self, name: str, of: Type, items: list[Expression]) -> list[Expression]:
        if not of.variable and Variable in set(map(type, items)):
            raise Malformed(f"the parameter `{abridged(name)}` is given a variable. Declare it `var`")
        kinds = kinds_of(items)
        if of.kind == "float" and "int" in kinds:
            items = [float(item) if type(item) is int else item for item in items]
            kinds = kinds_of(items)
        kinds -= {of.kind} if of.variable or of.kind != "set" else {"set", "float set"}
        if kinds:
            raise Malformed(f"`{abridged(name)}` is declared as {of.kind}, but is given a value of type {min(kinds)}")
        return items


def _ranges(name: str, shape: Annotation, size: int) -> tuple[range, ...]:
    listed = shape.arguments[0] if len(shape.arguments) == 1 else None
    axes = [range(1, 1) if axis == frozenset() else axis for axis in listed] if isinstance(listed, list) else []
    ranges = tuple(axis for axis in axes if isinstance(axis, range))
    if not ranges or len(ranges) != len(axes):
        raise Malformed(f"output_array of `{abridged(name)}` takes one list of ranges, such as [1..3, 1..2]")
    if math.prod(max(0, axis.stop - axis.start) for axis in ranges) != size:
        raise Malformed(f"the output_array ranges of `{abridged(name)}` do not hold its {size:,} elements")
    return ranges
