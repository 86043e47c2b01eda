"""Runs the annealer for a budget of work, with some of its parts switched off or spoiled."""

from math import inf
from statistics import median
from unittest.mock import patch

from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.qubo import encode
from mzn_qubo.samplers.anneal import annealer
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.policy import portfolio

SEEDS = range(3)


def reached(program, millions):
    """The median objective after some millions of units of work. That of no solution is infinite."""
    qubo, results = encode(program, Options()), []
    for seed in SEEDS:
        sampler = annealer.Annealer(qubo, Options(seed=seed), Monitor())
        sampler.round = millions * 1e6
        samples = []
        while sampler.work < millions * 1e6 and not (samples and program.objective is None):
            samples += [sample for sample in sampler.sample() if not sample.violation]
            sampler.round = millions * 1e6 - sampler.work
        assert not any(program.broken(sample.values) for sample in samples)
        results.append(min((sample.objective for sample in samples), default=inf))
    return median(results)


def assert_needed(breaking, program, millions, goal):
    """The search reaches the goal, and no longer does once it is broken, which shows that the test can fail."""
    assert reached(program, millions) <= goal
    with breaking:
        assert reached(program, millions) > goal, "the problem has become too easy to guard this part"


def members(keep):
    """Keep only some members of the portfolio, by name."""
    choose = annealer.choose_portfolio
    return patch.object(annealer, "choose_portfolio", lambda *given: [m for m in choose(*given) if keep(m.name)])


def moves(keep):
    """Keep only some neighbourhoods, by the name of their move and the repairs that may follow it."""
    offer = portfolio.neighbourhoods

    def kept(*given):
        return [(move, repairs) for move, repairs in offer(*given) if keep(type(move).__name__, repairs)]

    return patch.object(portfolio, "neighbourhoods", kept)


def overriding(engine, **methods):
    """Replace some methods of an engine's class. Each replacement gets the original as its first argument."""
    base = getattr(kernel, engine)

    def bound(name):
        return lambda self, *given: methods[name](getattr(base, name).__get__(self), *given)

    return patch.object(kernel, engine, type(engine, (base,), {name: bound(name) for name in methods}))
