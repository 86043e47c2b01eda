"""Regular constraints, as a chain of defined states.

After a failing transition the chain goes on from a state that can still accept, so the violation counts the
faults in a word, and mending one does not depend on mending those before it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.lowering.core.arguments import INT, INTS, SET, VAR_INTS
from mzn_qubo.lowering.core.builder import Builder, Unsupported
from mzn_qubo.lowering.core.registry import lowers
from mzn_qubo.program import Domain, Forbid, Table, Var


@lowers("qubo_regular", VAR_INTS, INT, SET, INTS, INT, SET)
def regular(
    builder: Builder, xs: Sequence[Var], size: int, symbols: Domain, flat: Sequence[int], start: int, final: Domain
) -> None:
    if len(flat) != size * symbols.size or not symbols.contiguous or not 1 <= start <= size:
        raise Unsupported("takes a range of symbols, a transition for each state and symbol, and a state to start in.")
    delta = builder.shared(flat, (size, symbols), lambda: Table.of([Domain.between(1, size), symbols], flat))
    if delta.low < 0 or delta.high > size:
        raise Unsupported(f"has a transition to a state outside 0..{size}.")
    for x in xs:
        builder.restrict(x, symbols)
    alphabets = [builder.domains[x] for x in xs]
    layers = _live_states(builder, delta, alphabets, start, final)
    state = builder.constant(start)
    for i, x in enumerate(xs):
        key = ("step", layers[i], alphabets[i], layers[i + 1])
        faults, onward = builder.shared(delta, key, partial(_step, delta, *key[1:]))
        if faults.high:
            builder.require(Forbid((state, x), faults))
        if i + 1 < len(xs):
            state = builder.lookup((state, x), onward)


def _live_states(builder: Builder, delta: Table, alphabets: list[Domain], start: int, final: Domain) -> list[Domain]:
    """Before each symbol and after the last, the states that lie on some accepted word."""

    def reached(states: Domain, alphabet: Domain) -> Domain:
        return delta.image((states, alphabet)).without(0)

    def leading(states: Domain, alphabet: Domain, targets: Domain) -> Domain:
        onward = _among(delta.cells_within((states, alphabet)), targets, delta.high).any(axis=1)
        return states if onward.all() else Domain.of_array(states.array()[onward])

    layers = [Domain.between(start, start)]
    for alphabet in alphabets:
        layers.append(builder.shared(delta, (layers[-1], alphabet), partial(reached, layers[-1], alphabet)))
    layers[-1] &= final
    if not layers[-1]:
        raise builder.failure()
    for i in reversed(range(len(alphabets))):
        key = (layers[i], alphabets[i], layers[i + 1])
        layers[i] = builder.shared(delta, key, partial(leading, *key))
    return layers


def _step(delta: Table, states: Domain, alphabet: Domain, targets: Domain) -> tuple[Table, Table]:
    """Which transitions fail, and where each one leads."""
    cells = delta.cells_within((states, alphabet))
    good = _among(cells, targets, delta.high)
    onward = cells.copy()
    # A symbol that no state accepts is read as the first that this one does.
    substitutes = cells[np.arange(states.size), good.argmax(axis=1)]
    for column, fine in zip(onward.T, good.T, strict=True):
        column[~fine] = _commonest(column[fine]) if fine.any() else substitutes[~fine]
    return Table.of([states, alphabet], ~good), Table.of([states, alphabet], onward)


def _among(cells: NDArray[np.int64], states: Domain, last: int) -> NDArray[np.bool_]:
    """Which cells hold one of the states. Both lie within 0..last."""
    wanted = np.zeros(last + 1, np.bool_)
    wanted[states.array()] = True
    return wanted[cells]


def _commonest(states: NDArray[np.int64]) -> int:
    return int(np.bincount(states).argmax())
