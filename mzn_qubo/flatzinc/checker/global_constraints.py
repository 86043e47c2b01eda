"""The predicates that our MiniZinc library passes on whole. Matrices come row by row."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise

from mzn_qubo.flatzinc.checker.registry import Constants, checks, define
from mzn_qubo.flatzinc.model import IntSet

Ints = tuple[int, ...]

define("qubo_count", "int[] int int", lambda xs, value, count: xs.count(value) == count)
define("qubo_nvalue", "int int[]", lambda count, xs: len(set(xs)) == count)
define("qubo_lex_less", "int[] int[]", operator.lt)
define("qubo_lex_lesseq", "int[] int[]", operator.le)


def _row(xs: Ints, rows: Ints) -> int | None:
    return (rows if isinstance(rows, Constants) else Constants(rows)).rows(len(xs)).get(xs)


define("qubo_table", "int[] int[]", lambda xs, rows: _row(xs, rows) is not None)


@checks("qubo_cost_table", "int[] int[] int[] int int")
def _cost_table(xs: Ints, rows: Ints, costs: Ints, default: int, cost: int) -> bool:
    row = _row(xs, rows)
    return cost == (default if row is None else costs[row])


@checks("qubo_all_different", "int[] set")
def _all_different(xs: Ints, excepted: IntSet) -> bool:
    kept = [x for x in xs if x not in excepted] if excepted else xs
    return len(set(kept)) == len(kept)


def _tour(successors: Ints, first: int) -> tuple[int, int] | None:
    """For a permutation: how many nodes move, and how many are on the cycle of the first that does."""
    if sorted(successors) != list(range(first, first + len(successors))):
        return None
    moving = [node for node, successor in enumerate(successors, first) if successor != node]
    if not moving:
        return 0, 0
    length, node = 1, successors[moving[0] - first]
    while node != moving[0]:
        length, node = length + 1, successors[node - first]
    return len(moving), length


define("qubo_circuit", "int[] int", lambda xs, first: _tour(xs, first) == (len(xs), len(xs)))


@checks("qubo_subcircuit", "int[] int")
def _subcircuit(xs: Ints, first: int) -> bool:
    tour = _tour(xs, first)
    return tour is not None and tour[0] == tour[1]


@checks("qubo_inverse", "int[] int int[] int")
def _inverse(f: Ints, f_first: int, g: Ints, g_first: int) -> bool:
    return set(enumerate(f, f_first)) == {(value, index) for index, value in enumerate(g, g_first)}


@checks("qubo_global_cardinality_low_up", "int[] int[n] int[n] int[n]")
def _cardinality(xs: Ints, cover: Ints, lows: Ints, highs: Ints) -> bool:
    counts = Counter(xs)
    return all(low <= counts[value] <= high for value, low, high in zip(cover, lows, highs, strict=True))


define("qubo_global_cardinality", "int[] int[n] int[n]", lambda xs, cover, ns: _cardinality(xs, cover, ns, ns))


@checks("qubo_bin_packing_load", "int[] int int[n] int[n]")
def _bin_packing(loads: Ints, first: int, bins: Ints, weights: Ints) -> bool:
    packed = [0] * len(loads)
    for chosen, weight in zip(bins, weights, strict=True):
        if not 0 <= chosen - first < len(loads):
            return False
        packed[chosen - first] += weight
    return tuple(packed) == loads


def _position(value: int, members: IntSet) -> int:
    return members.index(value) if isinstance(members, range) else sorted(members).index(value)


@checks("qubo_element2d", "int int set set int[] int")
def _element2d(i: int, j: int, rows: IntSet, columns: IntSet, cells: Ints, result: int) -> bool:
    return i in rows and j in columns and cells[_position(i, rows) * len(columns) + _position(j, columns)] == result


@checks("qubo_if_then_else", "bool[] int[] int")
def _if_then_else(conditions: Sequence[bool], branches: Ints, result: int) -> bool:
    return branches[[*conditions, True].index(True)] == result


@checks("qubo_regular", "int[] int set int[] int set")
def _regular(xs: Ints, states: int, symbols: IntSet, transitions: Ints, state: int, accepting: IntSet) -> bool:
    for x in xs:
        if x not in symbols or not 1 <= state <= states:
            return False
        state = transitions[(state - 1) * len(symbols) + _position(x, symbols)]
    return 1 <= state <= states and state in accepting


@checks("qubo_disjunctive", "int[n] int[n] bool")
def _disjunctive(starts: Ints, durations: Ints, strict: bool) -> bool:
    tasks = sorted(task for task in zip(starts, durations, strict=True) if strict or task[1])
    return min(durations, default=0) >= 0 and all(sum(a) <= b[0] for a, b in pairwise(tasks))


@checks("qubo_diffn", "int[n] int[n] int[n] int[n] bool")
def _no_overlap(xs: Ints, ys: Ints, widths: Ints, heights: Ints, strict: bool) -> bool:
    boxes = [(x, y, x + w, y + h) for x, y, w, h in zip(xs, ys, widths, heights, strict=True) if strict or (w and h)]
    return all(a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1] for a, b in combinations(boxes, 2))


@checks("qubo_cumulative", "int[n] int[n] int[n] int")
def _cumulative(starts: Ints, durations: Ints, demands: Ints, capacity: int) -> bool:
    if min((*durations, *demands, capacity)) < 0:
        return False
    changes: Counter[int] = Counter()
    for start, duration, demand in zip(starts, durations, demands, strict=True):
        changes[start] += demand
        changes[start + duration] -= demand
    return all(load <= capacity for load in accumulate(changes[instant] for instant in sorted(changes)))
