"""Proves that one helper for each arc is only a flow that keeps the tour connected, as Gavish and Graves's is.

An arc that is not in use carries nothing, and the load changes by the same amount at every node but a root. So no
cycle can avoid the root. Every tour is allowed if each arc can carry any load that a tour may put on it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cache
from itertools import product

import numpy as np

from mzn_qubo.presolve.tours.helpers import Arc, Formula, Helpers, Proof, Unproved, Witness, evaluate
from mzn_qubo.program import Definition, Domain, Linear, Relation, Sum, Var

WIDEST = 10_000
"""The most values that a flow may have."""
NOTHING = Domain.between(0, 0)

Balance = tuple[dict[Var, int], int]
"""The coefficients and the constant of an equation."""


def prove_flow(helpers: Helpers) -> Proof:
    size = len(helpers.successors)
    balances = {
        slot: balance
        for slot, relation in helpers.relations.items()
        if (balance := _equation(relation)) and len(balance[0]) > 2 and helpers.members.issuperset(balance[0])
    }
    if not size - 1 <= len(balances) <= size + 2:
        raise Unproved
    flows = dict.fromkeys(flow for terms, _ in balances.values() for flow in terms)
    carriers, capacities = _capacities(helpers, [slot for slot in helpers.choose(flows) if slot not in balances])
    if len(carriers) != len(flows):
        raise Unproved
    gains, others = _gains(list(balances.values()), carriers)
    root, slope = _root_and_slope(gains, size)

    for least in (0, 1):
        offset = least + max(0, -slope * (size - 1))
        loads = [offset + slope * step for step in range(size)]
        leaving, between, returning = Domain.of(loads[:1]), Domain.of(loads[1:-1]), Domain.of(loads[-1:])
        # The model may also say what leaves the root in all, or returns to it.
        totals = [
            ({flow: sign for flow, arc in carriers.items() if arc[end] == root}, sign * load)
            for end, load in enumerate([loads[0], loads[-1]])
            for sign in (1, -1)
        ]
        if all(other in totals for other in others) and all(
            (leaving if tail == root else returning if head == root else between)
            <= capacities.get((tail, head), NOTHING)
            for tail in range(size)
            for head in helpers.heads(tail)
            if head != tail
        ):
            return root, {flow: Witness(tail, slope, offset, head) for flow, (tail, head) in carriers.items()}
    raise Unproved


def _equation(relation: Relation) -> Balance | None:
    match relation:
        case Linear(coefficients, variables, "==", constant):
            return dict(zip(variables, coefficients, strict=True)), constant
        case Definition(target, Sum(coefficients, variables, offset)) if target not in variables:
            return {target: -1, **dict(zip(variables, coefficients, strict=True))}, -offset
    return None


def _capacities(helpers: Helpers, slots: list[int]) -> tuple[dict[Var, Arc], dict[Arc, Domain]]:
    """The arc without which each flow must be 0, and the loads that each such arc can carry."""
    limits: defaultdict[Var, list[int]] = defaultdict(list)
    carriers: dict[Var, Arc] = {}
    for slot in slots:
        inputs = helpers.inputs(helpers.relations[slot])
        if len(inputs.helpers) != 1 or inputs.nodes:
            raise Unproved
        (flow,) = inputs.helpers
        limits[flow].append(slot)
        if any(carriers.setdefault(flow, arc) != arc for arc in inputs.arcs):
            raise Unproved

    @cache
    def allowed(domain: Domain, formulas: tuple[Formula, ...]) -> Domain:
        if domain.size > WIDEST:
            raise Unproved
        values, holds = domain.array(), np.ones(domain.size, bool)
        for formula in formulas:
            holds &= evaluate(formula, {"flow": values}) == 0
        return Domain.of(values[holds].tolist())

    capacities: dict[Arc, Domain] = {}
    for flow, (tail, head) in carriers.items():
        helpers.space.check_time()
        unused, used = (
            allowed(
                helpers.space.domains[flow],
                tuple(helpers.violation(slot, {tail: successor}, {flow: "flow"}) for slot in limits[flow]),
            )
            for successor in (tail, head)
        )
        if tail == head or unused != NOTHING or (tail, head) in capacities:
            raise Unproved
        capacities[tail, head] = used
    return carriers, capacities


def _gains(balances: list[Balance], carriers: dict[Var, Arc]) -> tuple[dict[int, int], list[Balance]]:
    """By how much more leaves each node than enters it; and the equations that say something else."""
    leaving: defaultdict[int, dict[Var, int]] = defaultdict(dict)
    for flow, (tail, head) in carriers.items():
        leaving[tail][flow], leaving[head][flow] = 1, -1
    gains: dict[int, int] = {}
    others = []
    for terms, constant in balances:
        for node, sign in product(carriers[next(iter(terms))], (1, -1)):
            if node not in gains and leaving[node] == {flow: sign * weight for flow, weight in terms.items()}:
                gains[node] = sign * constant
                break
        else:
            others.append((terms, constant))
    return gains, others


def _root_and_slope(gains: dict[int, int], size: int) -> tuple[int, int]:
    """The one node that differs, and the gain at all the others."""
    if not gains:
        raise Unproved
    slope = Counter(gains.values()).most_common(1)[0][0]
    odd = [node for node in range(size) if gains.get(node) != slope]
    if not slope or len(odd) != 1 or gains.get(odd[0]) not in (None, -slope * (size - 1)):
        raise Unproved
    return odd[0], slope
