"""Products, and forms that a flag switches on or picks."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo.qubo.algebra.form import ONE, ZERO, Bits, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Times, affine, triangle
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


def zero_if(penalty: Penalty, flag: Form, form: Form) -> None:
    """If the flag is set, form = 0.

    In general the form is copied, and the flag multiplies the Hamming distance from the copy's code to that of 0.
    A form of three values needs only a parity bit.
    """
    if flag.high <= 0:
        return
    if flag.low > 0:
        equal(penalty, form)
        return
    flag = nonnegative(penalty, flag)
    if form.floor >= 0 or form.ceiling <= 0:
        penalty.add(Times(flag, form if form.floor >= 0 else -form))
    elif form.low >= -1 and form.high <= 1:
        parity = form + 2 * integer(penalty, 0, 1, lambda bits: form.at(bits) < 0, "parity")
        # Where the parity is negative, the triangle outweighs the product.
        penalty.add(triangle(parity, flag.ceiling + 1), Times(flag, parity))
    elif form.low > 0 or form.high < 0:
        penalty.add(affine(flag))
    else:
        code = binary_code(form.low, form.high)
        start = place(penalty, code, "copy", form.at)
        equal(penalty, form - code.form(start))
        zero = code.write(0)
        penalty.add(Times(flag, Form({i: 1 - 2 * bit for i, bit in enumerate(zero, start)}, sum(zero))))


def multiplex(penalty: Penalty, options: Sequence[tuple[Form, Form]], result: Form | None = None) -> Form:
    """The item whose flag is set, of (flag, item) pairs of which exactly one has its flag set.

    That is the sum of flag * item, if the items have few bits. For longer ones, each flag ties its item to `result`.
    """
    low, high = min(item.low for _, item in options), max(item.high for _, item in options)
    longest = (high - low).bit_length() + 1
    short = [(flag, item) for flag, item in options if len(item) <= longest]
    long = [(flag, item) for flag, item in options if len(item) > longest]
    picked = Form.total(multiply(penalty, flag, item) for flag, item in short)
    if not long:
        return picked.bounded(low, high)
    if result is None:
        result = integer(penalty, low, high, lambda bits: sum(flag.at(bits) * item.at(bits) for flag, item in options))
    if len(short) > 1 or any(len(item) for _, item in short):
        short = [(Form.total(flag for flag, _ in short).bounded(0, 1), picked.bounded(min(low, 0), max(high, 0)))]
    for flag, item in (*short, *long):
        zero_if(penalty, flag, result - item)
    return result


def multiply(penalty: Penalty, left: Form, right: Form) -> Form:
    """The product of two forms, as a form over one Rosenberg ancilla for each pair of their digits."""
    if not len(left) or not len(right):
        return right.constant * left if len(left) else left.constant * right
    corners = [a * b for a in (left.low, left.high) for b in (right.low, right.high)]
    if left.key == right.key:
        corners = [max(corner, 0) for corner in corners]
    (left_base, firsts), (right_base, seconds) = _digits(penalty, left), _digits(penalty, right)
    parts = [(a * right_base, x) for a, x in firsts] + [(b * left_base, y) for b, y in seconds]
    parts += [(a * b, _both(penalty, x, y)) for a, x in firsts for b, y in seconds]
    return Form.weighted(parts, left_base * right_base).bounded(min(corners), max(corners))


def _digits(penalty: Penalty, form: Form) -> tuple[int, list[tuple[int, Form]]]:
    """The form as a constant and multiples of a few flags: its own bits, or those of a binary copy that is shared."""
    if len(form) > 1 and form.high - form.low == 1:
        return form.low, [(1, form - form.low)]
    if len(form) > 2 * (form.high - form.low).bit_length():
        known = penalty.layout.copies
        if form.key not in known:
            known[form.key] = copy(penalty, form)
        form = known[form.key]
    return form.constant, [(coefficient, Form({bit: 1})) for bit, coefficient in form.coefficients.items()]


def _both(penalty: Penalty, left: Form, right: Form) -> Form:
    """The conjunction of two flags. Two bits of one one-hot row are never both set."""
    if left.key == right.key:
        return left
    if len(left) == len(right) == 1:
        [x], [y], row_of = left.coefficients, right.coefficients, penalty.layout.row_of
        if row_of.get(x, x) == row_of.get(y, y):
            return ZERO
    return conjunction(penalty, left, right)
