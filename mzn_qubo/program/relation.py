"""What every kind of relation and of function offers. A kind must define the methods that raise; the rest have
defaults that are safe, so it overrides only those with which it can help presolve.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from mzn_qubo.program.domain import Cells, Domain
from mzn_qubo.program.store import Bound, Store, Var

Kind = TypeVar("Kind")

if TYPE_CHECKING:
    from typing_extensions import Self, dataclass_transform

    @dataclass_transform(frozen_default=True)
    def record(kind: type[Kind]) -> type[Kind]:
        """A dataclass that is frozen for the type checker alone: the check at run time triples the cost of one."""

else:
    record = dataclass(slots=True, unsafe_hash=True)

Values = Sequence[int]
"""A value for each variable of the program."""

Columns = Sequence[Cells]
"""An array of values for each of `variables`, in order. The arrays broadcast together."""

Rename = Callable[[Var], Var]

UP, DOWN, BOTH = 1, 2, 3
"""Sets of directions, as bits."""

Directions = Iterable[tuple[Var, int]]


class Expression:
    """What relations and functions have in common. Each kind is, or inherits, a `record` with `variables`."""

    __slots__ = ()
    __match_args__: ClassVar[tuple[str, ...]]  # The names of a record's fields.

    if TYPE_CHECKING:

        @property
        def variables(self) -> tuple[Var, ...]: ...

    def renamed(self, rename: Rename) -> Self:
        """The same, with rename(x) in place of each variable x. Override it if `variables` is a property."""
        variables = tuple(map(rename, self.variables))
        kind: Any = type(self)
        result: Self = kind(
            *[variables if name == "variables" else getattr(self, name) for name in kind.__match_args__]
        )
        return result

    def evaluate(self, columns: Columns) -> Cells:
        """The function's value or the relation's violation, on arrays, so that presolve can turn it into a table.

        Raises OverflowError where 64 bits might not do. A kind that does not define it is never tabulated.
        """
        raise NotImplementedError

    def constants(self) -> Hashable:
        """All that `evaluate` reads besides the columns. Equal constants share one table."""
        return tuple([getattr(self, name) for name in self.__match_args__ if name != "variables"])

    def confined(self) -> tuple[Var, ...]:
        """The variables whose domains presolve may not widen, such as an array's index or a divisor."""
        return ()

    def magnitude(self, sizes: Sequence[Bound]) -> Bound:
        """The largest absolute value that arithmetic here can produce, given that |x| <= sizes[x]."""
        return 0


class Relation(Expression):
    """A constraint."""

    __slots__ = ()

    def violation(self, values: Values) -> int:
        """Zero exactly where the relation holds, and greater the further it is from holding.

        The annealer computes the same number, and the relation's penalty rises with it.
        """
        raise NotImplementedError

    def simplify(self, store: Store) -> Relation | None:
        """An equivalent relation that is simpler; the same object if there is none; None if the domains now imply it.

        It may shrink domains and raise `Infeasible`. Its variables may be fixed, unbounded or repeated.
        """
        return self

    def narrow(self, store: Store) -> None:
        """The propagator of a simplified relation: remove values that it rules out, or raise `Infeasible`."""

    def locks(self) -> Directions:
        """For each variable, the directions in which moving it could break the relation: x <= 5 locks x UP."""
        return ((variable, BOTH) for variable in self.variables)


class Function(Expression):
    """The right-hand side of a `Definition`. It has a value at every point of its variables' domains."""

    __slots__ = ()

    def value(self, values: Values) -> int:
        raise NotImplementedError

    def image(self, store: Store) -> Domain:
        """A domain that holds every value of the function, and perhaps more."""
        raise NotImplementedError

    def simplify(self, store: Store, target: Var) -> Function | Relation:
        """A simpler function, or a relation to replace `target = self`; the same object if there is neither."""
        return self

    def narrow(self, store: Store, target: Var) -> None:
        """The propagator of `target = self`."""
        store.narrow_to(target, self.image(store))

    def slopes(self, store: Store) -> Directions:
        """For each variable, the directions in which the function may move when that variable rises."""
        return ((variable, BOTH) for variable in self.variables)
