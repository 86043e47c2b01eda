"""FlatZinc's set builtins. A constant may be a range too long to list, so only sets of known size are walked."""

from __future__ import annotations

from itertools import islice

from mzn_qubo.flatzinc.checker.registry import checks, define
from mzn_qubo.flatzinc.model import IntSet


def _size(members: IntSet) -> int:
    return max(0, members.stop - members.start) if isinstance(members, range) else len(members)


@checks("set_subset", "set set")
def subset(x: IntSet, y: IntSet) -> bool:
    if isinstance(x, range) and isinstance(y, range):
        return not x or (y.start <= x.start and x.stop <= y.stop)
    return _size(x) <= _size(y) and all(member in y for member in x)


@checks("set_eq", "set set")
def equal(x: IntSet, y: IntSet) -> bool:
    return _size(x) == _size(y) and subset(x, y)


def _common(x: IntSet, y: IntSet) -> int:
    """The size of the intersection."""
    if isinstance(x, range) and isinstance(y, range):
        return max(0, min(x.stop, y.stop) - max(x.start, y.start))
    small, large = sorted((x, y), key=_size)
    return sum(member in large for member in small)


@checks("set_intersect", "set set set")
def _intersection(x: IntSet, y: IntSet, z: IntSet) -> bool:
    return _size(z) == _common(x, y) and subset(z, x) and subset(z, y)


@checks("set_union", "set set set")
def _union(x: IntSet, y: IntSet, z: IntSet) -> bool:
    return _size(z) == _size(x) + _size(y) - _common(x, y) and subset(x, z) and subset(y, z)


@checks("set_diff", "set set set")
def _difference(x: IntSet, y: IntSet, z: IntSet) -> bool:
    return _size(z) == _size(x) - _common(x, y) and subset(z, x) and not _common(z, y)


@checks("set_symdiff", "set set set")
def _symmetric_difference(x: IntSet, y: IntSet, z: IntSet) -> bool:
    return _size(z) == _size(x) + _size(y) - 2 * _common(x, y) and all((m in x) != (m in y) for m in z)


@checks("set_lt", "set set")
def _before(x: IntSet, y: IntSet) -> bool:
    """Sets are ordered as their sorted lists are."""
    length = min(_size(x), _size(y)) + 1
    first, second = (list(islice(s if isinstance(s, range) else sorted(s), length)) for s in (x, y))
    return first < second


define("set_le", "set set", lambda x, y: not _before(y, x))
define("set_ne", "set set", lambda x, y: not equal(x, y))
define("set_superset", "set set", lambda x, y: subset(y, x))
define("set_in", "int set", lambda x, members: x in members)
define("set_card", "set int", lambda members, size: _size(members) == size)
define(
    "array_set_element array_var_set_element array_var_set_element_nonshifted",
    "int set[] set",
    lambda index, items, result: 1 <= index <= len(items) and equal(items[index - 1], result),
)
