"""A weighted CSP as a sum of products of Boolean literals.

On valid codes the sum is the cost. On others it is at least `top`, or else edges rule them out.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, combinations, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.errors import QuboError
from mzn_qubo.wcsp.boolean import TERMS, check_magnitude, too_large
from mzn_qubo.wcsp.ccg.encodings import Basis, Code
from mzn_qubo.wcsp.network import Factor, Network

Term = tuple[int, ...]
"""Literals in the order of their Booleans: 2b is Boolean b, and 2b + 1 its negation."""

LARGEST_DOMAIN = 1024

MULTIPLIED_OUT = 16
"""A factor with at most this many products is always multiplied out, so that its terms merge with others."""


@dataclass
class BooleanForm:
    names: list[str] = field(default_factory=list)
    codes: dict[int, tuple[int, Code]] = field(default_factory=dict)  # A variable's first Boolean, and its code.
    terms: dict[Term, int] = field(default_factory=lambda: defaultdict(int))
    edges: list[tuple[int, int]] = field(default_factory=list)  # Pairs of Booleans that are never both 0.


def boolean_form(network: Network, encoding: Callable[[int], Code]) -> BooleanForm:
    form, code_of = BooleanForm(), cache(encoding)
    for variable, size in enumerate(network.sizes):
        name = network.name(variable)
        if size > LARGEST_DOMAIN:
            raise QuboError(
                f"{name} has {size:,} values, too many for --formulation ccg (limit {LARGEST_DOMAIN:,}).\n"
                "Use --formulation auto."
            )
        if size > 1:
            form.codes[variable] = (len(form.names), code_of(size))
            width = len(code_of(size).worth)
            form.names += [f"{name}.{place}" for place in range(width)] if width > 1 else [name]
    listed = _choose_forms(network, form)
    bases = cache(lambda code: code.basis())
    gains: dict[int, int] = defaultdict(int)
    for factor, by_rows in zip(network.factors, listed, strict=True):
        codes = [form.codes[variable] for variable in factor.scope]
        if by_rows:
            terms = _row_terms(factor, codes)
        else:
            terms = _multiplied_out(network.cells(factor), [(start, bases(code)) for start, code in codes])
        gain = 0
        for term, coefficient in terms:
            form.terms[term] += coefficient
            gain -= min(coefficient, 0)
        for variable in factor.scope:
            gains[variable] += gain
    for variable, (start, code) in form.codes.items():
        _keep_valid(form, start, code, network.top, gains[variable])
    return form


def _choose_forms(network: Network, form: BooleanForm) -> list[bool]:
    """For each factor, whether a term for each listed row is smaller than its polynomial, as for a long clause."""
    total = 0
    for variable, (_, code) in form.codes.items():
        if (total := total + (math.comb(code.size, 2) if code.exclusive or code.one_hot else 0)) > TERMS:
            raise too_large("--formulation ccg", "terms", network.name(variable))
    choices = []
    for factor in network.factors:
        codes = [form.codes[variable][1] for variable in factor.scope]
        products = math.prod(code.products for code in codes)
        # A row's term takes up to a vertex for each literal, and the value 0 has the most.
        spelled = [code.literals(0) for code in codes]
        by_rows = math.inf if None in spelled else len(factor.costs) * sum(len(each or ()) for each in spelled)
        choices.append(products > max(MULTIPLIED_OUT, by_rows))
        if (total := total + int(min(products, by_rows))) > TERMS:
            raise too_large("--formulation ccg with this --ccg-encoding", "terms", network.describe(factor.origin))
    return choices


def _term(start: int, literals: Iterable[tuple[int, bool]]) -> Term:
    return tuple(2 * (start + place) + (not value) for place, value in literals)


def _row_terms(factor: Factor, codes: Sequence[tuple[int, Code]]) -> Iterable[tuple[Term, int]]:
    yield (), int(factor.default)
    for row, cost in factor.costs.items():
        parts = (_term(start, code.literals(value) or ()) for (start, code), value in zip(codes, row, strict=True))
        yield tuple(chain.from_iterable(parts)), int(cost - factor.default)


def _multiplied_out(cells: NDArray[Any], bases: Sequence[tuple[int, Basis]]) -> Iterable[tuple[Term, int]]:
    check_magnitude(int(cells.max()) * math.prod(int(abs(matrix).sum(axis=1).max()) for _, (_, matrix) in bases))
    for _, (_, matrix) in bases:
        cells = np.tensordot(cells, matrix, axes=(0, 1))  # Each turn takes the first axis and adds a last.
    axes = [[tuple(2 * (start + place) for place in each) for each in products] for start, (products, _) in bases]
    return ((sum(parts, ()), c) for parts, c in zip(product(*axes), cells.ravel().tolist(), strict=True) if c)


def _keep_valid(form: BooleanForm, start: int, code: Code, top: int, gain: int) -> None:
    """`gain` is the most that the variable's factors can fall below zero."""
    booleans = range(start, start + len(code.worth))
    if code.exclusive:
        form.edges += combinations(booleans, 2)
    for literals in code.unused():
        form.terms[_term(start, literals)] += top
    if code.one_hot:
        # weight * (sum of X - 1)^2
        weight = top + gain
        form.terms[()] += weight
        for boolean in booleans:
            form.terms[(2 * boolean,)] -= weight
        for first, second in combinations(booleans, 2):
            form.terms[2 * first, 2 * second] += 2 * weight
