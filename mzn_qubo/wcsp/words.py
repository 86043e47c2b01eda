"""A file of numbers between white space, read in order, with each one's line at hand for messages."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence

from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc.literals import abridged

_INTEGER = re.compile(r"[-+]?[0-9]{1,40}")
_INTEGERS = re.compile(r"(?:[-+]?[0-9]{1,40} )*")


def is_integer(word: str) -> bool:
    return _INTEGER.fullmatch(word) is not None


class Words:
    """`lines` has the words of each line of the file, and none for a comment."""

    def __init__(self, lines: Sequence[Sequence[str]], source: str) -> None:
        self.source = source
        self.words: list[str] = []
        self.place = 0
        self._starts: list[int] = []
        for line in lines:
            self._starts.append(len(self.words))
            self.words += line

    @property
    def left(self) -> int:
        return len(self.words) - self.place

    def line(self, place: int) -> int:
        return max(1, bisect_right(self._starts, min(place, len(self.words) - 1)))

    def error(self, message: str, place: int) -> QuboError:
        return QuboError(f"{self.source}:{self.line(place)}: {message}")

    def truncated(self, what: str) -> QuboError:
        return self.error(f"the file is truncated: it ends before the end of {what}. Fetch it again.", len(self.words))

    def peek(self) -> str:
        return self.words[self.place] if self.left else ""

    def integer(self, what: str) -> int:
        return self.integers(1, what)[0]

    def integers(self, count: int, what: str) -> list[int]:
        start = self.place
        taken = self.words[start : start + count]
        # Python's int() also takes underscores and the digits of other scripts.
        if taken and not _INTEGERS.fullmatch(" ".join(taken) + " "):
            place, word = next(each for each in enumerate(taken, start) if not is_integer(each[1]))
            raise self.error(f"expected an integer in {what}, but found `{abridged(word)}`.", place)
        if len(taken) < count:
            raise self.truncated(what)
        self.place += count
        return list(map(int, taken))
