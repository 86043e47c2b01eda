"""Exact minimisation of small QUBOs by eliminating one bit at a time, and the laws checked with it."""

from __future__ import annotations

import random
from collections.abc import Mapping

import numpy as np

from mzn_qubo.options import Options
from mzn_qubo.program import Program
from mzn_qubo.program.relation import BOTH
from mzn_qubo.qubo import Qubo, encode
from mzn_qubo.qubo.matrix.expansion import Monomials
from tests.random_programs import states

ENCODINGS = ("auto", "compact", "one-hot", "domain-wall", "binary", "unary")
WIDEST = 17


class TooWideError(Exception):
    """Eliminating a bit would need a table over more than `WIDEST` others."""


class Polynomial:
    def __init__(self, terms: list[tuple[int, int, float]], constant: float) -> None:
        self.terms, self.constant = terms, constant

    @staticmethod
    def of_penalties(penalties) -> Polynomial:
        expanded = Monomials([penalty.terms for penalty in penalties])
        terms = zip(expanded.rows.tolist(), expanded.columns.tolist(), expanded.coefficients.tolist(), strict=True)
        return Polynomial(list(terms), expanded.constants.sum())

    @staticmethod
    def of_matrix(matrix) -> Polynomial:
        terms = list(zip(matrix.rows.tolist(), matrix.columns.tolist(), matrix.quadratic.tolist(), strict=True))
        return Polynomial(terms + [(i, i, c) for i, c in enumerate(matrix.linear.tolist())], matrix.offset)

    def minimum(self, kept: tuple[int, ...] = (), fixed: Mapping[int, int] | None = None) -> np.ndarray:
        """The least value over the other bits, with an axis for each kept one."""
        fixed = fixed or {}
        factors: dict[frozenset[int], np.ndarray] = {frozenset(): np.array(float(self.constant))}
        for i, j, coefficient in self.terms:
            if fixed.get(i, 1) and fixed.get(j, 1):
                scope = frozenset((i, j)).difference(fixed)
                factors.setdefault(scope, np.zeros((2,) * len(scope)))[(1,) * len(scope)] += coefficient
        neighbours: dict[int, set[int]] = {}
        for scope in factors:
            for bit in scope:
                neighbours.setdefault(bit, set()).update(scope)
        waiting = set(neighbours).difference(kept)
        while waiting:
            bit = min(waiting, key=lambda bit: (len(neighbours[bit]), bit))
            waiting.remove(bit)
            axes = sorted(neighbours.pop(bit))
            table = _join([(scope, factors.pop(scope)) for scope in list(factors) if bit in scope], axes)
            rest = frozenset(axes) - {bit}
            factors[rest] = factors.get(rest, 0) + table.min(axis=axes.index(bit))
            for other in rest:
                neighbours[other] = (neighbours[other] | rest) - {bit}
        return _join(list(factors.items()), sorted(kept))


def _join(factors: list[tuple[frozenset[int], np.ndarray]], axes: list[int]) -> np.ndarray:
    if len(axes) > WIDEST:
        raise TooWideError
    total = np.zeros((2,) * len(axes))
    for scope, table in factors:
        total += np.reshape(table, [1 + (axis in scope) for axis in axes])
    return total


def register_bits(qubo: Qubo, variables) -> tuple[int, ...]:
    """The bits that spell these variables, and those of any position matrix."""
    registers = [qubo.assembly.scope.registers.get(variable) for variable in variables]
    bits = [held.start + place for held in registers if held for place in range(held.code.width)]
    return tuple(sorted(bits + [bit for tour in qubo.assembly.tours.values() for row in tour.steps for bit in row]))


def cost(program: Program, values) -> int:
    return program.objective.value(values) if program.objective else 0


def assert_never_negative(qubo: Qubo) -> None:
    for penalty in qubo.assembly.weighted:
        assert Polynomial.of_penalties([penalty]).minimum() >= 0, penalty.relation


def assert_zero_exactly_at_solutions(qubo: Qubo) -> None:
    """On every setting of the registers, valid codes or not, at the best ancillas.

    A defined variable that can do harm on one side only may err on that side, so its register counts as an ancilla.
    """
    program, scope = qubo.program, qubo.assembly.scope
    free = set(program.free_variables())
    registers = {v: held for v, held in scope.registers.items() if v in free or scope.usage.harms[v] == BOTH}
    kept = register_bits(qubo, registers)
    least = Polynomial.of_penalties(qubo.assembly.weighted).minimum(kept)
    found = set()
    for setting in np.argwhere(least == 0):
        bits = np.zeros(qubo.bits, dtype=int)
        bits[list(kept)] = setting
        values = qubo.decode(bits)
        assert all(held.code.form(held.start).at(bits) == values[v] for v, held in registers.items())
        found.add(tuple(values))
    assert found == {tuple(values) for values in states(program) if not program.broken(values)}


def assert_ground_states_are_optima(qubo: Qubo) -> None:
    program = qubo.program
    costs = [cost(program, values) for values in states(program) if not program.broken(values)]
    if not costs:
        return
    kept = register_bits(qubo, program.free_variables())
    least = Polynomial.of_matrix(qubo.expand()).minimum(kept)
    assert least.min() == min(costs)
    for setting in np.argwhere(least == least.min()):
        bits = np.zeros(qubo.bits, dtype=int)
        bits[list(kept)] = setting
        values = qubo.decode(bits)
        assert not program.broken(values)
        assert cost(program, values) == min(costs)


def assert_one_energy(qubo: Qubo, values) -> None:
    bits = qubo.lift(values)
    wanted = [penalty.energy(penalty.relation.violation(values)) for penalty in qubo.penalties]
    wanted += [0] * len(qubo.validities)
    found = [penalty.value(bits) for penalty in qubo.assembly.weighted]
    assert qubo.energies(bits)[0].tolist() == found
    for penalty, value, energy in zip(qubo.assembly.weighted, found, wanted, strict=True):
        assert (value > 0) == (energy > 0) if penalty.split else value == energy
    assert qubo.objectives(bits)[0] == cost(qubo.program, values)
    assert qubo.decode(bits) == list(values)


def assert_exact(program: Program, sparse: bool = False, **options) -> Qubo:
    qubo = encode(program, Options(**options), sparse)
    assert_never_negative(qubo)
    assert_zero_exactly_at_solutions(qubo)
    assert_ground_states_are_optima(qubo)
    return qubo


def checked(program, **options):
    """The QUBO, after both laws have been checked on it."""
    qubo = assert_exact(program, **options)
    every = list(states(program))
    for values in random.Random(0).sample(every, min(len(every), 40)):
        assert_one_energy(qubo, values)
    return qubo
