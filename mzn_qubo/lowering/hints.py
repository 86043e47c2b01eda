"""What annotations ask for: a starting point, variables to search, encodings and weights. Others are ignored."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from mzn_qubo.flatzinc.model import Annotation, Constraint, Expression, Model, Variable
from mzn_qubo.lowering.core.builder import Builder, Unsupported
from mzn_qubo.program import Origin, Var
from mzn_qubo.program.program import Search

ENCODINGS = ("one-hot", "domain-wall", "binary", "unary")


def _nested(expressions: Iterable[Expression]) -> Iterator[Annotation]:
    for expression in expressions:
        if isinstance(expression, Annotation):
            yield expression
            yield from _nested(expression.arguments)
        elif isinstance(expression, list):
            yield from _nested(expression)


def _parts(builder: Builder, variable: Variable) -> list[Var]:
    if variable.kind == "set":
        return list(builder.sets[variable.index].values())
    if variable.kind == "float":
        return [builder.reals[variable.index].variable]
    return [builder.integers[variable.index]]


def note_decisions(builder: Builder, model: Model) -> None:
    for name, arguments in _nested(model.annotations):
        if name.endswith("_search") and arguments and isinstance(arguments[0], list):
            variables = [x for item in arguments[0] if isinstance(item, Variable) for x in _parts(builder, item)]
            choices = [each.name for each in arguments[1:] if isinstance(each, Annotation)]
            builder.program.decisions.update(variables)
            builder.program.searches.append(Search(tuple(variables), *choices[:2]))


def note_warm_start(builder: Builder, model: Model) -> None:
    """A value outside its domain becomes the nearest inside. The first value given for a variable counts."""
    start = builder.program.warm_start
    for annotation in _nested(model.annotations):
        match annotation:
            case ("warm_start", (list(variables), list(values))):
                for variable, value in zip(variables, values, strict=False):
                    for x, number in _starting_values(builder, variable, value):
                        start.setdefault(x, builder.domains[x].nearest(number))


def _starting_values(builder: Builder, variable: Expression, value: Expression) -> list[tuple[Var, int]]:
    if not isinstance(variable, Variable):
        return []
    if variable.kind == "set":
        members = builder.sets[variable.index].items()
        return [(x, int(member in value)) for member, x in members] if isinstance(value, range | frozenset) else []
    if not isinstance(value, int | float) or not math.isfinite(value):
        return []
    scale = builder.reals[variable.index].scale if variable.kind == "float" else 1
    return [(_parts(builder, variable)[0], round(value if scale == 1 else value / scale))]


def note_encoding(builder: Builder, variable: Variable) -> None:
    for name, arguments in variable.annotations:
        if name == "qubo_encoding":
            if len(arguments) != 1 or arguments[0] not in ENCODINGS:
                choices = ", ".join(f'"{encoding}"' for encoding in ENCODINGS)
                raise Unsupported(f"asks for an encoding that does not exist.\nGive qubo_encoding one of {choices}.")
            builder.program.encodings.update(dict.fromkeys(_parts(builder, variable), str(arguments[0])))


def origin_of(builder: Builder, index: int, constraint: Constraint) -> Origin:
    weight = defines = None
    for name, arguments in constraint.annotations:
        if name == "defines_var" and arguments and type(arguments[0]) is Variable:
            defines = builder.integers.get(arguments[0].index)
        elif name == "qubo_weight" and weight is None:
            weight = _weight(arguments)
    return Origin(constraint.predicate, index, weight, defines)


def _weight(arguments: tuple[Expression, ...]) -> float:
    match arguments:
        case (int(weight) | float(weight),) if 0 < weight < math.inf:
            return float(weight)
    raise Unsupported("has a qubo_weight that is not a positive number.")
