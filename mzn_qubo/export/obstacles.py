"""What makes a QUBO hard to sample, in plain words: each obstacle, the constraint that causes it, and the way out.

The limits are rules of thumb for samplers that flip one bit at a time. Below all of them, nothing is reported.
"""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mzn_qubo import flatzinc
from mzn_qubo.lowering.problem import flatzinc_of
from mzn_qubo.program import Definition, Maximum, Minimum, Var
from mzn_qubo.qubo.algebra.terms import Parabola

if TYPE_CHECKING:
    from mzn_qubo.export.compilation import Compilation
    from mzn_qubo.qubo.algebra.penalty import Penalty

FEW_BITS = 16
"""A sampler can try most of so few states, so only the range of coefficients can matter."""
WIDE_RANGE = 100_000  # The greatest coefficient over the least.
LONG_STEP = 16  # What one flip adds to a squared sum.
DENSE = 100  # Couplers of the average bit.
MANY_ANCILLAS = 100  # If they are also most of the bits.
HEAVY = 20  # A weight over a large coefficient of the objective.

_TUNE = "Use --penalty tuned. (A search with --penalty auto adapts the weights by itself.)"


class Obstacle(NamedTuple):
    kind: str  # range, barriers, density, ancillas, weights or plateau.
    what: str
    cause: str  # Such as `"cover" (roster.mzn:7)`.
    remedy: str


def obstacles(compilation: Compilation) -> list[Obstacle]:
    survey = _Survey(compilation)
    checks = (survey.barriers, survey.weights, survey.plateau, survey.ancillas, survey.density)
    return [found for check in (survey.spread, *(checks if survey.qubo.bits > FEW_BITS else ())) if (found := check())]


def as_data(found: list[Obstacle]) -> dict[str, object]:
    """To add to the report's JSON."""
    return {"obstacles": [obstacle._asdict() for obstacle in found]}


def render(found: list[Obstacle]) -> str:
    if not found:
        return "None of the usual obstacles to sampling was found."
    lines = ["What makes this QUBO hard to sample"]
    for obstacle in found:
        lines += ["", *textwrap.wrap(obstacle.what, 100, initial_indent="- ", subsequent_indent="  ")]
        lines.append(f"  Cause:   {obstacle.cause}")
        lines += textwrap.wrap(
            obstacle.remedy, 100, initial_indent="  Way out: ", subsequent_indent=" " * 11, break_on_hyphens=False
        )
    return "\n".join(lines)


class _Survey:
    """One method for each kind of obstacle."""

    def __init__(self, compilation: Compilation) -> None:
        self.qubo, self.model = compilation.qubo, flatzinc_of(compilation.problem)
        self.matrix, self.penalties = self.qubo.expand(), self.qubo.assembly.weighted
        self.costs = np.abs(self.qubo.expansion.costs[self.qubo.expansion.costs != 0])
        self.tuned = self.qubo.options.penalty == "tuned"
        self.tunable = bool(len(self.costs)) and not self.tuned

    def spread(self) -> Obstacle | None:
        sizes = np.abs(np.concatenate([self.matrix.linear[self.matrix.linear != 0], self.matrix.quadratic]))
        if not len(sizes) or (ratio := sizes.max() / sizes.min()) < WIDE_RANGE:
            return None
        terms, greatest = self.qubo.expansion.penalties, np.zeros(len(self.penalties))
        np.maximum.at(greatest, terms.owners, np.abs(terms.coefficients))
        greatest *= self.qubo.default_weights()
        in_objective = self.costs.max(initial=0) > greatest.max(initial=0)
        return Obstacle(
            "range",
            f"The greatest coefficient is {ratio:,.0f} times the least. An annealer spends few sweeps at each scale, "
            "and hardware cannot tell the small ones from noise.",
            "the objective" if in_objective else self.name(self.penalties[int(greatest.argmax())]),
            "Round its numbers to coarser units, or tighten the domains of its variables."
            + " --penalty tuned also lowers the weights." * (self.tunable and not in_objective),
        )

    def barriers(self) -> Obstacle | None:
        places = {  # Each bit of a binary register: its variable, and its place value.
            bit: (variable, size)
            for variable, held in self.qubo.assembly.scope.registers.items()
            if held.code.name == "binary"
            for bit, size in enumerate(held.code.steps, held.start)
        }
        steps = [max(_steps(penalty, places).values(), default=0) for penalty in self.penalties]
        if (step := max(steps, default=0)) < LONG_STEP:
            return None
        penalty, program = self.penalties[steps.index(step)], self.qubo.program
        steep = (places[bit][0] for bit, size in _steps(penalty, places).items() if size >= LONG_STEP and bit in places)
        binary = [program.name(v) for v in sorted(set(steep), key=lambda v: (not program.names[v], v))]
        if binary:
            source = f"the binary register of `{binary[0]}`" + f" (and {len(binary) - 1} more)" * (len(binary) > 1)
            remedy = "Tighten the domains or use coarser units, and let --encoding auto give them domain walls."
        else:
            source = "its large coefficients" + " and binary slack" * bool(penalty.excess and penalty.ancillas)
            remedy = "Round its coefficients to smaller whole numbers."
        return Obstacle(
            "barriers",
            f"One flip moves a constraint's sum by up to {step:,}, through {source}. "
            "Getting from one solution to the next takes several flips, over a high barrier.",
            self.name(penalty),
            remedy + " --penalty tuned holds the sum with a price and a far lower weight." * self.tunable,
        )

    def weights(self) -> Obstacle | None:
        if not self.tunable or not self.penalties:
            return None
        weights = self.qubo.default_weights() * [bool(penalty.terms) for penalty in self.penalties]
        if (ratio := weights.max() / np.quantile(self.costs, 0.9)) < HEAVY:
            return None
        heavy = weights > weights.max() / 2
        requested = self.penalties[int(weights.argmax())].origin.weight is not None
        return Obstacle(
            "weights",
            f"Penalty weights are up to {ratio:,.0f} times the objective's larger coefficients. The constraints freeze "
            "while the objective is still noise, so samples tend to be valid but poor.",
            self.largest_share(heavy * [1 if each.relation else 1e-9 for each in self.penalties])[0],
            "Lower its qubo_weight, or leave that out." if requested else _TUNE,
        )

    def plateau(self) -> Obstacle | None:
        objective = self.qubo.program.objective
        scales = {variable: scale for scale, variable in objective.terms()} if objective else {}
        for penalty in self.qubo.penalties:
            if isinstance(relation := penalty.relation, Definition) and scales.keys() == {relation.target}:
                worst, count = Maximum if scales[relation.target] > 0 else Minimum, len(relation.function.variables)
                if isinstance(relation.function, worst) and count > 2:
                    return Obstacle(
                        "plateau",
                        f"The objective is the worst of {count:,} terms. Improving any of the others changes "
                        "nothing, so a sampler has little slope to follow.",
                        self.name(penalty),
                        "Give --bound the value that you hope for. The QUBO then asks only that every term "
                        "meet it." + " Or use --penalty tuned." * self.tunable,
                    )
        return None

    def ancillas(self) -> Obstacle | None:
        registers = self.qubo.assembly.scope.registers
        counts = [penalty.ancillas for penalty in self.penalties]
        for place, penalty in enumerate(self.penalties):
            if isinstance(penalty.relation, Definition) and penalty.relation.target in registers:
                counts[place] += registers[penalty.relation.target].code.width
        if sum(counts) < max(MANY_ANCILLAS, self.qubo.bits / 2):
            return None
        cause, share = self.largest_share(counts)
        return Obstacle(
            "ancillas",
            f"{sum(counts):,} of the {self.qubo.bits:,} bits hold slack or intermediate results, which have to follow "
            "each change of a decision.",
            f"{cause}, with {share:,.0f} of them",
            "If you can, state it directly on the decisions, as constraints over two at a time, all_different or "
            "at-most-one, which need no such bits."
            + " --encoding compact may take fewer."
            * (self.qubo.options.encoding != "compact"),
        )

    def density(self) -> Obstacle | None:
        if (degree := 2 * len(self.matrix.rows) / self.qubo.bits) < DENSE:
            return None
        expansion = self.qubo.expansion
        owners = expansion.penalties.owners[~expansion.diagonal[expansion.slots]]
        cause, share = self.largest_share(np.bincount(owners, minlength=len(self.penalties)))
        return Obstacle(
            "density",
            f"The average bit is coupled to {degree:,.0f} others. Each flip is slow to work out, and a chip would "
            "need long chains.",
            "the objective" if np.count_nonzero(expansion.costs[~expansion.diagonal]) > share else cause,
            "Shorten its sums or tighten its domains, or use --sampler decompose, which samples a part at a time.",
        )

    def largest_share(self, amounts: ArrayLike) -> tuple[str, float]:
        """The item of the model whose penalties have the greatest total of these amounts, and that total."""
        sizes = np.asarray(amounts, dtype=np.float64)
        items: dict[str, list[int]] = defaultdict(list)
        for place in np.flatnonzero(sizes).tolist():
            items[self.heading(self.penalties[place]) or self.penalties[place].origin.kind].append(place)
        if not items:
            return "", 0
        places = max(items.values(), key=lambda places: sizes[places].sum())
        first = self.penalties[max(places, key=sizes.__getitem__)]
        name = self.name(first)
        if len(places) > 1 and not self.heading(first):
            name += f", and {len(places) - 1:,} like it"
        return name, float(sizes[places].sum())

    def heading(self, penalty: Penalty) -> str:
        if self.model is None or penalty.origin.source < 0:
            return ""
        return flatzinc.heading_of(self.model, self.model.constraints[penalty.origin.source])

    def name(self, penalty: Penalty) -> str:
        if self.model is None or penalty.origin.source < 0:
            return penalty.subject()
        return self.heading(penalty) or str(
            flatzinc.describe(self.model, self.model.constraints[penalty.origin.source])
        )


def _steps(penalty: Penalty, places: Mapping[int, tuple[Var, int]]) -> dict[int, int]:
    """What each bit's flip adds to a penalty's squared sums. In a sum that is cut into columns, its place value."""
    steps: dict[int, int] = {}
    for term in penalty.terms:
        if isinstance(term, Parabola) and term.square:
            for bit, coefficient in term.form.coefficients.items():
                steps[bit] = max(steps.get(bit, 0), abs(coefficient), places[bit][1] if bit in places else 0)
    return steps
