"""The factored pieces that penalties are sums of. Each takes little space until it is expanded."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.qubo.algebra.form import Bits, Form

_NUMPY_PAYS = 40
"""Monomials in one term, below which plain loops are faster than NumPy's calls."""


class Sink(Protocol):
    """Collects monomials. A bit paired with itself is a linear term."""

    def constant(self, value: int) -> None: ...

    def monomial(self, first: int, second: int, coefficient: int) -> None: ...

    def block(
        self, firsts: NDArray[np.int32], seconds: NDArray[np.int32], coefficients: NDArray[np.float64]
    ) -> None: ...


class Term(Protocol):
    @property
    def size(self) -> int:
        """At most how many monomials it expands to."""

    @property
    def work(self) -> int:
        """How many numbers it holds that are its own."""

    def at(self, bits: Bits) -> int: ...

    def expand(self, sink: Sink) -> None: ...


def _arrays(form: Form) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    return np.array(list(form.coefficients), np.int32), np.array(list(form.coefficients.values()), np.float64)


@dataclass(frozen=True, slots=True)
class Parabola:
    """(square * form^2 + linear * form) / 2. The two factors have the same parity, so it is an integer."""

    form: Form
    square: int
    linear: int

    @property
    def size(self) -> int:
        return len(self.form) * (len(self.form) + 1) // 2 if self.square else len(self.form)

    @property
    def work(self) -> int:
        return len(self.form)

    def _of(self, value: int) -> int:
        return (self.square * value + self.linear) * value // 2

    def at(self, bits: Bits) -> int:
        return self._of(self.form.at(bits))

    def expand(self, sink: Sink) -> None:
        items = list(self.form.coefficients.items())
        at_zero = self._of(self.form.constant)
        sink.constant(at_zero)
        for bit, coefficient in items:
            sink.monomial(bit, bit, self._of(self.form.constant + coefficient) - at_zero)
        if not self.square:
            return
        if self.size < _NUMPY_PAYS:
            for place, (bit, coefficient) in enumerate(items):
                for other, other_coefficient in items[:place]:
                    sink.monomial(other, bit, self.square * coefficient * other_coefficient)
        else:
            bits, coefficients = _arrays(self.form)
            left, right = np.triu_indices(len(items), 1)
            sink.block(bits[left], bits[right], self.square * coefficients[left] * coefficients[right])


def affine(form: Form) -> Parabola:
    return Parabola(form, 0, 2)


def square(form: Form, scale: int = 1) -> Parabola:
    """form^2: zero only where the form is 0."""
    return Parabola(form, 2 * scale, 0)


def triangle(form: Form, scale: int = 1) -> Parabola:
    """form (form - 1) / 2: zero where the form is 0 or 1, and positive at every other integer."""
    return Parabola(form, scale, -scale)


@dataclass(frozen=True, slots=True)
class Times:
    """The product of two forms."""

    left: Form
    right: Form

    @property
    def size(self) -> int:
        return (len(self.left) + 1) * (len(self.right) + 1)

    @property
    def work(self) -> int:
        return len(self.left) + len(self.right)

    def at(self, bits: Bits) -> int:
        return self.left.at(bits) * self.right.at(bits)

    def expand(self, sink: Sink) -> None:
        sink.constant(self.left.constant * self.right.constant)
        for form, scale in ((self.left, self.right.constant), (self.right, self.left.constant)):
            if scale:
                for bit, coefficient in form.coefficients.items():
                    sink.monomial(bit, bit, scale * coefficient)
        if self.size < _NUMPY_PAYS:
            for bit, coefficient in self.left.coefficients.items():
                for other, other_coefficient in self.right.coefficients.items():
                    sink.monomial(bit, other, coefficient * other_coefficient)
        else:
            (firsts, left), (seconds, right) = _arrays(self.left), _arrays(self.right)
            sink.block(firsts.repeat(len(seconds)), np.tile(seconds, len(firsts)), np.outer(left, right).ravel())


@dataclass(frozen=True, slots=True, eq=False)
class Pattern:
    """Monomials between two runs of bits, each counted from its start. Many terms share one."""

    firsts: NDArray[np.int32]
    seconds: NDArray[np.int32]
    coefficients: NDArray[np.int64]

    @staticmethod
    def of(cells: NDArray[np.int64]) -> Pattern:
        firsts, seconds = np.nonzero(cells)
        return Pattern(firsts.astype(np.int32), seconds.astype(np.int32), cells[firsts, seconds])


@dataclass(frozen=True, slots=True)
class Stamp:
    """A multiple of a pattern, between the runs of bits that start at `first` and at `second`."""

    pattern: Pattern
    first: int
    second: int
    scale: int = 1

    @property
    def size(self) -> int:
        return len(self.pattern.coefficients)

    @property
    def work(self) -> int:
        return 0

    def at(self, bits: Bits) -> int:
        pattern = self.pattern
        cells = zip(pattern.firsts.tolist(), pattern.seconds.tolist(), pattern.coefficients.tolist(), strict=True)
        return self.scale * sum(int(cell) for i, j, cell in cells if bits[self.first + i] and bits[self.second + j])

    def expand(self, sink: Sink) -> None:
        pattern = self.pattern
        coefficients = pattern.coefficients.astype(np.float64) * np.float64(self.scale)
        sink.block(pattern.firsts + self.first, pattern.seconds + self.second, coefficients)
