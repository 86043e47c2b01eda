"""The order in which a model is lowered, and the place that an error names."""

from __future__ import annotations

from importlib import import_module

from mzn_qubo import flatzinc
from mzn_qubo.collector import collector_paused
from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc.model import Constraint, Model, Variable
from mzn_qubo.flatzinc.wording import recover_labels
from mzn_qubo.lowering import hints, variables
from mzn_qubo.lowering.core import registry
from mzn_qubo.lowering.core.arguments import VAR_BOOL, VAR_INT, Mismatch, listable
from mzn_qubo.lowering.core.builder import Builder, TooFine, Unsupported, check_expansion
from mzn_qubo.lowering.core.grid import Grid
from mzn_qubo.lowering.problem import FlatZincProblem, Worth
from mzn_qubo.lowering.readings import reading_of
from mzn_qubo.lowering.universes import universes
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Origin, Sum

DECLARATION = Origin("declaration of a variable")


def lower(model: Model, options: Options) -> FlatZincProblem:
    """Raises `Infeasible` if that is evident, and `QuboError` for what cannot be lowered."""
    return lower_on(Grid(), model, options, or_loose=True)


def lower_on(grid: Grid, model: Model, options: Options, or_loose: bool = False) -> FlatZincProblem:
    """On a coarser grid if this one is too fine. With `or_loose`, on a loose one if no point of it is a solution."""
    builder = Builder(options, grid)
    translation = _Translation(model, builder)
    try:
        with collector_paused():
            return translation.run()
    except Infeasible:
        # The constraints not yet reached may be malformed, and such a model is not to be called unsatisfiable.
        flatzinc.validate(model)
        if or_loose and builder.steps:
            return lower_on(grid._replace(loose=True), model, options)
        raise
    except Unsupported as error:
        if isinstance(error, TooFine) and builder.steps and not options.float_precision and (coarser := grid.coarser()):
            return lower_on(coarser, model, options, or_loose)
        reason = str(error)
    except Mismatch:
        reason = "has a value of the wrong type."
    except OverflowError:
        reason = "has numbers beyond 64 bits.\nScale them down."
    raise QuboError(f"{translation.place()} {reason}")


class _Translation:
    def __init__(self, model: Model, builder: Builder) -> None:
        self.model = model
        self.builder = builder
        self.subject: Constraint | Variable | None = None

    def place(self) -> str:
        source, subject = self.model.source, self.subject
        if isinstance(subject, Variable):
            recover_labels(self.model)
            return f"{source}: `{subject.label or subject.name}`"
        if subject is None:
            return f"{source}: the objective"
        return f"{source}{f':{subject.line}' if subject.line else ''}: `{subject.predicate}`"

    def run(self) -> FlatZincProblem:
        model, builder = self.model, self.builder
        predicates = [self.find(constraint) for constraint in model.constraints]
        self.declare([variable for variable in model.variables if variable.kind != "float"])
        enforced = self.declare_floats([variable for variable in model.variables if variable.kind == "float"])
        for self.subject in model.variables:
            if self.subject.annotations:
                hints.note_encoding(builder, self.subject)
        hints.note_decisions(builder, model)

        program, convert, origin_of = builder.program, registry.convert, hints.origin_of
        for index, (constraint, predicate) in enumerate(zip(model.constraints, predicates, strict=True)):
            if index not in enforced:
                self.subject = constraint
                program.origin = origin_of(builder, index, constraint)
                predicate.lower(builder, *convert(builder, predicate.parameters, constraint.arguments))

        self.subject, program.origin = None, Origin()
        program.find_name = variables.LostNames(model, builder)
        worth = self.objective()
        hints.note_warm_start(builder, model)
        readings = [reading_of(builder, x) for x in model.variables]
        steps = {index: float(step) for index, step in builder.steps.items()}
        return FlatZincProblem(model, program, readings, worth, builder.grid, steps, builder.options.bound)

    def find(self, constraint: Constraint) -> registry.Predicate:
        self.subject = constraint
        if (constraint.predicate, len(constraint.arguments)) not in registry.PREDICATES:
            # Most models have no floats, and do not pay for importing their predicates.
            import_module("mzn_qubo.lowering.floats")
        return registry.find(constraint)

    def declare(self, discrete: list[Variable]) -> None:
        twins, possible = variables.twins(self.model), universes(self.model)
        self.builder.program.origin = DECLARATION
        members = 0
        for self.subject, universe in possible.items():
            members += listable(universe, "has").size
            check_expansion(members, "possible members, with the sets before it", "Give the sets smaller ranges.")
        for self.subject in sorted(discrete, key=lambda variable: variable.index in twins):
            if self.subject.kind == "set":
                variables.declare_set(self.builder, self.subject, possible.get(self.subject))
            else:
                variables.declare(self.builder, self.subject, twins.get(self.subject.index))
        for self.subject in discrete:
            variables.assign(self.builder, self.subject)

    def declare_floats(self, declared: list[Variable]) -> set[int | None]:
        """Returns the constraints that hold by construction."""
        if not declared:
            return set()
        from mzn_qubo.lowering import floats

        model, builder = self.model, self.builder
        floats.note_doubts(builder, model)
        steps = floats.definition_order(model)
        bounds = floats.lay_out_grid(builder, model, steps)
        for step in steps:
            self.subject, builder.program.origin = step.variable, DECLARATION
            if step.constraint is not None:
                self.subject = model.constraints[step.constraint]
                builder.program.origin = hints.origin_of(builder, step.constraint, self.subject)
            floats.represent(builder, model, step, bounds)
        builder.program.origin = DECLARATION
        for self.subject in declared:
            floats.assign(builder, self.subject)
        return {step.constraint for step in steps}

    def objective(self) -> Worth:
        objective, builder = self.model.objective, self.builder
        if self.model.goal == "satisfy" or objective is None:
            return Worth()
        kind = objective.kind if isinstance(objective, Variable) else type(objective).__name__
        worth = Worth()
        if kind == "float":
            from mzn_qubo.lowering.floats.reals import VAR_FLOAT

            (x, scale, error), offset = builder.cost or (VAR_FLOAT.convert(builder, objective), 0)
            worth = Worth(float(scale), float(offset), error)
        else:
            x = (VAR_BOOL if kind == "bool" else VAR_INT).convert(builder, objective)
        builder.program.objective = Sum((-1 if self.model.goal == "maximize" else 1,), (x,))
        return worth
