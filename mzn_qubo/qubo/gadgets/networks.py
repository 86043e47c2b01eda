"""A long sum as a tree of short ones, so that its couplers grow with its length and not with the square of it.

`a + b + c + d + e + f = 1` becomes `a + b + c = p`, `d + e + f = q` and `p + q = 1`. A partial sum is a binary
ancilla, and it holds only the values that the constraint leaves possible: here 0 and 1, which take one bit.
"""

from __future__ import annotations

from collections import deque

from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.gadgets.ancillas import integer


def shortened(penalty: Penalty, form: Form, low: int, high: int) -> tuple[Form, list[Form]]:
    """For a form that must be in low..high: a shorter one, which equals it wherever the listed forms are 0."""
    layout, fan = penalty.layout, penalty.layout.tolerance.fan
    layout.spend(10 * len(form))
    by_size = sorted(form.coefficients.items(), key=lambda term: abs(term[1]))
    parts = deque(Form({bit: coefficient}) for bit, coefficient in by_size)
    length, least, most = len(form), form.floor, form.ceiling  # Of all the parts together.
    equations = []
    while length > 2 * fan:
        group: list[Form] = []
        bits = group_low = group_high = width = 0
        while parts and (len(group) < 2 or bits < max(fan, 2 * width)):
            group.append(parts.popleft())
            bits, group_low, group_high = bits + len(group[-1]), group_low + group[-1].low, group_high + group[-1].high
            first = max(group_low, low - (most - group_high))
            last = min(group_high, high - (least - group_low))
            width = max(last - first, 0).bit_length()
        if (bits - width) * (length - bits) <= bits * width + width * (width - 1) // 2:
            parts.extendleft(reversed(group))  # It would add more couplers than it saves.
            break
        total = Form.total(group)
        step, (lowest, highest) = total.step, layout.extent(total)
        total = total.over(step)
        partial = integer(penalty, -(-max(first, lowest) // step), min(last, highest) // step, total.at, "part")
        equations.append(total - partial)
        parts.append(step * partial)
        length += len(partial) - bits
        least, most = least + parts[-1].low - group_low, most + parts[-1].high - group_high
    return Form.total(parts) + form.constant, equations
