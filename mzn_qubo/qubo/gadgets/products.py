"""Products, and forms that a flag switches on or picks."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo.qubo.algebra.form import ONE, Bits, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Times, triangle
from mzn_qubo.qubo.gadgets.ancillas import Rule, binary_code, integer, place
from mzn_qubo.qubo.gadgets.comparisons import copy, nonnegative
from mzn_qubo.qubo.gadgets.sums import equal, one_hot


def selector(penalty: Penalty, count: int, rule: Rule) -> list[Form]:
    """`count` flags of which exactly one is set. Each is 0 or 1 on any bits, and two share one bit."""
    if count == 1:
        return [ONE]
    if count == 2:
        second = integer(penalty, 0, 1, rule, "select")
        return [1 - second, second]

    def lift(bits: Bits) -> list[int]:
        chosen = rule(bits)
        return [int(option == chosen) for option in range(count)]

    penalty.layout.foresee(count, penalty.subject)
    start = penalty.allocate(count, "select", lift)
    one_hot(penalty, range(start, start + count))
    return [Form({bit: 1}) for bit in range(start, start + count)]


def conjunction(penalty: Penalty, left: Form, right: Form, result: Form | None = None) -> Form:
    """result = left AND right. For bits, triangle(x + y - 2z) is Rosenberg's xy - 2z(x + y) + 3z.

    A conjunction that any penalty has made already is used again.
    """
    known, key = penalty.layout.conjunctions, frozenset((left.key, right.key))
    if result is None:
        if key in known:
            return known[key]
        result = integer(penalty, 0, 1, lambda bits: left.at(bits) * right.at(bits), "product")
    known.setdefault(key, result)
    if all(len(form) == 1 and (form.floor, form.ceiling) == (0, 1) for form in (left, right, result)):
        [x], [y], [z] = left.coefficients, right.coefficients, result.coefficients
        penalty.gates.append((x, y, z))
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
            equal(penalty, gap)
            return
        if gap.floor >= 0 or gap.ceiling <= 0:
            penalty.add(Times(flag, gap if gap.floor >= 0 else -gap))
            return
        if gap.low >= -1 and gap.high <= 1:
            parity = gap + 2 * integer(penalty, 0, 1, lambda bits: gap.at(bits) < 0, "parity")
            # Where the parity is negative, the triangle outweighs the product.
            penalty.add(triangle(parity, flag.ceiling + 1), Times(flag, parity))
            return
    code = binary_code(form.low, form.high)
    start = place(penalty, code, "copy", form.at)
    equal(penalty, form - code.form(start))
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
    row_of = penalty.layout.row_of
    for first, a in left.coefficients.items():
        for second, b in right.coefficients.items():
            if first == second:
                parts.append((a * b, Form({first: 1})))
            elif row_of.get(first, first) != row_of.get(
                second, second
            ):  # Two bits of a one-hot row are never both set.
                parts.append((a * b, conjunction(penalty, Form({first: 1}), Form({second: 1}))))
    return Form.weighted(parts).bounded(min(corners), max(corners))


def _compact(penalty: Penalty, form: Form) -> Form:
    return copy(penalty, form) if len(form) > 2 * (form.high - form.low).bit_length() else form
