"""Tests of a form against zero, and gaps in its range."""

from __future__ import annotations

from mzn_qubo.qubo.algebra.form import ONE, ZERO, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Times
from mzn_qubo.qubo.gadgets.ancillas import integer
from mzn_qubo.qubo.gadgets.sums import at_most_zero, equal, same_sign, within

_MOST_LITERALS = 16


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
    gentler = same_sign(penalty, _as_count(form))
    if gentler.low >= 0 and gentler.high <= 1:
        equal(penalty, gentler - result)
    elif not _as_logic(penalty, gentler, result):
        split(penalty, gentler, 1, result)
    return result


def _as_logic(penalty: Penalty, form: Form, result: Form) -> bool:
    """If the test is an OR or an AND of three literals or more, write it as implications with coefficients of 1.

    For an OR: each literal implies the result, and the result is at most their count. Returns whether it is one.
    """
    is_a_bit = result.floor >= 0 and result.ceiling <= 1
    if not (penalty.layout.tolerance.gentle and is_a_bit and 2 < len(form) <= _MOST_LITERALS):
        return False
    if form.ceiling == 1:
        form, result = _as_count(1 - form), 1 - result
    if form.floor != 0:
        return False
    penalty.split = True
    penalty.add(Times(form, 1 - result))
    at_most_zero(penalty, result - form)
    return True


def _as_count(form: Form) -> Form:
    """If any one bit can make the form positive, only the number of such bits matters, and that needs less slack."""
    if form.floor != 0 or form.high <= len(form):
        return form
    signs = {bit: 1 if coefficient > 0 else -1 for bit, coefficient in form.coefficients.items()}
    return Form(signs, sum(sign < 0 for sign in signs.values()))


def nonzero(penalty: Penalty, form: Form, result: Form | None = None) -> Form:
    """result = [form != 0], as form = result + rest - (reach + 1) negative, the last two 0 unless result."""
    if form.low >= 0 or form.high <= 0:
        return positive(penalty, form if form.low >= 0 else -form, result)
    if result is None:
        result = integer(penalty, 0, 1, lambda bits: form.at(bits) != 0, "test")
    reach = max(form.high, -form.low)
    negative = integer(penalty, 0, 1, lambda bits: form.at(bits) < 0, "side")
    rest = integer(penalty, 0, reach - 1, lambda bits: (value := form.at(bits)) - 1 + (reach + 1) * (value < 0))
    equal(penalty, form - result - rest + (reach + 1) * negative)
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
    equal(penalty, form - copied)
    return copied
