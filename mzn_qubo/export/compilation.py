"""From a user's files to the QUBO that the solver would sample, for those who want the QUBO itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mzn_qubo import search
from mzn_qubo.errors import QuboError
from mzn_qubo.export.tuning import tuned_if_asked
from mzn_qubo.inputs import loading
from mzn_qubo.inputs.flattening import Flattening
from mzn_qubo.lowering.problem import Worth
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Problem
from mzn_qubo.qubo import Qubo, encode

if TYPE_CHECKING:
    from mzn_qubo.constrained.cqm.model import Cqm


@dataclass(frozen=True)
class Compilation:
    model: str
    problem: Problem
    qubo: Qubo
    flattening: Flattening | None  # Of a .mzn model.

    def labels(self) -> list[str]:
        """What each bit stands for, such as `who[soup]=Bob`."""
        return list(map(self.flattening.glossary.bit, self.qubo.labels) if self.flattening else self.qubo.labels)

    def cqm(self) -> Cqm:
        from mzn_qubo.constrained.cqm.model import build_cqm  # It imports dimod, which is slow.

        return build_cqm(self.qubo.program)

    @property
    def scale(self) -> float | None:
        """The objective of a solution is `scale * energy + offset`. None if the energy holds no objective."""
        if self.qubo.program.objective is None:
            return None
        return self._worth.step * (-1 if self.problem.maximising else 1)

    @property
    def offset(self) -> float | None:
        return None if self.scale is None else self._worth.offset

    @property
    def _worth(self) -> Worth:
        worth: Worth = getattr(getattr(self.problem, "inner", self.problem), "worth", Worth())
        return worth

    def caveats(self) -> list[str]:
        """What someone who takes the QUBO away should know of it."""
        caveats = [f"the QUBO covers only part of the model: {reason}" for reason in self.qubo.program.approximations]
        caveats += self.qubo.inexactness()
        if not self.qubo.bits:
            caveats.append("presolve fixed every variable, so the QUBO has no bits.")
        return caveats


def compile_model(
    model: loading.File,
    data: Sequence[loading.File],
    options: Options,
    monitor: Monitor,
    defines: Sequence[str] = (),
    includes: Sequence[loading.File] = (),
) -> Compilation:
    problem = None
    try:
        problem, flattening = loading.load_with_names(model, data, options, monitor, defines, includes)
        if problem.program.objective is None:
            # Whoever samples the QUBO may want any solution, so presolve must not keep only some.
            options = replace(options, all_solutions=True)
        problem, program = search.prepare_matrix(problem, options, monitor)
    except Infeasible as error:
        bounded = "" if options.bound is None else f" as good as --bound {options.bound:g}"
        reasons = "".join(f"\n{line}" for line in search.refuted(error, options, monitor, problem).comments)
        raise QuboError(
            f"{model} has no QUBO: compiling it showed that it has no solution{bounded}.{reasons}"
        ) from None
    return Compilation(str(model), problem, tuned_if_asked(encode(program, options)), flattening)
