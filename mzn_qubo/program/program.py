"""Finite-domain integer variables, relations between them, and a sum to minimise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mzn_qubo.program.domain import Domain
from mzn_qubo.program.kinds.definition import Definition
from mzn_qubo.program.kinds.linear import Sum
from mzn_qubo.program.relation import Function, Relation, Values
from mzn_qubo.program.store import Infeasible, Var


class Origin(NamedTuple):
    """The constraint of the user's model that a relation stands for."""

    kind: str = "model"  # The predicate, by which costs are reported.
    source: int = -1  # Its place among the source's constraints.
    weight: float | None = None  # The penalty weight that the model asks for.
    defines: Var | None = None  # What the source says that it defines: a hint, never trusted.


class Search(NamedTuple):
    """A search annotation, such as int_search(x, first_fail, indomain_min). It is only advice."""

    variables: tuple[Var, ...]
    variable_choice: str = "input_order"
    value_choice: str = "indomain_min"


@dataclass
class Program:
    """A model, between lowering and encoding. A variable keeps its number through every pass.

    Lowering may define a variable twice, or in a cycle. Presolve leaves the *normal form*, which is
    what encoding and sampling take:

    - Every domain is bounded and not empty, and no sum or product can pass `limits.MAGNITUDE`.
    - A variable is fixed, substituted, the target of one definition, or else *free*.
    - Definitions come first in `relations`, each after those of its variables.
    - No relation mentions a substituted variable. Linear forms have distinct variables, none fixed,
      and no zero coefficient.
    - A table's axes are the domains of its variables, which are distinct. Every cell of a `Lookup`
      is in its target's domain, and a `Compare`'s target has the domain 0..1.
    - A `Circuit` has three variables or more. They are free, distinct and in no other circuit, and
      each may take every node but its own.
    """

    domains: list[Domain] = field(default_factory=list)
    names: list[str | None] = field(default_factory=list)
    relations: dict[Relation, Origin] = field(default_factory=dict)
    objective: Sum | None = None
    # Variables that presolve removed, in order of removal. Decoding computes them from last to first.
    substitutions: list[Definition] = field(default_factory=list)
    encodings: dict[Var, str] = field(default_factory=dict)  # Those that the model asks for.
    warm_start: dict[Var, int] = field(default_factory=dict)
    decisions: set[Var] = field(default_factory=set)  # Named by search annotations: best left free.
    searches: list[Search] = field(default_factory=list)  # Those annotations in turn, as the model states them.
    # Each guessed range or rounding, in words. With any, nothing about the model can be proved.
    approximations: tuple[str, ...] = ()
    origin: Origin = field(default_factory=Origin)  # Given to the relations that are added next.
    # Asked, only for a message, about a variable with no name. Finding out may take a while.
    find_name: Callable[[Var], str | None] | None = field(default=None, repr=False, compare=False)
    _constants: dict[int, Var] = field(default_factory=dict, repr=False)

    def variable(self, domain: Domain, name: str | None = None) -> Var:
        self.domains.append(domain)
        self.names.append(name)
        return len(self.domains) - 1

    def constant(self, value: int) -> Var:
        if value not in self._constants:
            self._constants[value] = self.variable(Domain.between(value, value))
        return self._constants[value]

    def restrict(self, variable: Var, domain: Domain) -> None:
        narrowed = self.domains[variable] & domain
        if not narrowed:
            raise Infeasible(self.approximations)
        self.domains[variable] = narrowed

    def require(self, relation: Relation) -> None:
        self.relations.setdefault(relation, self.origin)

    def define(self, target: Var, function: Function) -> None:
        self.require(Definition(target, function))

    def users_name(self, variable: Var) -> str | None:
        return self.names[variable] or (self.find_name(variable) if self.find_name else None)

    def name(self, variable: Var) -> str:
        return self.users_name(variable) or f"auxiliary variable {variable}"

    def copy(self) -> Program:
        containers = {name: held.copy() for name, held in vars(self).items() if isinstance(held, list | dict | set)}
        return replace(self, **containers)  # type: ignore[arg-type]

    def definitions(self) -> list[Definition]:
        return [relation for relation in self.relations if isinstance(relation, Definition)]

    def free_variables(self) -> list[Var]:
        """In normal form, the variables that determine all the others."""
        computed = {definition.target for definition in (*self.definitions(), *self.substitutions)}
        return [v for v, domain in enumerate(self.domains) if domain.size > 1 and v not in computed]

    def derive(self, values: Values) -> list[int]:
        """In normal form, keep the free variables' values and compute the fixed and defined ones."""
        derived = [domain.low if domain.fixed else int(values[v]) for v, domain in enumerate(self.domains)]
        for definition in self.definitions():
            target = definition.target
            derived[target] = self.domains[target].nearest(definition.function.value(derived))
        return derived

    def restore(self, values: Values) -> list[int]:
        """Given values that satisfy the relations, compute those of the substituted variables."""
        restored = list(values)
        for definition in reversed(self.substitutions):
            restored[definition.target] = self.domains[definition.target].nearest(definition.function.value(restored))
        return restored

    def broken(self, values: Values) -> list[Relation]:
        return [relation for relation in self.relations if relation.violation(values)]
