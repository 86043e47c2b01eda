"""Four ways to spell a variable of d values in Boolean variables, which are 1 when their vertex is in the cover."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

Literals = list[tuple[int, bool]]
"""Places among a variable's own Booleans, each with the value that it must have."""

Basis = tuple[list[tuple[int, ...]], NDArray[Any]]
"""Products of places, and a matrix that takes a cost for each value to a coefficient for each product."""


class Code(ABC):
    """On a valid code, the value is `offset` plus the `worth` of each Boolean that is 1."""

    offset = 0
    exclusive = False  # At most one Boolean is 0, which edges between them all ensure.
    one_hot = False  # Exactly one Boolean is 1, which a penalty ensures.

    def __init__(self, size: int) -> None:
        self.size = size

    @property
    @abstractmethod
    def worth(self) -> list[int]: ...

    @property
    def products(self) -> int:
        """The length of `basis`, known before it is built."""
        return self.size

    @abstractmethod
    def basis(self) -> Basis: ...

    def literals(self, value: int) -> Literals | None:
        """A conjunction that, on valid codes, holds at just this value. None if there is none."""
        return None

    def unused(self) -> list[Literals]:
        """Conjunctions that together cover the codes to be penalised."""
        return []


class Clique(Code):
    """d - 1 Booleans. All are 1 for the value 0, and the y-th alone is 0 for the value y.

    On such codes, f(Y) = f(0) + the sum of (f(y) - f(0)) * (1 - X_y), which is linear.
    """

    exclusive = True

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.offset = comb(size, 2)

    @property
    def worth(self) -> list[int]:
        return [-value for value in range(1, self.size)]

    def basis(self) -> Basis:
        matrix = -np.eye(self.size, dtype=np.int64)
        matrix[0], matrix[:, 0], matrix[0, 0] = 1, 1, 2 - self.size
        return [(), *((place,) for place in range(self.size - 1))], matrix

    def literals(self, value: int) -> Literals:
        return [(value - 1, False)] if value else [(place, True) for place in range(self.size - 1)]


class BinaryNumber(Code):
    """The ceil(log2 d) digits of the value. Codes of d and more are penalised."""

    @property
    def worth(self) -> list[int]:
        return [1 << place for place in range((self.size - 1).bit_length())]

    @property
    def products(self) -> int:
        return 1 << len(self.worth)

    def basis(self) -> Basis:
        places = range(len(self.worth))
        matrix: NDArray[Any] = np.ones((1, 1), dtype=np.int64)
        for _ in places:
            matrix = np.kron(matrix, np.array([[1, 0], [-1, 1]]))
        products = [tuple(place for place in places if code >> place & 1) for code in range(self.products)]
        return products, matrix[:, : self.size]

    def literals(self, value: int) -> Literals:
        return [(place, bool(value >> place & 1)) for place in range(len(self.worth))]

    def unused(self) -> list[Literals]:
        # A code is too great if it has a 1 for one of the last value's zeros, and its ones above that.
        last = self.literals(self.size - 1)
        return [[(place, True), *(high for high in last[place:] if high[1])] for place, one in last if not one]


class Direct(Code):
    """d Booleans, of which the value's alone is 1."""

    one_hot = True

    @property
    def worth(self) -> list[int]:
        return list(range(self.size))

    def basis(self) -> Basis:
        return [(place,) for place in range(self.size)], np.eye(self.size, dtype=np.int64)

    def literals(self, value: int) -> Literals:
        return [(value, True)]


class HighDegree(Code):
    """d - 1 Booleans, and the value is how many are 1. A cost is a polynomial of degree d - 1 in that count.

    In Newton's form it is the sum over k of the k-th difference of f times C(Y, k), and C(Y, k) is the
    sum of all products of k Booleans. So its coefficients are integers, unlike those of the powers of Y.
    """

    @property
    def worth(self) -> list[int]:
        return [1] * (self.size - 1)

    @property
    def products(self) -> int:
        return 1 << min(self.size - 1, 64)

    def basis(self) -> Basis:
        values = range(self.size)
        products = [product for k in values for product in combinations(range(self.size - 1), k)]
        differences = np.array([[(-1) ** ((k + j) % 2) * comb(k, j) for j in values] for k in values], dtype=np.int64)
        return products, differences[list(map(len, products))]


def _unless_boolean(code: type[Code]) -> Callable[[int], Code]:
    return lambda size: BinaryNumber(size) if size == 2 else code(size)


ENCODINGS: dict[str, Callable[[int], Code]] = {
    "clique": _unless_boolean(Clique),
    "polynomial": _unless_boolean(HighDegree),
    "binary": BinaryNumber,
    "direct": Direct,
}
