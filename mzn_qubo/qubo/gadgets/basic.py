"""Ancillas, ranges, tests, products and multiplexers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache

from mzn_qubo.program import Domain
from mzn_qubo.qubo.algebra.form import ONE, ZERO, Bits, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Times, square, triangle
from mzn_qubo.qubo.encodings import Binary

Rule = Callable[[Bits], int]
"""An ancilla's best value, given the earlier bits."""


@lru_cache(maxsize=4096)
def _binary(low: int, high: int) -> Binary:
    return Binary(Domain.between(low, max(low, high)))


def _place(penalty: Penalty, code: Binary, role: str, rule: Rule) -> int:
    return penalty.allocate(code.width, role, lambda bits: code.write(code.domain.nearest(rule(bits))))


def integer(penalty: Penalty, low: int, high: int, rule: Rule, role: str = "value") -> Form:
    """An unconstrained ancilla in low..high."""
    code = _binary(low, high)
    return code.form(_place(penalty, code, role, rule))


def selector(penalty: Penalty, count: int, rule: Rule) -> list[Form]:
    """`count` flags of which exactly one is set. Each is 0 or 1 on any bits, and two share one bit."""
    if count == 1:
        return [ONE]
    if count == 2:
        second = integer(penalty, 0, 1, rule, "select")
        return [1 - second, second]

    def lift(bits: Bits) -> list[int]:
        chosen = rule(bits)
        return [int(place == chosen) for place in range(count)]

    penalty.layout.foresee(count * count // 2, penalty.subject)
    start = penalty.allocate(count, "select", lift)
    flags = [Form({start + place: 1}) for place in range(count)]
    penalty.add(square(Form.total(flags) - 1))
    return flags


def within(penalty: Penalty, form: Form, low: int, high: int) -> None:
    """low <= form <= high. If low < high, a distance d outside costs d (d + 1) / 2.

    A triangle vanishes at two neighbouring integers, so it does the work of the slack's lowest bit.
    """
    if low == high:
        penalty.add(square(form - low))
        return
    code = _binary(low, high)
    start = penalty.allocate(code.width - 1, "slack", lambda bits: code.write(code.domain.nearest(form.at(bits)))[1:])
    penalty.add(triangle(form - Form(dict(enumerate(code.steps[1:], start)), low)))


def at_most_zero(penalty: Penalty, form: Form) -> None:
    """form <= 0. An excess d costs d (d + 1) / 2."""
    if form.high > 0:
        within(penalty, form, min(form.low, -1), 0)


def split(penalty: Penalty, form: Form, gap: int, above: Form) -> None:
    """form >= gap if `above` is 1, and form <= 0 if it is 0. The two sides share their slack."""
    reach = max(-form.low, form.high - gap, 1)
    within(penalty, form - (gap + reach) * above, -reach, 0)


def outside(penalty: Penalty, form: Form, gap: int) -> None:
    """form <= 0 or form >= gap. A distance d from the nearer side costs d (d + 1) / 2."""
    if gap <= 1 or form.high <= 0 or form.low >= gap:
        return
    if form.high < gap and form.high <= gap - form.high:
        at_most_zero(penalty, form)
    elif form.low > 0 and gap - form.low <= form.low:
        at_most_zero(penalty, gap - form)
    else:
        split(penalty, form, gap, integer(penalty, 0, 1, lambda bits: 2 * form.at(bits) > gap, "side"))


def positive(penalty: Penalty, form: Form, result: Form | None = None) -> Form:
    """result = [form > 0]. For a conjunction of two bits this is Rosenberg's penalty."""
    form = form.over(form.step)
    if result is None:
        if form.low > 0 or form.high <= 0:
            return ONE if form.low > 0 else ZERO
        result = integer(penalty, 0, 1, lambda bits: form.at(bits) > 0, "test")
    if form.low >= 0 and form.high <= 1:
        penalty.add(square(form - result))
    else:
        split(penalty, form, 1, result)
    return result


def nonzero(penalty: Penalty, form: Form, result: Form | None = None) -> Form:
    """result = [form != 0], as form = result + rest - (reach + 1) negative, the last two 0 unless result."""
    if form.low >= 0 or form.high <= 0:
        return positive(penalty, form if form.low >= 0 else -form, result)
    if result is None:
        result = integer(penalty, 0, 1, lambda bits: form.at(bits) != 0, "test")
    reach = max(form.high, -form.low)
    negative = integer(penalty, 0, 1, lambda bits: form.at(bits) < 0, "side")
    rest = integer(penalty, 0, reach - 1, lambda bits: (value := form.at(bits)) - 1 + (reach + 1) * (value < 0))
    penalty.add(square(form - result - rest + (reach + 1) * negative))
    penalty.add(Times(nonnegative(penalty, 1 - result), negative + ones(rest)))
    return result


def ones(form: Form) -> Form:
    """How many of the form's bits are set."""
    return Form(dict.fromkeys(form.coefficients, 1))


def nonnegative(penalty: Penalty, flag: Form) -> Form:
    """A flag equal to this one that is not negative even on invalid codes: itself, if it can be."""
    return flag if flag.floor >= 0 else copy(penalty, flag)


def copy(penalty: Penalty, form: Form) -> Form:
    """A binary ancilla equal to the form."""
    copied = integer(penalty, form.low, form.high, form.at, "copy")
    penalty.add(square(form - copied))
    return copied


def conjunction(penalty: Penalty, left: Form, right: Form, result: Form | None = None) -> Form:
    """result = left AND right. For bits, triangle(x + y - 2z) is Rosenberg's xy - 2z(x + y) + 3z."""
    if result is None:
        result = integer(penalty, 0, 1, lambda bits: left.at(bits) * right.at(bits), "product")
    penalty.add(triangle(left + right - 2 * result))
    return result


def implications(penalty: Penalty, form: Form, cases: Sequence[tuple[Form, int]]) -> None:
    """For each (flag, value): if the flag is set, form = value.

    In general the form is copied, and each flag multiplies the Hamming distance from the copy's code
    to its value's. A form of three values about one case needs only a parity bit.
    """
    cases = [(nonnegative(penalty, flag), value) for flag, value in cases if flag.high > 0]
    if not cases:
        return
    if len(cases) == 1:
        flag, gap = cases[0][0], form - cases[0][1]
        if flag.low > 0:
            penalty.add(square(gap))
            return
        if gap.floor >= 0 or gap.ceiling <= 0:
            penalty.add(Times(flag, gap if gap.floor >= 0 else -gap))
            return
        if gap.low >= -1 and gap.high <= 1:
            parity = gap + 2 * integer(penalty, 0, 1, lambda bits: gap.at(bits) < 0, "parity")
            # Where the parity is negative, the triangle outweighs the product.
            penalty.add(triangle(parity, flag.ceiling + 1), Times(flag, parity))
            return
    code = _binary(form.low, form.high)
    start = _place(penalty, code, "copy", form.at)
    penalty.add(square(form - code.form(start)))
    for flag, value in cases:
        wanted = code.write(value) if value in code.domain else None
        distance = ONE if wanted is None else Form({i: 1 - 2 * bit for i, bit in enumerate(wanted, start)}, sum(wanted))
        penalty.add(Times(flag, distance))


def multiplex(penalty: Penalty, options: Sequence[tuple[Form, Form]], result: Form | None = None) -> Form:
    """result = the item whose flag is set, of (flag, item) pairs of which exactly one has its flag set."""
    if result is None:
        low, high = min(item.low for _, item in options), max(item.high for _, item in options)
        result = integer(penalty, low, high, lambda bits: sum(flag.at(bits) * item.at(bits) for flag, item in options))
    # Constant items share a case: with none of their flags set, their sum is 0.
    constants = [(flag, item.constant) for flag, item in options if not len(item)]
    if len(constants) > 2:
        values = [0, *(value for _, value in constants)]
        chosen = Form.weighted((value, flag) for flag, value in constants).bounded(min(values), max(values))
        merged = Form.total(flag for flag, _ in constants).bounded(0, 1)
        options = [(merged, chosen), *((flag, item) for flag, item in options if len(item))]
    for flag, item in options:
        implications(penalty, result - item, [(flag, 0)])
    return result


def multiply(penalty: Penalty, left: Form, right: Form) -> Form:
    """The product of two forms, as a form over one Rosenberg ancilla for each pair of their bits."""
    corners = [a * b for a in (left.low, left.high) for b in (right.low, right.high)]
    if left.key == right.key:
        corners = [max(corner, 0) for corner in corners]
        left = right = _compact(penalty, left) if len(left) else left
    elif len(left) and len(right):
        left, right = _compact(penalty, left), _compact(penalty, right)
    parts = [(right.constant, left), (left.constant, right - right.constant)]
    products: dict[frozenset[int], Form] = {}
    for first, a in left.coefficients.items():
        for second, b in right.coefficients.items():
            pair = frozenset((first, second))
            if pair not in products:
                bit = Form({first: 1})
                products[pair] = bit if first == second else conjunction(penalty, bit, Form({second: 1}))
            parts.append((a * b, products[pair]))
    return Form.weighted(parts).bounded(min(corners), max(corners))


def _compact(penalty: Penalty, form: Form) -> Form:
    return copy(penalty, form) if len(form) > 2 * (form.high - form.low).bit_length() else form
