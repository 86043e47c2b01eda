"""Linear equations, inequalities and disequations, and disjunctions of inequalities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import gcd

import numpy as np
from numpy.typing import NDArray

from mzn_qubo import limits
from mzn_qubo.program import AnyOf, Linear, Var
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import ONE, Form
from mzn_qubo.qubo.algebra.penalty import LINEAR, SQUARED, TRIANGULAR, Energy, Penalty
from mzn_qubo.qubo.algebra.terms import Parabola, Times, affine
from mzn_qubo.qubo.penalties.forbid import tabulated
from mzn_qubo.qubo.penalties.registry import penalises
from mzn_qubo.qubo.penalties.witnesses import wants_witnesses, witnessed_disjunction
from mzn_qubo.qubo.registers.choice import Choice
from mzn_qubo.qubo.registers.scope import Scope
from mzn_qubo.qubo.registers.usage import FEW_VALUES, Usage, uses


@uses(Linear)
def linear_uses(usage: Usage, relation: Linear) -> None:
    variables, ordered = relation.variables, relation.operator != "!="
    usage.needed.update(variables)
    usage.sloped.update(variables if ordered else ())
    if len(variables) > 2 or relation.operator == "==":
        return
    if not ordered and all(usage.domains[variable].size <= FEW_VALUES for variable in variables):
        usage.want(variables)
    else:
        usage.pairs.append((variables, ordered))


@penalises(Linear)
def linear(scope: Scope, penalty: Penalty, relation: Linear) -> None:
    as_table = relation.operator != "==" or (len(relation.variables) == 2 and not scope.usage.compact)
    if as_table and _as_table(scope, penalty, (relation,)):
        return
    excess = _excess(scope, relation)
    if wants_witnesses(scope, relation, excess) and witnessed_disjunction(scope, penalty, (relation,)):
        return
    if relation.operator == "==":
        divisor = gcd(excess.step, excess.constant)
        gadgets.equal(penalty, excess.over(divisor))
        penalty.energy = replace(SQUARED, divisor=divisor)
    elif relation.operator == "<=":
        inequality(penalty, excess, unbalanced=scope.options.inequality == "unbalanced")
    elif excess.constant % excess.step == 0:
        gadgets.outside(penalty, excess.over(excess.step) + 1, 2)


def inequality(penalty: Penalty, excess: Form, unbalanced: bool = False) -> None:
    """excess <= 0, divided by its common factor, in the first of these forms that is exact.

    - The excess itself, if it is never negative.
    - literal * rest, if one literal switches the inequality from always true to `rest <= 0`, with rest >= 0.
    - A triangle, with slack for all but two of the values that the excess may have. At-most-one needs none.
    """
    divisor, shift = excess.step, -excess.constant % excess.step
    excess = excess.over(divisor)
    energy: Energy = LINEAR
    if excess.high <= 0:
        return
    if excess.floor >= 0:
        penalty.add(affine(excess))
    elif implication := _implication(excess):
        penalty.add(implication)
    elif unbalanced and excess.low < -1:
        # Least when the slack is about half the greatest coefficient, as it tends to be at an optimum.
        depth = min(max(map(abs, excess.coefficients.values())), -excess.low) | 1
        penalty.add(Parabola(excess, 1, depth))
        energy, penalty.exact = Energy(1, depth), False
    else:
        gadgets.at_most_zero(penalty, excess)
        energy = TRIANGULAR
    penalty.energy = replace(energy, divisor=divisor, shift=shift)
    penalty.excess, penalty.monotone = excess, penalty.exact and not penalty.split and excess.low == excess.floor


def _implication(excess: Form) -> Times | None:
    bit = max(excess.coefficients, key=lambda bit: abs(excess.coefficients[bit]))
    size = abs(excess.coefficients[bit])
    if excess.ceiling > size or excess.floor < -size:
        return None
    literal = Form({bit: 1}) if excess.coefficients[bit] > 0 else Form({bit: -1}, 1)
    return Times(literal, excess + size * (1 - literal))


@uses(AnyOf)
def any_of_uses(usage: Usage, relation: AnyOf) -> None:
    variables = set(relation.variables)
    usage.needed.update(variables)
    usage.sloped.update(variables)
    if len(variables) <= 2:
        usage.pairs.append((variables, not usage.compact))


@penalises(AnyOf)
def any_of(scope: Scope, penalty: Penalty, relation: AnyOf) -> None:
    """A selector, whose flags switch on one inequality each. Two opposite ones share their slack."""
    if not relation.alternatives:
        penalty.add(affine(ONE))
        return
    if _as_table(scope, penalty, relation.alternatives):
        return
    penalty.energy = TRIANGULAR
    excesses = [_excess(scope, alternative) for alternative in relation.alternatives]
    if any(excess.high <= 0 for excess in excesses):
        return
    if len(excesses) == 2 and not len(gap := excesses[0] + excesses[1]):
        gadgets.outside(penalty, excesses[0], gap.constant)
        return
    if witnessed_disjunction(scope, penalty, relation.alternatives):
        return
    flags = gadgets.selector(
        penalty, len(excesses), lambda bits: min(range(len(excesses)), key=lambda place: excesses[place].at(bits))
    )
    for flag, excess in zip(flags, excesses, strict=True):
        gadgets.at_most_zero(penalty, excess - excess.high * (1 - flag))


def _excess(scope: Scope, relation: Linear) -> Form:
    return scope.total(relation.coefficients, relation.variables, -relation.constant)


def _always_holds(relation: Linear, choices: Mapping[Var, Choice]) -> bool:
    """Registers that hold only a window of their values often settle an inequality."""
    terms = zip(relation.coefficients, relation.variables, strict=True)
    greatest = sum(c * (choices[v].form.high if c > 0 else choices[v].form.low) for c, v in terms)
    return relation.operator == "<=" and greatest <= relation.constant


def _as_table(scope: Scope, penalty: Penalty, alternatives: Sequence[Linear]) -> bool:
    """Penalise the least violation as a table, if the variables are all functions of at most two bases."""
    choices: dict[Var, Choice] = {}
    axes: dict[object, Choice] = {}
    for variable in (variable for alternative in alternatives for variable in alternative.variables):
        if (choice := scope.native(variable)) is None:
            return False
        choices[variable] = choice
        axes.setdefault(choice.basis, choice)
        if len(axes) > 2:
            return False
    shape = [choice.basis.size for choice in axes.values()]
    if not axes or shape[0] * shape[-1] > limits.TABLE_CELLS:
        return False
    if any(_always_holds(alternative, choices) for alternative in alternatives):
        return True
    axis = {variable: list(axes).index(choice.basis) for variable, choice in choices.items()}
    walls = not any(choice.basis.one_hot for choice in axes.values())
    penalty.split = alternatives[0].operator == "==" and not walls

    def violations(relation: Linear) -> NDArray[np.int64]:
        excess = np.full(shape, -relation.constant, dtype=np.int64)
        for coefficient, variable in zip(relation.coefficients, relation.variables, strict=True):
            values = coefficient * choices[variable].values
            excess += values[:, None] if axis[variable] < len(shape) - 1 else values
        if relation.operator == "==":
            return np.abs(excess) if walls else (excess != 0).astype(np.int64)
        return (excess == 0).astype(np.int64) if relation.operator == "!=" else np.maximum(excess, 0)

    key = tuple(
        (each.coefficients, each.operator, each.constant, *((axis[v], choices[v].key) for v in each.variables))
        for each in alternatives
    )

    def least() -> NDArray[np.int64]:
        return reduce(np.minimum, map(violations, alternatives))

    tabulated(scope, penalty, key, list(axes.values()), least, sloping=walls and not scope.usage.compact)
    return True
