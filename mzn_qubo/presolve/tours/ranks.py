"""Proves that one helper for each node only numbers the nodes along the tour, as Miller, Tucker and Zemlin's do.

Every tour is allowed if the constraints hold when the ranks count the steps from a root. No subtour is allowed if the
rank rises along each arc that avoids the root, or falls along each. Both are checked by trying all pairs of ranks.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from mzn_qubo.presolve.tours.helpers import Formula, Helpers, Inputs, Proof, Unproved, Witness, evaluate
from mzn_qubo.program import AllDifferent, Definition, Domain, Var
from mzn_qubo.program.domain import Cells

WIDEST = 1024
"""The most values that a rank may have."""
SHAPES = 64
"""The most formulas to try all pairs of ranks on."""


class Case(NamedTuple):
    """Two nodes, and whether the arcs between them are in use. `back` is None where it makes no difference."""

    tail: int
    head: int
    forth: bool
    back: bool | None


def prove_ranks(helpers: Helpers) -> Proof:
    size, relations = len(helpers.successors), helpers.relations
    free = sorted(helpers.members.difference(r.target for r in relations.values() if isinstance(r, Definition)))
    if len(free) not in (size - 1, size):
        raise Unproved
    inputs = {
        slot: helpers.inputs(relations[slot])
        for slot in helpers.choose(free)
        if not (isinstance(relations[slot], AllDifferent) and _once_each(relations[slot].variables, free))
    }
    mentions = Counter(node for one in inputs.values() for node in chain(one.nodes, *one.arcs))
    declared = sorted(range(size), key=helpers.successors.__getitem__)
    for root in dict.fromkeys([min(declared, key=mentions.__getitem__), declared[0], declared[-1]]):
        ranks = dict(zip([node for node in declared if node != root or len(free) == size], free, strict=True))
        with suppress(Unproved):
            return root, _prove(helpers, inputs, ranks, root)
    raise Unproved


def _once_each(variables: tuple[Var, ...], ranks: list[Var]) -> bool:
    return len(set(variables).intersection(ranks)) == len(variables)


def _prove(helpers: Helpers, inputs: dict[int, Inputs], ranks: dict[int, Var], root: int) -> dict[Var, Witness]:
    space, size = helpers.space, len(helpers.successors)
    domain, *others = {space.domains[rank] for node, rank in ranks.items() if node != root}
    if others or domain.size > WIDEST:
        raise Unproved
    nodes = {rank: node for node, rank in ranks.items()}
    in_tours: set[tuple[Formula, bool, bool, bool]] = set()
    on_arcs: defaultdict[tuple[int, int, bool | None], set[Formula]] = defaultdict(set)
    for slot, found in inputs.items():
        space.check_time()
        for tail, head, forth, back in _cases(helpers, found, nodes, root):
            # An arc that is not in use is only compared with, so any other head will do.
            heads = {tail: head if forth else tail} | ({} if back is None else {head: tail if back else head})
            placeholders = {ranks[node]: name for node, name in ((head, "head"), (tail, "tail")) if node in ranks}
            formula = helpers.violation(slot, heads, placeholders)
            if tail != head and not back:
                in_tours.add((formula, forth, tail == root, head == root))
            if forth:
                on_arcs[tail, head, back].add(formula)

    arcs = [(tail, head) for tail in range(size) for head in helpers.heads(tail) if root not in (tail, head)]
    rules = {frozenset(on_arcs[i, j, None] | on_arcs[i, j, back]) for i, j in arcs for back in (False, True)}
    if len(rules) > SHAPES or len(in_tours) > 4 * SHAPES:
        raise Unproved
    for slope, offset, at_root in _numberings(domain, size):
        values = np.array([at_root, *(offset + slope * step for step in range(1, size))], np.int64)
        fits = Domain.of_array(values[1:]) <= domain and (root not in ranks or at_root in space.domains[ranks[root]])
        if fits and all(_holds(values, *case) for case in in_tours) and _forbid_subtours(rules, domain, size):
            return {
                rank: Witness(node, 0, at_root) if node == root else Witness(node, slope, offset)
                for node, rank in ranks.items()
            }
    raise Unproved


def _cases(helpers: Helpers, inputs: Inputs, nodes: dict[Var, int], root: int) -> Iterator[Case]:
    """Cases that cover every permutation, in each of which a constraint depends on two ranks at most."""
    ends = {*(nodes[rank] for rank in inputs.helpers), *(node for arc in inputs.arcs for node in arc)}
    tails = inputs.nodes.union(tail for tail, _ in inputs.arcs)
    if not inputs.nodes and len(ends) <= 2 and all(tail != head for tail, head in inputs.arcs):
        one, other = list(dict.fromkeys([*ends, root, 0, 1]))[:2]
        yield Case(one, other, False, False)
        for (tail, head), back in product([(one, other), (other, one)], [False, True]):
            if head + helpers.first in helpers.space.domains[helpers.successors[tail]]:
                yield Case(tail, head, True, back)
    elif len(tails) == 1:
        (tail,) = tails
        yield from (Case(tail, head, True, None) for head in helpers.heads(tail))
    else:
        raise Unproved


def _numberings(domain: Domain, size: int) -> Iterator[tuple[int, int, int]]:
    """Guesses at the slope and offset of the ranks, and at the root's own, which is just before or after them."""
    for low in dict.fromkeys([domain.low, domain.low + 1, domain.high - size + 2]):
        for at_root in (low - 1, low + size - 1):
            yield 1, low - 1, at_root
            yield -1, low + size - 1, at_root


def _holds(values: Cells, formula: Formula, adjacent: bool, from_root: bool, to_root: bool) -> bool:
    """Whether a formula is 0 wherever its two nodes can be in a tour, given the rank at each step from the root."""
    size = len(values)
    tail, head = np.indices((size, size))
    ahead = (head - tail) % size
    apart = ahead == 1 if adjacent else (ahead > 1) & (ahead < size - 1)
    possible = apart & ((tail == 0) == from_root) & ((head == 0) == to_root)
    return not evaluate(formula, {"tail": values[tail[possible]], "head": values[head[possible]]}).any()


def _forbid_subtours(rules: Iterable[Iterable[Formula]], domain: Domain, size: int) -> bool:
    """Whether the changes of rank that the arcs allow cannot add up to 0 round a cycle of fewer than all nodes."""
    tail, head = domain.array()[:, None], domain.array()[None, :]
    allowed = np.zeros((domain.size, domain.size), bool)
    for formulas in rules:
        here = np.ones_like(allowed)
        for formula in formulas:
            here &= evaluate(formula, {"tail": tail, "head": head}) == 0
        allowed |= here
    changes = (head - tail)[allowed]
    return any((way > 0).all() or (way % size == 1).all() for way in (changes, -changes))
