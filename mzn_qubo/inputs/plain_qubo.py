"""A QUBO or an Ising model, read from a file, as a `Problem`. Its solutions are any bits, and their energy."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo import limits
from mzn_qubo.inputs.matrix_files import parse
from mzn_qubo.program import BOOLEAN, INFINITY, Lookup, Origin, Program, Solution, Sum, Table, Values, Var

_SCALES = (1, 2, 4, 8, *(4 * 10**digits for digits in range(1, 10)))
"""What may make every coefficient whole: a program has only integers."""


@dataclass(frozen=True)
class PlainQubo:
    """The program's variable i is the bit of `labels[i]`. Its objective is (energy - offset) * scale."""

    bqm: Any
    labels: list[Any]
    program: Program
    scale: float
    offset: float
    format: str
    text: str
    maximising: bool = False
    verbatim: bool = True

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(range(len(self.labels)))

    def check(self, values: Values) -> Solution:
        """The energy is that of the file's own coefficients."""
        lowest = min(self.bqm.vartype.value)
        sample = [1 if values[bit] else lowest for bit in self.variables]
        energy = float(self.bqm.energy(dict(zip(self.labels, sample, strict=True))))
        shown = int(energy) if energy.is_integer() else energy
        if self.labels == list(self.variables):
            return Solution(f"x = {sample};\nenergy = {shown};\n", {"x": sample, "energy": shown}, shown)
        named = dict(zip(map(str, self.labels), sample, strict=True))
        return Solution(f"x = {named};\nenergy = {shown};\n", {"x": named, "energy": shown}, shown)

    def limit(self, bound: float) -> int:
        steps = (bound - self.offset) * self.scale
        return math.floor(max(-INFINITY, min(steps + min(abs(steps) * 1e-14, 0.25), INFINITY)))

    def describe(self, origin: Origin) -> str:
        return f"the {origin.kind}"


def load(text: str, format: str, name: str) -> PlainQubo:
    bqm = parse(text, format, name)
    numbers = list(range(bqm.num_variables))
    labels = numbers if set(bqm.variables) == set(numbers) else list(bqm.variables)
    linear, (rows, columns, biases), offset = bqm.change_vartype("BINARY", inplace=False).to_numpy_vectors(labels)
    coefficients = np.concatenate([linear, biases]).astype(float)
    scale, exact = _scale(coefficients)
    whole = np.rint(coefficients * scale).astype(np.int64).tolist()

    program = Program([BOOLEAN] * len(labels), [f"x[{label}]" for label in labels], origin=Origin("coupler"))
    terms = {bit: bias for bit, bias in enumerate(whole[: len(labels)]) if bias}
    both = Table.of([BOOLEAN, BOOLEAN], [[0, 0], [0, 1]])
    for row, column, bias in zip(rows.tolist(), columns.tolist(), whole[len(labels) :], strict=True):
        if bias:
            product = program.variable(BOOLEAN)
            program.define(product, Lookup((min(row, column), max(row, column)), both))
            terms[product] = bias
    program.objective = Sum(tuple(terms.values()), tuple(terms))
    if not exact:
        program.approximations = (f"the coefficients were rounded to multiples of {1 / scale:.3g}.",)
    return PlainQubo(bqm, labels, program, scale, float(offset), format, text)


def _scale(coefficients: NDArray[np.float64]) -> tuple[float, bool]:
    """What to multiply by, and whether that leaves nothing to round but the error of writing decimals in binary."""
    total = float(np.abs(coefficients).sum())
    for scale in _SCALES:
        scaled = coefficients * scale
        if total * scale <= limits.EXACT_FLOAT and (np.rint(scaled) / scale == coefficients).all():
            return scale, True
    return 2**40 / total, False
