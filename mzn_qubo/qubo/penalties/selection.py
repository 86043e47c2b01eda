"""Functions that pick one of their variables: maximum, minimum and element."""

from __future__ import annotations

from collections import defaultdict

from mzn_qubo.program import Element, Maximum, Minimum, Var
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Bits, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Times, triangle
from mzn_qubo.qubo.elements import Pinned
from mzn_qubo.qubo.penalties.registry import computes, penalises
from mzn_qubo.qubo.penalties.witnesses import witnessed_zero
from mzn_qubo.qubo.registers.scope import Scope
from mzn_qubo.qubo.registers.usage import Usage, uses


@computes(Maximum)
def maximum(scope: Scope, penalty: Penalty, function: Maximum, target: Form | None) -> Form:
    return _greatest(penalty, [scope.form(variable) for variable in dict.fromkeys(function.variables)], target)


@computes(Minimum)
def minimum(scope: Scope, penalty: Penalty, function: Minimum, target: Form | None) -> Form:
    negated = [-scope.form(variable) for variable in dict.fromkeys(function.variables)]
    greatest = _greatest(penalty, negated, None if target is None else -target)
    return -greatest if target is None else target


def _greatest(penalty: Penalty, forms: list[Form], result: Form | None) -> Form:
    """result = form + slack for each form, and a selector picks one whose slack must be 0."""
    leader = max(forms, key=lambda form: form.low)
    forms = [form for form in forms if form is leader or form.high > leader.low]
    high = max(form.high for form in forms)
    if len(forms) == 1 and result is None:
        return leader
    if result is None:
        result = gadgets.integer(penalty, leader.low, high, lambda bits: max(form.at(bits) for form in forms))
    if leader.low == high - 1 and all(form.low == leader.low for form in forms):
        # Over two values, it is a disjunction.
        gadgets.positive(penalty, Form.total(form - leader.low for form in forms), result - leader.low)
        penalty.add(*([] if (result.low, result.high) == (leader.low, high) else [triangle(result - leader.low)]))
        return result

    def first_greatest(bits: Bits) -> int:
        return max(range(len(forms)), key=lambda place: forms[place].at(bits))

    for flag, form in zip(gadgets.selector(penalty, len(forms), first_greatest), forms, strict=True):
        gap = result - form
        slack = gadgets.integer(penalty, 0, high - form.low, gap.at, "slack")
        gadgets.equal(penalty, gap - slack)
        penalty.add(Times(flag, gadgets.ones(slack)))
    return result


@computes(Element)
def element(scope: Scope, penalty: Penalty, function: Element, target: Form | None) -> Form:
    """For each distinct item: if the index points at it, result - item = 0."""
    pointing: dict[Var, list[Form]] = defaultdict(list)
    for index, flag in scope.choice(function.index).flags.items():
        pointing[function.items[index - function.first]].append(flag)
    options = [(Form.total(flags).bounded(0, 1), scope.form(item)) for item, flags in pointing.items()]
    return gadgets.multiplex(penalty, options, target)


@uses(Pinned)
def pinned_uses(usage: Usage, relation: Pinned) -> None:
    usage.needed.update(relation.variables)
    usage.want(relation.variables[:1])


@penalises(Pinned)
def pinned(scope: Scope, penalty: Penalty, relation: Pinned) -> None:
    index, item = relation.variables
    for pointing, value in relation.pairs:
        witnessed_zero(scope, penalty, scope.choice(index).flag(pointing), scope.form(item) - value)
