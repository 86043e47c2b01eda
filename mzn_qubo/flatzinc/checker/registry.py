"""The meaning of each predicate, by name and number of arguments."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

Test = Callable[..., Any]
F = TypeVar("F", bound=Test)


@dataclass(frozen=True)
class Rule:
    """`parameters` are kinds, such as `int` and `int[]`. Arrays marked `[n]` have equal lengths.

    `fails` is given only where the negation is not simply `not holds`, because of a tolerance.
    """

    parameters: tuple[str, ...]
    holds: Test
    fails: Test | None = None


class Constants(tuple[Any, ...]):
    """An array with no variable in it, which can keep an index of itself from one check to the next."""

    def rows(self, width: int) -> dict[tuple[Any, ...], int]:
        """Read as a matrix: the place at which each distinct row first comes."""
        known: dict[int, dict[tuple[Any, ...], int]] = self.__dict__.setdefault("_rows", {})
        if width not in known:
            listed = list(zip(*[iter(self)] * width, strict=True))
            known[width] = dict(zip(reversed(listed), reversed(range(len(listed))), strict=True))
        return known[width]


RULES: dict[tuple[str, int], Rule] = {}


def define(names: str, parameters: str, holds: Test, fails: Test | None = None) -> None:
    rule = Rule(tuple(parameters.split()), holds, fails)
    for name in names.split():
        RULES[name, len(rule.parameters)] = rule


def checks(names: str, parameters: str) -> Callable[[F], F]:
    def register(holds: F) -> F:
        define(names, parameters, holds)
        return holds

    return register


def rule_for(predicate: str, arity: int) -> Rule | None:
    """Every predicate P also has P_reif (b <-> P) and P_imp (b -> P), with b as the last argument."""
    if (predicate, arity) in RULES:
        return RULES[predicate, arity]
    stem, _, suffix = predicate.rpartition("_")
    rule = RULES.get((stem, arity - 1))
    if rule is None or suffix not in ("reif", "imp"):
        return None
    holds, fails, parameters = rule.holds, rule.fails, (*rule.parameters, "bool")
    if suffix == "imp":
        return Rule(parameters, lambda *given: not given[-1] or holds(*given[:-1]))
    if fails is not None:
        return Rule(parameters, lambda *given: (holds if given[-1] else fails)(*given[:-1]))
    if arity == 3:  # By far the most common, and twice as fast without the slicing.
        return Rule(parameters, lambda x, y, b: (not holds(x, y)) != b)
    return Rule(parameters, lambda *given: (not holds(*given[:-1])) != given[-1])
