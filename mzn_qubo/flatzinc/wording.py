"""Variables and constraints in the user's words."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence

from mzn_qubo.flatzinc.literals import abridged
from mzn_qubo.flatzinc.model import Constraint, Expression, Model, Value, Variable
from mzn_qubo.flatzinc.output import evaluate, spell
from mzn_qubo.flatzinc.paths import Place, element_of, place_of
from mzn_qubo.flatzinc.shortfall import shortfall

_SHOWN = 6  # Variables named in one description.
_VALUED = 4  # With no more variables than this, their values are given too.
_VISITED = 200  # Variables looked at to find them.
_CASES = 3  # In a summary, the most cases of one item of the model.
_TEMPORARY = re.compile(r"(mznfile\w+|tmp\w+\.tmp)\.fzn$")  # What `minizinc` calls the FlatZinc that it hands us.


class Description(str):
    """One line on a constraint, which remembers its two parts so that `summary` can group it with others."""

    heading = ""  # What the modeller wrote, such as `"cover" (roster.mzn:7)`. Empty if FlatZinc does not say.
    case = ""  # Which of its many FlatZinc constraints this is, such as `day = 3, shift = Late`.


def name_of(variable: Variable) -> str:
    return abridged(variable.label or variable.name, 80)


def recover_labels(model: Model) -> None:
    """Label the elements of arrays that the output item leaves out, whose names are only in MiniZinc's paths.

    The index sets are lost, so `stock[#2]` is the second element of `stock`.
    """
    if "recovered" in model.cache:
        return
    model.cache["recovered"] = True
    lost = [each for each in model.variables if not (each.label or each.introduced or each is model.objective)]
    paths = model.glossary.variable_paths() if lost else {}
    for variable in lost:
        if element := element_of(_note(variable, "mzn_path") or paths.get(variable.name, "")):
            variable.label = f"{element[0]}[#{element[1] + 1}]"


def describe(model: Model, constraint: Constraint, assignment: Sequence[Value] | None = None) -> Description:
    """A constraint in the modeller's terms, and by how much `assignment` breaks it.

    With MiniZinc's paths: `"cover" (roster.mzn:7): day = 3, shift = Late, off by 1`.
    Without: `"cover": count on r[1,3], r[2,3], ..., off by 1`.
    """
    heading, place = heading_of(model, constraint), _place(model, constraint)
    if place is not None:  # So the paths are at hand.
        recover_labels(model)
    variables = _user_variables(model, constraint, assignment)
    listed = ", ".join(map(name_of, variables[:_SHOWN])) + (", ..." if len(variables) > _SHOWN else "")
    predicate = abridged(constraint.predicate.removeprefix("qubo_"), 80)
    if place is None:
        parts = [predicate + (listed and f" on {listed}")]
        if constraint.line and not _TEMPORARY.search(model.source) and not model.source.endswith("(as FlatZinc)"):
            parts[0] += f" (FlatZinc line {constraint.line})"
    else:
        if assignment is not None and 0 < len(variables) <= _VALUED:
            subject = "with " + ", ".join(f"{name_of(each)} = {_value(model, each, assignment)}" for each in variables)
        else:
            subject = "" if place.loops else listed and f"on {listed}"
        if subject and constraint.predicate.startswith("qubo_"):  # A global, whose name the modeller knows.
            subject = f"{predicate} {subject}"
        parts = [abridged(place.loops, 200), subject]
    if _note(constraint, "mzn_constraint_name") and (title := _note(constraint, "mzn_expression_name")):
        parts.insert(0, f'"{abridged(title, 200)}"')
    if assignment is not None and (amount := shortfall(constraint, assignment)):
        parts.append(f"off by {amount:,.6g}" if isinstance(amount, float) else f"off by {amount:,}")
    case = ", ".join(filter(None, parts))
    description = Description(": ".join(filter(None, (heading, case))))
    description.heading, description.case = heading, case
    return description


def heading_of(model: Model, constraint: Constraint) -> str:
    """The name and the line of the item of the model that a constraint comes from, as far as they are known."""
    place = _place(model, constraint)
    name = _note(constraint, "mzn_constraint_name") or (place and _item_names(model).get(place[:2]))
    name = name or _note(constraint, "mzn_expression_name")
    title = f'"{abridged(name, 200)}"' if name else ""
    if place is None:
        return title
    if place.defines and not title:
        title = "the objective" if place.defines == "_objective" else f"the definition of {abridged(place.defines)}"
    where = abridged(place.where, 120)
    return f"{title} ({where})" if title else where


def summary(descriptions: Iterable[str], most: int = 10) -> list[str]:
    """A few indented lines for any number of descriptions, with those of one item of the model together."""
    groups: dict[str, list[str]] = defaultdict(list)
    for text in descriptions:
        groups[text.heading if isinstance(text, Description) and text.heading else text].append(text)
    lines = []
    for heading, group in sorted(groups.items(), key=lambda item: -len(item[1]))[:most]:
        cases = list(dict.fromkeys(text.case for text in group if isinstance(text, Description)))
        if len(cases) < 2:
            lines.append(f"  {group[0]}")
            continue
        lines += [f"  {heading}, in {len(cases):,} cases:", *(f"    {case}" for case in cases[:_CASES])]
        if len(cases) > _CASES:
            lines.append(f"    and {len(cases) - _CASES:,} more")
    return lines + [f"  and {len(groups) - most:,} more"] * (len(groups) > most)


def lacks_paths(model: Model) -> bool:
    """Whether `minizinc` flattened the model for us, and kept to itself where each constraint was written."""
    return bool(_TEMPORARY.search(model.source)) and not any(_note(each, "mzn_path") for each in model.constraints)


def _note(item: Constraint | Variable, name: str) -> str:
    for annotation in item.annotations:
        if annotation.name == name and annotation.arguments and isinstance(annotation.arguments[0], str):
            return annotation.arguments[0]
    return ""


def _place(model: Model, constraint: Constraint) -> Place | None:
    return model.glossary.places.get(constraint.line) or place_of(_note(constraint, "mzn_path"))


def _item_names(model: Model) -> dict[tuple[str, int], str]:
    """By its place, the name of each item that has one. MiniZinc puts it on only some of the item's constraints."""
    if "item names" not in model.cache:
        samples = {name: each for each in model.constraints if (name := _note(each, "mzn_constraint_name"))}
        places = {name: place for name, each in samples.items() if (place := _place(model, each))}
        model.cache["item names"] = {place[:2]: name for name, place in places.items()}
    names: dict[tuple[str, int], str] = model.cache["item names"]
    return names


def _value(model: Model, variable: Variable, assignment: Sequence[Value]) -> str:
    value, label = evaluate(variable, assignment), variable.label or ""
    if variable.kind == "set":
        return abridged("{" + ",".join(str(model.glossary.value(label, member)) for member in sorted(value)) + "}")
    return abridged(spell(model.glossary.value(label, value) if variable.kind == "int" else value))


def variables_in(expressions: Sequence[Expression]) -> Iterator[Variable]:
    for expression in expressions:
        if isinstance(expression, Variable):
            yield expression
        elif isinstance(expression, list):
            yield from (item for item in expression if isinstance(item, Variable))


def _user_variables(model: Model, constraint: Constraint, assignment: Sequence[Value] | None) -> list[Variable]:
    """The nearest variables that the user named, seen through the definitions of those that MiniZinc did."""
    if assignment is not None and constraint.predicate == "qubo_all_different":
        constraint = _repeats(constraint, assignment)
    waiting = deque([constraint])
    seen: dict[Variable, None] = {}
    named: list[Variable] = []
    while waiting:
        for variable in variables_in(waiting.popleft().arguments):
            if len(named) > _SHOWN or len(seen) > _VISITED:
                break
            # Following every term of a long sum would use up the visits before any led to a name.
            if variable in seen or (variable.label is None and len(waiting) > 3 * _SHOWN):
                continue
            seen[variable] = None
            if variable.label is not None:
                named.append(variable)
            elif definition := _definitions(model).get(variable):
                waiting.append(definition)
    return named or list(seen)


def _repeats(constraint: Constraint, assignment: Sequence[Value]) -> Constraint:
    """An `all_different`, cut down to the members that share a value."""
    members, exempt = constraint.arguments[0], evaluate(constraint.arguments[1], assignment)
    assert isinstance(members, list)
    values = evaluate(members, assignment)
    counts = Counter(values)
    culprits = [each for each, value in zip(members, values, strict=True) if counts[value] > 1 and value not in exempt]
    return constraint._replace(arguments=(culprits,))


def _definitions(model: Model) -> dict[Variable, Constraint]:
    if "definitions" not in model.cache:
        found = {v: Constraint("=", (v.value,)) for v in model.variables if isinstance(v.value, Variable)}
        for constraint in model.constraints:
            for annotation in constraint.annotations:
                if annotation.name == "defines_var":
                    found.update(dict.fromkeys(variables_in(annotation.arguments), constraint))
        model.cache["definitions"] = found
    definitions: dict[Variable, Constraint] = model.cache["definitions"]
    return definitions
