"""The numbers, strings and sets that FlatZinc can spell."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from mzn_qubo import limits
from mzn_qubo.flatzinc.model import FloatSet, IntSet

ENDLESS = 2**63
"""What `infinity` is as the end of a range of integers: past every integer that FlatZinc has."""

INTEGER = r"[-+]?(?:0[xX][0-9a-fA-F]+|0o[0-7]+|[0-9]+)"
FLOAT = (
    r"[-+]?(?:0[xX](?:[0-9a-fA-F]+\.?[0-9a-fA-F]*|\.[0-9a-fA-F]+)[pP][-+]?[0-9]+"
    r"|[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)|infinity\b)"
)
STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'

_ESCAPE = re.compile(rb"\\(x[0-9a-fA-F]{1,2}|[0-3][0-7]{2}|[0-7]{1,2}|.)")
_ESCAPED = {b"n": b"\n", b"t": b"\t", b"r": b"\r"}

Interval = tuple[float, float]


class Malformed(Exception):
    """A fault in the input, raised where its place is not known. The reader adds the place."""


def integer(text: str) -> int:
    digits = text.lstrip("+-").lower()
    base = {"0x": 16, "0o": 8}.get(digits[:2], 10)
    if len(digits) > 100 or not -ENDLESS <= (value := int(text, base)) < ENDLESS:
        raise Malformed(f"the integer {abridged(text)} does not fit in 64 bits. Scale the model's numbers down")
    return value


def floating(text: str) -> float:
    try:
        value = float.fromhex(text) if "x" in text.lower() else float(text)
    except OverflowError:
        value = math.inf
    if math.isinf(value) and not text.endswith("infinity"):
        raise Malformed(f"the float {abridged(text)} does not fit in 64 bits. Scale the model's numbers down")
    return value


def string(text: str) -> str:
    """The contents of a quoted string. Numeric escapes stand for bytes of UTF-8."""
    if "\\" not in text:
        return text[1:-1]
    return _ESCAPE.sub(_unescaped, text[1:-1].encode(errors="replace")).decode(errors="replace")


def _unescaped(match: re.Match[bytes]) -> bytes:
    code = match[1]
    if code[:1] == b"x" and len(code) > 1:
        return bytes([int(code[1:], 16)])
    if code[:1] in b"01234567":
        return bytes([int(code, 8)])
    return _ESCAPED.get(code, code)


def abridged(text: str, length: int = 40) -> str:
    """Text from the input, made short and safe to show on one line."""
    shown = text if len(text) <= length else text[:length] + "..."
    return shown if shown.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in shown)


def are_floats(intervals: Sequence[Interval]) -> bool:
    return any(isinstance(end, float) and math.isfinite(end) for interval in intervals for end in interval)


def merged(intervals: Sequence[Interval], step: int) -> list[Interval]:
    """In order, with those joined that are at most `step` apart."""
    result: list[Interval] = []
    for low, high in sorted(intervals):
        if low > high:
            continue
        if result and low <= result[-1][1] + step:
            result[-1] = (result[-1][0], max(high, result[-1][1]))
        else:
            result.append((low, high))
    return result


def float_set(intervals: Sequence[Interval]) -> FloatSet:
    return FloatSet(tuple((float(low), float(high)) for low, high in merged(intervals, 0)))


def span(low: float, high: float) -> range:
    return range(int(max(-ENDLESS, min(low, ENDLESS))), int(max(-ENDLESS, min(high, ENDLESS))) + 1)


def listable(intervals: Sequence[Interval]) -> bool:
    """Whether the integers in them are few enough to be held one by one."""
    return sum(high - low for low, high in intervals if low < high) <= limits.SET_UNIVERSE


def int_set(intervals: Sequence[Interval]) -> IntSet:
    if len(intervals) == 1:
        return span(*intervals[0])
    parts = merged(intervals, 1)
    if len(parts) == 1:
        return span(*parts[0])
    if not listable(intervals):
        raise Malformed(
            f"a set with holes has more than {limits.SET_UNIVERSE:,} members. Write it as comparisons with its ends"
        )
    return frozenset(member for part in parts for member in span(*part))


def set_of(intervals: Sequence[Interval]) -> IntSet | FloatSet:
    return float_set(intervals) if are_floats(intervals) else int_set(intervals)
