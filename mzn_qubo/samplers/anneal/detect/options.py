"""Recognises sums that choose one option, such as `place[v] = sum(i * (x[i] = v))` where the x all differ.

This is how the inverse of a permutation is defined. Bounds on such a sum say almost nothing, as they let every term
count at once.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

from mzn_qubo.program import AllDifferent, Compare, Definition, Linear, Program, Sum, Var

FEWEST_OPTIONS = 3
MOST_VALUES = 1000


class Options(NamedTuple):
    other: int  # The place of the one term that is no option. That of a definition's target is after the last.
    exhaustive: bool  # One of the options is always true.


def find_options(program: Program) -> dict[int, Options]:
    """By the number of the relation."""
    groups: defaultdict[Var, list[int]] = defaultdict(list)
    distinct = [r for r in program.relations if isinstance(r, AllDifferent) and not r.excepted]
    for number, each in enumerate(distinct):
        for variable in each.variables:
            groups[variable].append(number)
    tests: dict[Var, tuple[Var, int]] = {}
    found = {}
    for number, relation in enumerate(program.relations if distinct else ()):
        form = relation.function if isinstance(relation, Definition) else relation
        if isinstance(relation, Definition) and isinstance(form, Compare) and form.variables:
            variable = form.variables[0]
            is_test = form.operator == "==" and form.coefficients == (1,) and variable in groups
            if is_test and form.constant in program.domains[variable]:
                tests[relation.target] = variable, form.constant
        elif isinstance(form, Sum) or (isinstance(form, Linear) and form.operator != "!="):
            tested = [tests[variable] for variable in form.variables if variable in tests]
            others = [place for place, variable in enumerate(form.variables) if variable not in tests]
            if len(tested) < FEWEST_OPTIONS or len(others) != isinstance(form, Linear):
                continue
            if any(abs(form.coefficients[place]) != 1 for place in others) or len({value for _, value in tested}) > 1:
                continue
            shared = Counter(group for variable, _ in set(tested) for group in groups[variable])
            group, count = shared.most_common(1)[0]
            if count == len(tested):
                other = others[0] if others else len(form.variables)
                found[number] = Options(other, always_taken(program, distinct[group], tested[0][1], count))
    return found


def always_taken(program: Program, group: AllDifferent, value: int, testers: int) -> bool:
    """Whether no value is spare, and only so many variables can take this one."""
    domains = [program.domains[variable] for variable in group.variables]
    if len(domains) > MOST_VALUES:
        return False
    union = domains[0]
    for domain in set(domains):
        union |= domain
    return union.size == len(domains) and sum(value in domain for domain in domains) == testers
