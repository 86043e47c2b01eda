"""The user's input as a decoding map holds it: its text, and where each of its variables is found."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.glossary import Glossary
from mzn_qubo.lowering.problem import FlatZincProblem
from mzn_qubo.lowering.readings import Judge, Reading, assignment
from mzn_qubo.program import Rejection, Solution, Values

Check = Callable[[Values, bool], Solution | Rejection]
"""The second argument says whether free floats may leave their grid."""


def store_source(problem: Any) -> dict[str, Any]:
    # A reformulation keeps the numbers of the variables that it replaces.
    problem = getattr(problem, "inner", problem)
    if not isinstance(problem, FlatZincProblem):
        return {"format": problem.format, "text": problem.text, "variables": list(problem.variables)}
    readings = {
        variable.name: [read.kind, read.variables, read.members, read.numerator, read.denominator]
        for variable, read in zip(problem.model.variables, problem.readings, strict=True)
    }
    glossary = problem.model.glossary.as_data()
    stored = {"format": "flatzinc", "text": problem.model.text, "variables": readings, "glossary": glossary}
    if problem.steps:
        steps = {problem.model.variables[index].name: step for index, step in problem.steps.items()}
        stored["grid"] = {"steps": steps, "loose": problem.grid.loose}
    return stored


def load_source(source: Mapping[str, Any], name: str) -> Check:
    """The text is only checked against, and never compiled again."""
    variables = source["variables"]
    if source["format"] == "flatzinc":
        glossary = Glossary.from_data(source["glossary"]) if "glossary" in source else None
        model = flatzinc.parse(source["text"], name, glossary)
        readings = [Reading(*variables[variable.name]) for variable in model.variables]
        grid = source.get("grid", {"steps": {}, "loose": False})
        steps = {x.index: grid["steps"][x.name] for x in model.variables if x.name in grid["steps"]}
        judge = Judge(model, steps, grid["loose"])
        return lambda values, complete: judge(assignment(readings, values), complete)
    if source["format"] not in ("wcsp", "wcnf", "cnf"):
        from mzn_qubo.inputs import plain_qubo

        qubo = plain_qubo.load(source["text"], source["format"], name)
        return lambda values, _: qubo.check(values)
    from mzn_qubo import wcsp

    instance = wcsp.parse(source["text"], source["format"], name)
    return lambda values, _: wcsp.judge(instance, [values[variable] for variable in variables])
