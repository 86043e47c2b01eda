"""A program while presolve works on it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from itertools import chain
from typing import Any, TypeVar, cast

from mzn_qubo.program import (
    AllDifferent,
    Circuit,
    Definition,
    Domain,
    Function,
    Origin,
    Program,
    Relation,
    Store,
    Sum,
    Var,
)

Kind = TypeVar("Kind")
Index = TypeVar("Index")
Source = TypeVar("Source")

Dag = dict[Var, int]
"""The slot that defines each defined variable, inputs before their users. All other slots are constraints."""


class Workspace(Store):
    """Here a `Definition` is only a constraint, until `orientation.orient` picks those that define.

    A pass finds the workspace *settled*: no relation mentions a substituted variable, and each is
    simplified. It queues its changes, and `propagation.propagate` settles them.
    """

    relations: list[Relation | None]

    def __init__(self, program: Program, keep_all: bool = True) -> None:
        self.program = program.copy()
        super().__init__(self.program.domains, [], [[] for _ in program.domains])
        self.keep_all = keep_all  # Whether every solution must survive, or only a best one.
        self.objective = program.objective
        self.origins: list[Origin] = []
        self.aliases: dict[Var, Var] = {}
        self.substituted = {definition.target for definition in program.substitutions}
        # Variables whose domains may not be widened, such as the index of an array.
        self.pinned = {v for definition in program.substitutions for v in definition.function.confined()}
        self.keys: list[Hashable] = []  # For each slot, a key that duplicate relations share.
        self.holders: dict[Hashable, int] = {}  # For each key, the slot that has it.
        self.dag: Dag | None = None  # The cached result of `orient`, cleared when a relation changes.
        self.indexes: dict[Hashable, tuple[object, Any]] = {}  # The cache of `indexed`, cleared likewise.
        self.relaxed = -1  # The value of `changes` when `relaxation` last finished.
        self.relations += program.relations
        self.origins += program.relations.values()
        self.keys += [None] * len(self.relations)
        self.dirty += b"\x01" * len(self.relations)
        uses = self.uses
        for slot, relation in enumerate(program.relations):
            for variable in relation.variables:
                uses[variable].append(slot)
        self.size = sum(map(len, uses))  # The number of terms.

    def variable(self, domain: Domain, name: str | None = None) -> Var:
        variable = self.program.variable(domain, name)
        self.lows.append(0)
        self.highs.append(0)
        self.uses.append([])
        self.assign(variable, domain)
        return variable

    def constant(self, value: int) -> Var:
        return self.variable(Domain.between(value, value))

    def add(self, relation: Relation, origin: Origin) -> int:
        slot, uses, variables = len(self.relations), self.uses, relation.variables
        self.relations.append(relation)
        self.origins.append(origin)
        self.keys.append(None)
        self.dirty.append(1)
        self.size += len(variables)
        self.changes += 1
        self.dag = None
        self.indexes.clear()
        for variable in variables:
            uses[variable].append(slot)
        return slot

    def defined(self, function: Function, origin: Origin) -> Var:
        """A new variable that equals a function."""
        target = self.variable(function.image(self))
        self.add(Definition(target, function), origin)
        return target

    def remove(self, slot: int) -> None:
        self.rewrite(slot, None)

    def replace(self, slot: int, relation: Relation) -> None:
        old, variables = self.relations[slot], relation.variables
        if old is None or variables != old.variables:
            for variable in set(variables).difference(old.variables if old else ()):
                self.uses[variable].append(slot)
        self.rewrite(slot, relation)
        self.dirty[slot] = 1

    def rewrite(self, slot: int, relation: Relation | None) -> None:
        """As `replace`, for a relation with no new variable that needs no further visit."""
        self.relations[slot] = relation
        self.changes += 1
        self.dag = None
        self.indexes.clear()
        if (key := self.keys[slot]) is not None:
            del self.holders[key]
            self.keys[slot] = None

    def substitute(self, definition: Definition) -> None:
        """Leave a variable to be computed at decoding."""
        self.program.substitutions.append(definition)
        self.substituted.add(definition.target)
        self.pinned.update(definition.function.confined())

    def find(self, variable: Var) -> Var:
        """The variable that stands for this one."""
        root = variable
        while root in self.aliases:
            root = self.aliases[root]
        while variable != root:
            self.aliases[variable], variable = root, self.aliases[variable]
        return root

    def merge(self, first: Var, second: Var) -> None:
        """Make two variables one. That with more uses stays, since the other's relations must all be rewritten."""
        kept, dropped = self.find(first), self.find(second)
        if kept == dropped:
            return
        if (len(self.uses[kept]), dropped) < (len(self.uses[dropped]), kept):
            kept, dropped = dropped, kept
        self.restrict(kept, self.domains[dropped])
        self.assign(dropped, self.domains[kept])
        self.wake(dropped)
        self.uses[kept] += self.uses[dropped]
        self.uses[dropped] = []
        self.aliases[dropped] = kept
        self.substitute(Definition(dropped, Sum((1,), (kept,))))
        self.inherit(kept, dropped)
        if dropped in self.pinned:
            self.pinned.add(kept)

    def inherit(self, heir: Var, variable: Var) -> None:
        """Copy a variable's name and annotations to one that equals it."""
        program = self.program
        program.names[heir] = program.names[heir] or program.names[variable]
        if variable in program.decisions:
            program.decisions.add(heir)
        if variable in program.encodings:
            program.encodings.setdefault(heir, program.encodings[variable])
        if variable in program.warm_start:
            program.warm_start.setdefault(heir, program.warm_start[variable])

    def stand_in(self, variable: Var) -> Var:
        """A new free variable, to supply the value of one that is defined only in some cases."""
        name, warm_start = self.program.names[variable], self.program.warm_start
        spare = self.variable(self.domains[variable], name and f"{name} where nothing sets it")
        if variable in warm_start:
            warm_start[spare] = warm_start[variable]
        return spare

    def source(self, slot: int) -> Origin:
        """The origin to give a relation that is derived from this slot's: the same, without its `defines` hint."""
        return self.origins[slot]._replace(defines=None)

    def members(self, *kinds: type[Relation]) -> set[Var]:
        """The variables of all the relations of these kinds."""
        return {variable for kind in kinds for _, relation in self.all(kind) for variable in relation.variables}

    def distinct(self) -> set[Var]:
        """The variables that must differ from each other. They are best left free, and moved by swaps."""
        return self.members(AllDifferent, Circuit)

    def auxiliary(self, variable: Var) -> bool:
        """Whether a variable is probably no decision: it has no name, or the search annotation lists only others."""
        program = self.program
        return variable not in program.decisions and (program.names[variable] is None or bool(program.decisions))

    def indexed(self, build: Callable[[Workspace, Source], Index], source: Source) -> Index:
        """build(self, source), kept until a relation changes or the source is another object.

        Most passes change nothing, so they share one scan of the model. None may change the result.
        """
        known = self.indexes.get(build)
        if known is None or known[0] is not source:
            known = self.indexes[build] = source, build(self, source)
        index: Index = known[1]
        return index

    def all(self, kind: type[Kind]) -> list[tuple[int, Kind]]:
        """The relations of one kind, each with its slot. The list is shared, so it is not to be changed."""
        return self.indexed(_by_kind, self.relations)[kind]

    def function(self, slot: int) -> Function:
        definition = self.relations[slot]
        assert isinstance(definition, Definition)
        return definition.function

    def functions(self, dag: Dag) -> dict[Var, Function]:
        return self.indexed(_functions, dag)

    def constraints(self, dag: Dag) -> list[tuple[int, Relation]]:
        return self.indexed(_constraints, dag)

    def mentions(self) -> Counter[Var]:
        """How often each variable appears, in relations and the objective."""
        return self.indexed(_mentions, self.objective)


def _by_kind(space: Workspace, relations: list[Relation | None]) -> defaultdict[type, list[tuple[int, Any]]]:
    kinds: defaultdict[type, list[tuple[int, Any]]] = defaultdict(list)
    for held in enumerate(relations):
        if held[1] is not None:
            kinds[type(held[1])].append(held)
    return kinds


def _functions(space: Workspace, dag: Dag) -> dict[Var, Function]:
    definitions = cast(list[Definition], space.relations)
    return {target: definitions[slot].function for target, slot in dag.items()}


def _constraints(space: Workspace, dag: Dag) -> list[tuple[int, Relation]]:
    defining = set(dag.values())
    return [(slot, r) for slot, r in enumerate(space.relations) if r is not None and slot not in defining]


def _mentions(space: Workspace, objective: Sum | None) -> Counter[Var]:
    counts = Counter(chain.from_iterable([r.variables for r in space.relations if r is not None]))
    counts.update(objective.variables if objective else ())
    return counts
