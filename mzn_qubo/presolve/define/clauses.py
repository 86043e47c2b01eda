"""Replaces an AND or an OR that only one clause uses by a short clause for each of its parts.

`g -> (a and b)` becomes `g -> a` and `g -> b`, and `(c and a) or (not c and b)` becomes `c -> a` and `not c -> b`.
That saves the bit of the AND or OR, penalises each broken part separately, and lets `case_splits` see the equalities.
"""

from __future__ import annotations

from collections import defaultdict

from mzn_qubo.presolve.core import linear
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.define.guards import GUARDS, Literal, comparisons, selection
from mzn_qubo.presolve.reduce.unused import retire
from mzn_qubo.program import Domain, Linear, Var

PARTS = 16
"""If no part compares two variables, a clause is opened only when it has a single AND, of at most so many parts."""

Clause = list[Literal]


def open_clauses(space: Workspace) -> None:
    opener = _Opener(space)
    for slot, row in space.all(Linear) if opener.private else ():
        if opener.private.isdisjoint(row.variables) or space.origins[slot].weight is not None:
            continue
        members = linear.literals(space, row)
        if members and (clauses := opener.opened(members)) != [members]:
            space.remove(slot)
            for clause in clauses:
                space.add(Linear.clause(dict.fromkeys(clause)), space.origins[slot])
    for choice in opener.choices:
        space.restrict(choice[0][0], Domain.union(values for _, values in choice))


class _Opener:
    def __init__(self, space: Workspace) -> None:
        self.space, self.dag, self.reified = space, orient(space), comparisons(space)
        connectives = [v for v, f in self.reified.items() if f.operator == "<=" and space.boolean(f.variables[0])]
        mentions = space.mentions() if connectives else {}
        self.choices: list[list[tuple[Var, Domain]]] = []  # Each is a list of (x, values): x is in one of the sets.
        self.private = {variable for variable in connectives if mentions[variable] == 2}

    def disjuncts(self, variable: Var, truth: bool) -> Clause | None:
        if variable not in self.private:
            return None
        return linear.literals(self.space, self.reified[variable].enforced(truth))

    def conjuncts(self, variable: Var, truth: bool) -> Clause | None:
        opposites = self.disjuncts(variable, not truth)
        return opposites and [(other, not holds) for other, holds in opposites]

    def relates(self, literal: Literal) -> bool:
        comparison = self.reified.get(literal[0])
        return comparison is not None and len(comparison.variables) > 1

    def drop(self, variable: Var) -> None:
        self.private.remove(variable)
        retire(self.space, self.dag[variable], variable, [])

    def opened(self, clause: Clause) -> list[Clause]:
        done, pending = [], [clause]
        while pending:
            flat = self.flattened(pending.pop())
            if (parts := self.split(flat)) is None:
                done.append(flat)
            else:
                pending += parts
        return done

    def flattened(self, clause: Clause) -> Clause:
        flat, pending = [], clause[::-1]
        while pending:
            variable, truth = pending.pop()
            if inner := self.disjuncts(variable, truth):
                self.drop(variable)
                pending += inner
            else:
                flat.append((variable, truth))
        return flat

    def split(self, clause: Clause) -> list[Clause] | None:
        branches = {variable: parts for variable, truth in clause if (parts := self.conjuncts(variable, truth))}
        conjuncts = [part for parts in branches.values() for part in parts]
        if not branches or ((len(branches) > 1 or len(conjuncts) > PARTS) and not any(map(self.relates, conjuncts))):
            return None
        clauses = self.tree([literal for literal in clause if literal[0] not in branches], list(branches.values()))
        for variable in branches if clauses is not None else ():
            self.drop(variable)
        return clauses

    def tree(self, rest: Clause, branches: list[Clause]) -> list[Clause] | None:
        """Clauses for `rest or one of the branches`, if conditions tell the branches apart, as in an else-if chain."""
        if len(rest) > GUARDS:
            return None
        if len(branches) == 1:
            return [[*rest, part] for part in branches[0]]
        if (conditions := self.conditions(branches)) is None:
            return None
        groups: defaultdict[Literal, list[Clause]] = defaultdict(list)
        for condition, parts in zip(conditions, branches, strict=True):
            groups[condition].append([part for part in parts if part != condition])
        self.private.difference_update(variable for variable, _ in groups)
        if not rest:
            self.choices.append([selection(self.space, self.reified, *condition) for condition in groups])
        clauses = [[*rest, *groups]]
        for (variable, truth), group in groups.items():
            if (inner := self.tree([*rest, (variable, not truth)], group)) is None:
                return None
            clauses += inner
        return clauses

    def conditions(self, branches: list[Clause]) -> Clause | None:
        """A literal from each branch, not all the same, such that no two different ones can hold together."""
        readings = []
        for parts in branches:
            selections = ((selection(self.space, self.reified, *part), part) for part in parts)
            readings.append({selector: (part, values) for (selector, values), part in selections})
        for selector in readings[0]:
            if all(selector in reading for reading in readings):
                sets = dict(reading[selector] for reading in readings).values()
                union = Domain.union(sets)
                if len(sets) > 1 and union.size == sum(values.size for values in sets):
                    return [reading[selector][0] for reading in readings]
        return None
