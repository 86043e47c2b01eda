"""Chooses which relations define variables, so that each variable has at most one definition and there is no cycle.

A `Definition` *claims* its target. An equation such as x + y = z could define any of its variables that is wide enough.
The search starts from the variables that nothing can define. A relation with one unknown variable left defines it.
When there is no such relation, one more variable is left free. The relations that define nothing stay as constraints.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection

from mzn_qubo.presolve.core import linear
from mzn_qubo.presolve.core.workspace import Dag, Workspace
from mzn_qubo.program import AllDifferent, Circuit, Compare, Definition, Linear, Sum, Var

CYCLE_SAMPLE = 64
"""How many of a cycle's variables are considered for breaking it."""


def orient(space: Workspace) -> Dag:
    """The chosen definitions. Each chosen equation becomes a `Sum`, and each `Sum` not chosen becomes an equation."""
    if space.dag is None:
        claims, equations = _candidates(space)
        dag = _Search(space, claims, equations).run()
        _rewrite(space, dag, claims, equations)
        space.dag = dag
    return space.dag


def _claims(space: Workspace) -> tuple[dict[int, Var], list[int]]:
    """By slot, the variable that a relation says it defines; and the slots of the equalities that name none."""
    claims, undecided = {}, []
    for slot, relation in enumerate(space.relations):
        if type(relation) is Definition:
            function = relation.function
            if type(function) is Sum and function.offset == 1 and len(function.variables) > 1:
                equality = function.equation(relation.target).canonical(space)
                if linear.at_most_one(space, equality):
                    space.replace(slot, equality)  # No member of a one-hot group is the result of the others.
                    continue
            claims[slot] = relation.target
        elif type(relation) is Linear and relation.operator == "==":
            hint = space.origins[slot].defines
            if hint is None or abs(relation.weights().get(hint := space.find(hint), 0)) != 1:
                undecided.append(slot)
            elif len(relation.variables) == 2 or not linear.at_most_one(space, relation):
                claims[slot] = hint
    return claims, undecided


def _candidates(space: Workspace) -> tuple[dict[int, Var], dict[int, list[Var]]]:
    """By slot, the one variable that a relation would define, or the several of which it could define any."""
    successors = space.members(Circuit)
    permuted = {  # For each member of a permutation, the slot of its `AllDifferent`.
        variable: slot
        for slot, group in space.all(AllDifferent)
        if space.values_of(group.variables).size == len(group.variables)
        for variable in group.variables
    }
    domains, relations = space.domains, space.relations
    claims, undecided = _claims(space)

    counts = Counter(claims.values())
    barred = space.distinct() | counts.keys()
    equations: dict[int, list[Var]] = {}
    for slot, target in list(claims.items()):
        plain = counts[target] == 1 and target not in permuted and target not in successors
        if plain and domains[target].size > 1:
            continue
        claim = relations[slot]
        assert isinstance(claim, Definition | Linear)
        form = claim.function if isinstance(claim, Definition) else claim
        if not isinstance(form, Sum | Linear):
            if target in successors or domains[target].fixed:
                del claims[slot]
            continue
        others = _results(space, form.equation(target) if isinstance(form, Sum) else form, barred)
        # A permutation is best moved by swaps, so if the equation can define another variable, it does.
        yields = target in permuted and (
            (bool(others) and len(claim.variables) == 2)
            or any(permuted.get(v) == permuted[target] for v in claim.variables if v != target)
        )
        if yields or target in successors:
            del claims[slot]
            equations[slot] = others
        elif counts[target] > 1:
            del claims[slot]
            equations[slot] = [target, *others]
    for slot in undecided:
        equality = relations[slot]
        assert isinstance(equality, Linear)
        equations[slot] = _results(space, equality, barred)
    return claims, equations


def _results(space: Workspace, equality: Linear, barred: Collection[Var]) -> list[Var]:
    """The variables that an equation may define, the best first: those with at least half the widest term's range."""
    domains, decisions = space.domains, space.program.decisions
    widths = {v: abs(c) * (domains[v].high - domains[v].low) for c, v in equality.terms()}
    needed = max(widths.values()) / 2
    if len(widths) > 2:
        needed = max(needed, 2)  # A single Boolean cannot make up for many other terms.
    results = [v for c, v in equality.terms() if abs(c) == 1 and v not in barred and widths[v] >= needed]
    return sorted(results, key=lambda v: (v in decisions, -widths[v], -v))


class _Search:
    def __init__(self, space: Workspace, claims: dict[int, Var], equations: dict[int, list[Var]]) -> None:
        self.space, self.claims, self.equations = space, claims, equations
        self.unknown = set(claims.values()).union(*equations.values())
        self.dag: Dag = {}
        self.waiting: dict[int, set[Var]] = {}
        self.watchers: defaultdict[Var, list[int]] = defaultdict(list)
        self.ready: list[int] = []
        for slot in (*self._in_order(), *(slot for slot, results in equations.items() if results)):
            relation = space.relations[slot]
            assert relation is not None
            variables = relation.variables
            if slot in claims and isinstance(relation, Definition) and relation.target in variables[1:]:
                continue
            waiting = self.waiting[slot] = self.unknown.intersection(variables)
            for variable in waiting:
                self.watchers[variable].append(slot)
            if len(waiting) == 1:
                self.ready.append(slot)

    def _in_order(self) -> list[int]:
        """Most definitions follow those of their inputs, and need no bookkeeping. Returns the slots of the rest."""
        relations, unknown, rest = self.space.relations, self.unknown, []
        for slot, target in self.claims.items():
            claim = relations[slot]
            if type(claim) is Definition and target in unknown and unknown.isdisjoint(claim.function.variables):
                unknown.remove(target)
                self.dag[target] = slot
            else:
                rest.append(slot)
        return rest

    def run(self) -> Dag:
        self._drain()
        if not self.unknown:
            return self.dag
        favourites: dict[Var, None] = {}
        for results in self.equations.values():
            favourites.update(dict.fromkeys([v for v in results if v not in favourites][:1]))
        claimed = set(self.claims.values())
        space = self.space
        decisions, names = space.program.decisions, space.program.names
        for variable in sorted(
            self.unknown - claimed,
            key=lambda v: (v in favourites, v not in decisions, names[v] is None, space.domains[v].size, v),
        ):
            self._free(variable)
        if self.unknown:
            self._break_cycles()
        return self.dag

    def _know(self, variable: Var) -> None:
        self.unknown.remove(variable)
        for slot in self.watchers.get(variable, ()):
            waiting = self.waiting[slot]
            waiting.remove(variable)
            if len(waiting) == 1:
                self.ready.append(slot)

    def _drain(self) -> None:
        for slot in self.ready:  # It grows meanwhile.
            if self.waiting[slot]:
                (last,) = self.waiting[slot]
                if self.claims.get(slot) == last or last in self.equations.get(slot, ()):
                    self.dag[last] = slot
                    self._know(last)
        self.ready.clear()

    def _free(self, variable: Var) -> None:
        if variable in self.unknown:
            self._know(variable)
            self._drain()

    def _break_cycles(self) -> None:
        """Follow inputs until a variable repeats. Of that cycle, leave free the one most likely to be a decision."""
        program = self.space.program
        claim_of = {target: slot for slot, target in self.claims.items() if slot in self.waiting}

        def rank(variable: Var) -> tuple[bool, bool, bool, Var]:
            claim = self.space.relations[claim_of[variable]]
            indicator = isinstance(claim, Definition) and isinstance(claim.function, Compare)
            return variable not in program.decisions, indicator, program.names[variable] is None, variable

        for variable in sorted(self.unknown - claim_of.keys()):
            self._free(variable)
        for start in sorted(self.unknown):
            path, places = [start], {start: 0}
            while path:
                if path[-1] not in self.unknown:
                    del places[path.pop()]
                    continue
                following = next(v for v in self.waiting[claim_of[path[-1]]] if v != path[-1])
                if following not in places:
                    places[following] = len(path)
                    path.append(following)
                    continue
                cycle = path[max(places[following], len(path) - CYCLE_SAMPLE) :]
                chosen = min((v for v in cycle if v in self.unknown), key=rank)
                self._free(chosen)
                while chosen in places:
                    del places[path.pop()]


def _rewrite(space: Workspace, dag: Dag, claims: dict[int, Var], equations: dict[int, list[Var]]) -> None:
    defined = {slot: target for target, slot in dag.items()}
    for slot in (*claims, *equations):
        relation, target = space.relations[slot], defined.get(slot)
        if type(relation) is Definition:
            if relation.target == target or not isinstance(relation.function, Sum):
                continue
            relation = relation.function.equation(relation.target).canonical(space)
            space.rewrite(slot, relation)
        if target is not None:
            assert isinstance(relation, Linear)
            space.rewrite(slot, Definition(target, relation.solved(target)))
            space.dirty[slot] = 1
