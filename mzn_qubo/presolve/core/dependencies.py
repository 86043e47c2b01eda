"""Tells whether a new definition would close a cycle."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping

from mzn_qubo.program import Function, Var

DESCENDANTS = 1000
"""The most dependent variables to visit. If there are more, a cycle is assumed."""


class Dependencies:
    def __init__(self, functions: Mapping[Var, Function]) -> None:
        self.users: defaultdict[Var, list[Var]] = defaultdict(list)
        for target, function in functions.items():
            self.record(target, function.variables)

    def record(self, target: Var, inputs: Collection[Var]) -> None:
        for variable in inputs:
            self.users[variable].append(target)

    def admit(self, target: Var, inputs: Collection[Var]) -> bool:
        """Whether a variable can be computed from these inputs without closing a cycle. If so, that is recorded."""
        seen, pending = {target}, [target]
        while pending and len(seen) < DESCENDANTS:
            following = set(self.users.get(pending.pop(), ())) - seen
            seen |= following
            pending += following
        if pending or not seen.isdisjoint(inputs):
            return False
        self.record(target, inputs)
        return True
