"""From a sum of products of literals to a graph whose least vertex cover has the least sum.

A literal is true when its vertex is in the cover. A vertex of weight w joined to some literals may
leave the cover just when they all hold, so it adds w - w * product: that is a negative term. A positive
term becomes negative ones by w * a * rest = w * rest - w * (not a) * rest, taking the literals in one
fixed order so that the shorter terms of different products merge.

A negated literal's vertex is joined to its Boolean's, which forces it into the cover when the Boolean
is 0. It outweighs all the terms that use it, so that it never pays to have both. One such vertex
serves every term, and also carries a negative linear coefficient.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from mzn_qubo.wcsp.boolean import check_magnitude
from mzn_qubo.wcsp.ccg.terms import BooleanForm, Term


@dataclass(frozen=True)
class Graph:
    """Its first vertices are the Booleans. Given those, `constant` plus the least cover's weight is the sum."""

    weights: list[int]
    names: list[str | None]
    edges: list[tuple[int, int]]
    constant: int


def composite_graph(form: BooleanForm) -> Graph:
    constant, linear, rewards = _negative_terms(form.terms)
    pull: dict[int, int] = defaultdict(int)
    for term, reward in rewards.items():
        for literal in term:
            pull[literal] += reward
    count = len(form.names)
    weights, edges = [0] * count, list(form.edges)
    names: list[str | None] = list(form.names)
    vertex = {2 * boolean: boolean for boolean in range(count)}
    for boolean in range(count):
        slope = linear[2 * boolean] - linear[2 * boolean + 1]
        constant += linear[2 * boolean + 1]
        negation = max(pull[2 * boolean + 1] + 1 if pull[2 * boolean + 1] else 0, -slope)
        weights[boolean] = slope + negation
        if negation:
            vertex[2 * boolean + 1] = len(weights)
            edges.append((boolean, len(weights)))
            weights.append(negation)
            names.append(f"not {form.names[boolean]}")
            constant -= negation
    for term, reward in rewards.items():
        edges += [(vertex[literal], len(weights)) for literal in term]
        weights.append(reward)
        names.append(None)
        constant -= reward
    check_magnitude(2 * sum(weights) + abs(constant))
    return Graph(weights, names, edges, constant)


def _negative_terms(terms: dict[Term, int]) -> tuple[int, dict[int, int], dict[Term, int]]:
    """The same sum as a constant, a coefficient for each literal, and an amount off for each longer product."""
    by_length: dict[int, dict[Term, int]] = defaultdict(lambda: defaultdict(int))
    for term, coefficient in terms.items():
        by_length[len(term)][term] += coefficient
    rewards: dict[Term, int] = defaultdict(int)
    for length in range(max(by_length, default=0), 1, -1):
        for term, coefficient in by_length[length].items():
            if coefficient > 0:
                rewards[(term[0] ^ 1, *term[1:])] += coefficient
                by_length[length - 1][term[1:]] += coefficient
            elif coefficient < 0:
                rewards[term] -= coefficient
    return by_length[0][()], defaultdict(int, {term[0]: each for term, each in by_length[1].items()}), rewards
