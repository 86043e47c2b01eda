"""Judges presolve against brute force."""

from __future__ import annotations

from collections import Counter

from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.presolve import bounded, objective_bounds, presolve
from mzn_qubo.program import Definition, Domain, Infeasible, Program, Relation
from tests.random_programs import assert_normal_form, restored_solutions, solutions, states

EVERY = Options(all_solutions=True)


def program_of(domains: list[Domain], *relations: Relation) -> Program:
    """Over the variables x0, x1, ..."""
    program = Program(list(domains), [f"x{variable}" for variable in range(len(domains))])
    for relation in relations:
        program.require(relation)
    return program


def presolved(program: Program, options: Options = EVERY) -> Program:
    result = presolve(program, options, Monitor())
    assert_normal_form(result)
    return result


def free(program):
    """How many variables of each array are free."""
    return Counter(program.name(variable).split("[")[0] for variable in program.free_variables())


def kinds(program: Program) -> list[str]:
    """The names of the relations' types, or for definitions their functions' types."""
    return sorted(type(r.function if isinstance(r, Definition) else r).__name__ for r in program.relations)


def assert_agrees(raw: Program, result: Program | None, expected: list[tuple[int, ...]], complete: bool) -> None:
    """`result` is None if it was found infeasible."""
    if result is None:
        assert not expected
        return
    assert_normal_form(result)
    full = restored_solutions(result)
    found = [values[: len(raw.domains)] for values in full]
    assert len(set(found)) == len(found) or not complete
    assert set(found) == set(expected) if complete else set(found) <= set(expected)
    assert bool(found) == bool(expected)
    assert all(value in domain for values in full for value, domain in zip(values, result.domains, strict=True))
    if result.objective is not None and found:
        scores = [result.objective.value(values) for values in full]
        assert scores == [raw.objective.value(values) for values in found]
        assert min(scores) == min(map(raw.objective.value, expected))
        low, high = objective_bounds(result)
        assert low <= min(scores) and max(scores) <= high
    for values in states(result):
        result.restore(values)  # Decoding must cope with broken samples too.


def attempt(step, *arguments) -> Program | None:
    try:
        return step(*arguments, Monitor())
    except Infeasible:
        return None


def assert_sound(raw: Program) -> None:
    """With and without all solutions, twice over, and under bounds on the objective."""
    before, expected = raw.copy(), solutions(raw)
    for options in (Options(all_solutions=True, bound=0), Options()):
        complete = options.all_solutions
        result = attempt(presolve, raw, options)
        assert_agrees(raw, result, expected, complete)
        if result is None:
            continue
        assert_agrees(raw, attempt(presolve, result, options), expected, complete)
        if raw.objective is not None and expected:
            scores = sorted(map(raw.objective.value, expected))
            for limit in {scores[0] - 1, scores[0], scores[len(scores) // 2]}:
                within = [values for values in expected if raw.objective.value(values) <= limit]
                assert_agrees(raw, attempt(bounded, result, limit, options), within, complete)
    assert raw == before
