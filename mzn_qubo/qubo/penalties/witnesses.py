"""A test that is proved by a witness, with no arithmetic: every coefficient is 1, however large the test's are.

A *box* is a set of states for each of some registers. A test holds on a union of boxes: `x < y` on `x <= t, y > t`
for each t, and `100 a + 10 b + c = 472` on `a = 4, b = 7, c = 2` alone. A selector picks a box, and the penalty is
how far the registers are outside it. They move freely within it, where a slack would have to follow them.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from mzn_qubo.program import BOOLEAN, Compare, Domain, Linear, Var
from mzn_qubo.program.relation import BOTH, UP
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Bits, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Times
from mzn_qubo.qubo.encodings import DomainWall, OneHot
from mzn_qubo.qubo.gadgets.columns import too_steep
from mzn_qubo.qubo.registers.choice import Basis, Choice
from mzn_qubo.qubo.registers.scope import Scope

Box = dict[Basis, list[bool]]
"""For each basis that it restricts, whether each state is inside."""

_MOST_BOXES = 100
_MOST_AXES = 1000
_STEPS_A_BOX = 4  # The search for boxes gives up after so many steps for each one that it may find.
_GENTLE = 2  # Up to this coefficient, a slack does as well as witnesses for both outcomes.
_STEEP = 32  # Past this coefficient, an equation does better as a choice among its solutions.
_BIT = DomainWall(BOOLEAN)


def witnessed_test(scope: Scope, penalty: Penalty, target: Var, test: Compare) -> Choice | None:
    """The test's value as a function of a selector, if it has few boxes. A value that does harm needs no witness."""
    excess, harm = scope.total(test.coefficients, test.variables, -test.constant), scope.usage.harms[target]
    if harm == BOTH and max(map(abs, excess.coefficients.values()), default=0) <= _GENTLE:
        return None
    most = _most_boxes(scope, [excess])
    sides = {1: (excess, test.operator), 0: _negated(excess, test.operator)}
    proved = (1, 0) if harm == BOTH else (0,) if harm == UP else (1,)
    cases: list[tuple[int, Box]] = []
    for value in proved:
        if (boxes := _boxes(scope, *sides[value], most - len(cases))) is None:
            return None
        cases += [(value, box) for box in boxes]
    if harm != BOTH:
        cases.append((1 - proved[0], {}))
    return Choice(_select(scope, penalty, [box for _, box in cases]), np.array([value for value, _ in cases]))


def wants_witnesses(scope: Scope, relation: Linear, excess: Form) -> bool:
    """Whether a constraint's square would have high barriers. An inequality keeps its slope unless it needs columns."""
    if not scope.layout.tolerance.gentle or scope.options.inequality == "unbalanced":
        return False
    excess = excess.over(excess.step)
    if relation.operator == "<=":
        return too_steep(scope.layout, excess, min(excess.low, -1), 0)
    return max(map(abs, excess.coefficients.values()), default=0) > _STEEP


def witnessed_disjunction(scope: Scope, penalty: Penalty, alternatives: Sequence[Linear]) -> bool:
    """Require one of the alternatives, if they have few boxes between them. Returns whether they have."""
    excesses = [scope.total(each.coefficients, each.variables, -each.constant) for each in alternatives]
    most = _most_boxes(scope, excesses)
    found: list[Box] = []
    for excess, alternative in zip(excesses, alternatives, strict=True):
        if (boxes := _boxes(scope, excess, alternative.operator, most - len(found))) is None:
            return False
        found += boxes
    if found:
        penalty.split = True
        _select(scope, penalty, found)
    return bool(found)


def witnessed_zero(scope: Scope, penalty: Penalty, flag: Form, form: Form) -> None:
    """If the flag is set, form = 0. With one box, the flag is its own witness."""
    boxes = _boxes(scope, form, "==", _most_boxes(scope, [form]))
    if not boxes:
        gadgets.zero_if(penalty, flag, form)
        return
    if len(boxes) == 1:
        miss = _miss(penalty, boxes[0])
    else:
        miss = _select(scope, penalty, [*boxes, {}]).weigh([0] * len(boxes) + [1])
    penalty.add(Times(gadgets.nonnegative(penalty, flag), miss))


def _most_boxes(scope: Scope, excesses: list[Form]) -> int:
    """Where bits are dear, fewer than the slack that they replace."""
    if scope.usage.compact:
        return max(1, sum((excess.high - excess.low).bit_length() - 1 for excess in excesses))
    return _MOST_BOXES


def _negated(excess: Form, operator: str) -> tuple[Form, str]:
    return (1 - excess, "<=") if operator == "<=" else (excess, "==" if operator == "!=" else "!=")


def _boxes(scope: Scope, excess: Form, operator: str, most: int) -> list[Box] | None:
    """Boxes that cover `excess operator 0`, or None if there are too many. The widest terms are settled first."""
    axes = sorted(_by_basis(scope, excess).items(), key=lambda axis: min(axis[1]) - max(axis[1]))
    if not 0 < len(axes) <= _MOST_AXES:
        return None
    lows, highs = ([*accumulate((end(v) for _, v in axes[:0:-1]), initial=0)][::-1] for end in (min, max))
    found: list[Box] = []
    waiting: list[tuple[int, int, Box]] = [(0, excess.constant, {})]
    for _ in range(_STEPS_A_BOX * most + len(axes)):
        depth, total, box = waiting.pop()
        basis, values = axes[depth]
        scope.layout.spend(5 + len(values))
        verdicts = {v: _verdict(operator, total + v + lows[depth], total + v + highs[depth]) for v in values}
        if any(verdicts.values()):
            found.append(box | {basis: [bool(verdicts[value]) for value in values]})
        undecided = [value for value, verdict in verdicts.items() if verdict is None]
        if len(found) > most or len(undecided) > 2 * most:
            return None
        for value in undecided:
            inside = [other <= value if operator == "<=" else other == value for other in values]
            waiting.append((depth + 1, total + value, box | {basis: inside}))
        if not waiting:
            return found
    return None


def _verdict(operator: str, low: int, high: int) -> bool | None:
    """Whether `value operator 0` holds throughout low..high, or fails throughout. None if neither."""
    if operator == "<=":
        return None if low <= 0 < high else high <= 0
    return None if low <= 0 <= high and low < high else (low == high == 0) == (operator == "==")


def _by_basis(scope: Scope, form: Form) -> dict[Basis, list[int]]:
    """What each state of each basis adds to the form. A bit of a binary register is a basis by itself."""
    bases = dict.fromkeys(scope.bases.get(bit) or scope.basis(_BIT, bit) for bit in form.coefficients)
    steps = {basis: [form.coefficients.get(bit, 0) for bit in basis.bits] for basis in bases}
    return {basis: each if basis.one_hot else [*accumulate(each, initial=0)] for basis, each in steps.items()}


def _select(scope: Scope, penalty: Penalty, boxes: list[Box]) -> Basis:
    """A selector, which holds the registers in the box that it picks. Lifting picks the first that they are in."""
    misses = [_miss(penalty, box) for box in boxes]
    code = (OneHot if len(boxes) > 2 else DomainWall)(Domain.between(0, len(boxes) - 1))

    def lift(bits: Bits) -> list[int]:
        return code.write(min(range(len(boxes)), key=lambda place: misses[place].at(bits)))

    selector = scope.basis(code, penalty.allocate(code.width, "witness", lift), penalty if len(boxes) > 2 else None)
    if selector.one_hot:
        gadgets.one_hot(penalty, selector.bits)
    for place, miss in enumerate(misses):
        penalty.add(Times(code.indicator(selector.start, [place]), miss))
    return selector


def _miss(penalty: Penalty, box: Box) -> Form:
    return Form.total(_outside(penalty, basis, inside) for basis, inside in box.items())


def _outside(penalty: Penalty, basis: Basis, inside: list[bool]) -> Form:
    """Zero in these states and positive in the others. A wall pays for each step beyond the first or the last.

    A gap between two states of a wall is `in it or above - above it`, which is -1 on some invalid codes.
    The term that is added here is 1 on those.
    """
    if basis.one_hot:
        if inside.count(True) == 1:
            return 1 - Form({basis.start + inside.index(True): 1})
        return basis.weigh([int(not held) for held in inside])
    held = [place for place in range(basis.size) if inside[place]]
    for below, above in pairwise(held):
        if above > below + 1:
            penalty.add(Times(Form({basis.start + above - 1: 1}), 1 - Form({basis.start + below: 1})))
    return basis.weigh([max(held[0] - place, place - held[-1], int(not inside[place])) for place in range(basis.size)])
