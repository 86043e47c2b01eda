"""Every solution of a tiny program, found with nothing but the relations' own definitions."""

from __future__ import annotations

from collections.abc import Iterator

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.model import Model
from mzn_qubo.lowering import lower
from mzn_qubo.options import Options
from mzn_qubo.program import Definition, Element, Infeasible, Lookup, Program, Quotient, Solution


def schedule(program: Program) -> list[int | Definition]:
    """An order in which to choose variables, or to compute them as soon as a definition can."""
    order: list[int | Definition] = [x for x, domain in enumerate(program.domains) if domain.fixed]
    known, pending = set(order), program.definitions()
    targets = {definition.target for definition in pending}
    for x in [None, *sorted(range(len(program.domains)), key=targets.__contains__)]:
        if x is not None and x not in known:
            order.append(x)
            known.add(x)
        while ready := next((d for d in pending if d.target not in known and known >= {*d.function.variables}), None):
            order.append(ready)
            known.add(ready.target)
    return order


def assert_total(program: Program) -> None:
    for definition in program.definitions():
        function = definition.function
        domains = [program.domains[x] for x in function.variables]
        if isinstance(function, Lookup):
            assert all(domain <= axis for domain, axis in zip(domains, function.table.axes, strict=True))
        elif isinstance(function, Element):
            assert function.first <= domains[0].low <= domains[0].high < function.first + len(function.items)
        elif isinstance(function, Quotient):
            assert 0 not in domains[1]


def solutions(program: Program) -> Iterator[list[int]]:
    assert_total(program)
    order = schedule(program)
    targets = [step.target if isinstance(step, Definition) else step for step in order]
    depth_of = {x: depth + 1 for depth, x in enumerate(targets)}
    due = [[] for _ in range(len(order) + 1)]
    for relation in program.relations:
        due[max(map(depth_of.__getitem__, relation.variables), default=0)].append(relation)
    values, stack = [0] * len(order), [(0, 0)]
    while stack:
        depth, value = stack.pop()
        if depth:
            values[targets[depth - 1]] = value
        if any(relation.violation(values) for relation in due[depth]):
            continue
        if depth == len(order):
            yield list(values)
            continue
        step, domain = order[depth], program.domains[targets[depth]]
        candidates = [step.function.value(values)] if isinstance(step, Definition) else domain
        stack.extend((depth + 1, candidate) for candidate in candidates if candidate in domain)


def checked(model: Model | str, **options) -> list[Solution]:
    """The solutions of a model's program. Each must pass the checker."""
    try:
        problem = lower(flatzinc.parse(model) if isinstance(model, str) else model, Options(**options))
    except Infeasible:
        return []
    verdicts = [problem.check(values) for values in solutions(problem.program)]
    assert [verdict for verdict in verdicts if not isinstance(verdict, Solution)] == []
    return verdicts


def rows(text: str, **options) -> list[tuple]:
    """The output values of each solution, in order."""
    return sorted(tuple(solution.values.values()) for solution in checked(text, **options))
