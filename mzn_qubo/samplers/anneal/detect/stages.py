"""Orders in which to fill in the variables: the model's search annotations, and the terms of its objective."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mzn_qubo.program import Compare, Element, Maximum, Minimum, Product, Program, Sum, Var
from mzn_qubo.program.relation import Function
from mzn_qubo.samplers.anneal.detect.families import Integers


class Pick(IntEnum):
    """Which variable of a stage is filled next. As in refill/filler.pxi."""

    IN_ORDER = 0
    FEWEST_VALUES = 1
    LOWEST_VALUE = 2
    HIGHEST_VALUE = 3
    MOST_FAILED = 4


PICKS = {
    "first_fail": Pick.FEWEST_VALUES,
    "most_constrained": Pick.FEWEST_VALUES,
    "smallest": Pick.LOWEST_VALUE,
    "largest": Pick.HIGHEST_VALUE,
    "dom_w_deg": Pick.MOST_FAILED,
}
LOW, ANY, HIGH = -1, 0, 1
LEANINGS = {
    **dict.fromkeys(("indomain", "indomain_min", "indomain_split", "outdomain_max"), LOW),
    **dict.fromkeys(("indomain_max", "indomain_reverse_split", "outdomain_min"), HIGH),
}


class Stage(NamedTuple):
    variables: Integers
    pick: Pick


class Stages(NamedTuple):
    annotated: list[Stage]
    decisions: Integers  # The annotated variables or, if there are none, the free ones.
    free: Integers
    open: Integers  # Every variable that is free or defined.
    costs: Integers  # The terms that the objective adds up.
    leanings: Integers  # By variable: the end of its range that the annotations, or else the objective, prefer.
    thrifty: Integers  # Likewise, with the objective first.
    bold: Integers  # Likewise, with every Boolean true, which often forces more.


def find_stages(program: Program, free: Sequence[Var]) -> Stages:
    functions = {d.target: d.function for d in program.definitions()}
    pulls = objective_pulls(program)
    leanings = np.full(len(program.domains), LOW, np.int64)
    leanings[[v for v, pull in pulls.items() if pull < 0]] = HIGH
    thrifty = leanings.copy()
    annotated: list[Stage] = []
    seen: dict[Var, None] = {}
    substituted = {d.target: d.function for d in program.substitutions}
    for search in program.searches:
        variables = []
        for named in search.variables:
            variable, sign = heir(named, substituted)
            if variable not in seen and variable not in substituted and not program.domains[variable].fixed:
                seen[variable] = None
                variables.append(variable)
                leanings[variable] = sign * LEANINGS.get(search.value_choice, ANY)
                thrifty[variable] = thrifty[variable] if pulls.get(variable) else leanings[variable]
        if variables:
            annotated.append(Stage(array(variables), PICKS.get(search.variable_choice, Pick.IN_ORDER)))
    defined = [v for v in functions if not program.domains[v].fixed]
    costs = list(cost_terms(program, functions)) or free
    decisions, every = array(list(seen) or free), array([*free, *defined])
    bold = np.where([domain.size == 2 for domain in program.domains], HIGH, leanings)
    return Stages(annotated, decisions, array(free), every, array(costs), leanings, thrifty, bold)


def array(variables: Sequence[Var]) -> Integers:
    return np.array(variables, np.int64)


def heir(variable: Var, substituted: dict[Var, Function]) -> tuple[Var, int]:
    """The variable that presolve has put in this one's place, and -1 if it runs the other way."""
    sign = 1
    while (function := substituted.get(variable)) is not None and len(function.variables) == 1:
        if isinstance(function, Sum) and function.coefficients[0] < 0:
            sign = -sign
        variable = function.variables[0]
    return variable, sign


def objective_pulls(program: Program) -> dict[Var, float]:
    """Roughly, how the objective changes as each variable rises."""
    pulls: defaultdict[Var, float] = defaultdict(float)
    for coefficient, variable in program.objective.terms() if program.objective else ():
        pulls[variable] += coefficient
    for definition in reversed(program.definitions()):
        function, pull = definition.function, pulls.get(definition.target)
        if not pull:
            continue
        if isinstance(function, Sum) or (isinstance(function, Compare) and function.operator == "<="):
            for coefficient, variable in function.terms():
                pulls[variable] += pull if (coefficient > 0) == isinstance(function, Sum) else -pull
        elif isinstance(function, Maximum | Minimum | Product | Element):
            for variable in function.items if isinstance(function, Element) else function.variables:
                pulls[variable] += pull
    return pulls


def cost_terms(program: Program, functions: dict[Var, Function]) -> Iterator[Var]:
    waiting = list(program.objective.variables if program.objective else ())
    seen = set(waiting)
    while waiting:
        function = functions.get(variable := waiting.pop())
        if isinstance(function, Sum):
            waiting += [v for v in function.variables if v not in seen]
            seen.update(function.variables)
        else:
            yield variable
