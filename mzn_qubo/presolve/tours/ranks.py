"""Proves that one helper for each node only numbers the nodes along the tour, as Miller, Tucker and Zemlin's do.

Every tour is allowed if the constraints hold when the ranks count the steps from a root. No subtour is allowed if the
rank rises along each arc that avoids the root, or falls along each. Both are checked by trying all pairs of ranks.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from mzn_qubo.presolve.tours.helpers import Call, Clamp, Formula, Helpers, Inputs, Proof, Unproved, Witness, evaluate
from mzn_qubo.program import AllDifferent, Compare, Definition, Domain, Linear, Var
from mzn_qubo.program.domain import Cells

PAIRED, WIDEST = 1024, 2_000_000
"""The most values that a rank may have: in general, and where only the difference of two ranks matters."""
SHAPES = 16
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
    if others or domain.high - domain.low > WIDEST:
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
    for slope, offset, at_root in _numberings(domain, size, _stride(rules, domain, size)):
        values = np.array([at_root, *(offset + slope * step for step in range(1, size))], np.int64)
        fits = Domain.of_array(values[1:]) <= domain and (root not in ranks or at_root in space.domains[ranks[root]])
        if fits and all(_holds(values, *case) for case in in_tours):
            return {
                rank: Witness(node, 0, at_root) if node == root else Witness(node, slope, offset)
                for node, rank in ranks.items()
            }
    raise Unproved


def _cases(helpers: Helpers, inputs: Inputs, nodes: dict[Var, int], root: int) -> Iterator[Case]:
    """Cases that cover every permutation, in each of which a constraint depends on two ranks at most."""
    ranked = {nodes[rank] for rank in inputs.helpers}
    ends = ranked.union(*inputs.arcs)
    tails = inputs.nodes.union(tail for tail, _ in inputs.arcs)
    ending = all(head == root for _, head in inputs.arcs) and len(tails) == 1  # It bears on every arc from the tail.
    if not (inputs.nodes or (ending and ranked <= tails)) and len(ends) <= 2 and all(i != j for i, j in inputs.arcs):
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


def _numberings(domain: Domain, size: int, stride: int) -> Iterator[tuple[int, int, int]]:
    """Guesses at the slope and offset of the ranks, and at the root's own, which is just before or after them."""
    for low in dict.fromkeys([domain.nearest(1), domain.low, domain.low + stride, domain.high - stride * (size - 2)]):
        before, after = low - stride, low + stride * (size - 1)
        for at_root in (before, after):
            yield stride, before, at_root
            yield -stride, after, at_root


def _holds(values: Cells, formula: Formula, adjacent: bool, from_root: bool, to_root: bool) -> bool:
    """Whether a formula is 0 wherever its two nodes can be in a tour, given the rank at each step from the root."""
    size = len(values)
    tail, head = np.indices((size, size))
    ahead = (head - tail) % size
    apart = ahead == 1 if adjacent else (ahead > 1) & (ahead < size - 1)
    possible = apart & ((tail == 0) == from_root) & ((head == 0) == to_root)
    return not evaluate(formula, {"tail": values[tail[possible]], "head": values[head[possible]]}).any()


def _stride(rules: set[frozenset[Formula]], domain: Domain, size: int) -> int:
    """The least change of rank along an arc. No changes may add up to 0 round a cycle of fewer than all nodes."""
    if all(_relative(formula) for formulas in rules for formula in formulas):
        width = domain.high - domain.low
        tail, head = np.zeros(1, np.int64), np.arange(-width, width + 1)
    elif domain.size <= PAIRED:
        tail, head = domain.array()[:, None], domain.array()[None, :]
    else:
        raise Unproved
    allowed = np.zeros((head - tail).shape, bool)
    for formulas in rules:
        here = np.ones_like(allowed)
        for formula in formulas:
            here &= evaluate(formula, {"tail": tail, "head": head}) == 0
        allowed |= here
    changes = (head - tail)[allowed]
    if not changes.size or not any((way > 0).all() or (way % size == 1).all() for way in (changes, -changes)):
        raise Unproved
    return int(np.abs(changes).min())


def _relative(formula: Formula) -> bool:
    """Whether a formula stays the same when both ranks rise alike."""
    if isinstance(formula, Clamp):
        return _relative(formula.argument)
    if not isinstance(formula, Call):
        return isinstance(formula, int)
    arguments = formula.arguments
    if not isinstance(formula.expression, Linear | Compare):
        return all(map(_relative, arguments))
    terms = zip(formula.expression.coefficients, arguments, strict=True)
    balanced = not sum(coefficient for coefficient, argument in terms if isinstance(argument, str))
    return balanced and all(isinstance(argument, str) or _relative(argument) for argument in arguments)
