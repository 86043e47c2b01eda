"""The form and the indicators of each variable: what penalties are written in terms of."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.program import Domain, Origin, Var
from mzn_qubo.qubo import gadgets
from mzn_qubo.qubo.algebra.form import Bits, Form
from mzn_qubo.qubo.algebra.layout import Layout, Run
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.encodings import ENCODINGS, Code, Counting, DomainWall, Indicating, OneHot
from mzn_qubo.qubo.registers.cells import Grid
from mzn_qubo.qubo.registers.choice import Basis, Choice
from mzn_qubo.qubo.registers.usage import Usage


@dataclass(frozen=True, slots=True)
class Register:
    """The bits of one variable."""

    code: Code
    start: int


class Scope:
    """Registers and views, filled in as the definitions are met."""

    def __init__(self, usage: Usage, layout: Layout) -> None:
        self.usage, self.layout = usage, layout
        self.program, self.domains, self.options = usage.program, usage.domains, usage.options
        self.registers: dict[Var, Register] = {}
        self.validities: dict[Var, Penalty] = {}
        self.shared: dict[Hashable, Penalty] = {}  # Those of the products that several penalties read.
        self.products: dict[Hashable, Form] = {}
        self.bases: dict[int, Basis] = {}  # By each of their bits.
        self._forms: dict[Var, Form] = {}
        self._choices: dict[Var, Choice] = {}
        self._codes: dict[tuple[type[Code], Domain], Code] = {}
        self._grids: dict[Hashable, Grid] = {}

    def form(self, variable: Var) -> Form:
        if variable not in self._forms:
            domain = self.domains[variable]
            if variable in self.registers:
                self._forms[variable] = self.registers[variable].code.form(self.registers[variable].start)
            else:
                self._forms[variable] = Form({}, domain.low) if domain.fixed else self._choices[variable].form
        return self._forms[variable]

    def total(self, coefficients: Sequence[int], variables: Sequence[Var], constant: int) -> Form:
        return Form.weighted(zip(coefficients, map(self.form, variables), strict=True), constant)

    def native(self, variable: Var) -> Choice | None:
        """Its indicators, if they take no further bits."""
        if variable not in self._choices and self.domains[variable].fixed:
            self._choices[variable] = Choice.of(Basis(DomainWall(self.domains[variable]), 0))
        return self._choices.get(variable)

    def choice(self, variable: Var) -> Choice:
        """Its indicators. If its encoding has none, one-hot ancillas are channelled to its value."""
        if choice := self.native(variable):
            return choice
        code, form = OneHot(self.usage.held[variable]), self.form(variable)
        self._check(variable, code, "a table or a like constraint, which needs a bit for each")
        validity = self._validity(variable)
        start = self._place(variable, code, "ancilla")
        validity.ancillas += code.width
        gadgets.one_hot(validity, range(start, start + code.width))
        gadgets.equal(validity, code.form(start) - form)
        self._choices[variable] = Choice.of(self.basis(code, start, validity))
        return self._choices[variable]

    def basis(self, code: Indicating, start: int, validity: Penalty | None = None) -> Basis:
        basis = Basis(code, start, validity)
        self.bases.update(dict.fromkeys(basis.bits, basis))
        return basis

    def view(self, variable: Var, meaning: Form | Choice) -> None:
        """Give a variable no bits of its own."""
        if isinstance(meaning, Choice):
            self.layout.spend(meaning.basis.size)
            self._choices[variable] = meaning
        else:
            self.layout.spend(len(meaning))
            self._forms[variable] = meaning.bounded(self.domains[variable].low, self.domains[variable].high)

    def allocate(self, variable: Var) -> None:
        """Give a variable a register."""
        domain = self.domains[variable]
        if domain.fixed:
            return
        code = self._code(variable)
        start = self._place(variable, code, "register")
        self.registers[variable] = Register(code, start)
        if isinstance(code, OneHot):
            gadgets.one_hot(self._validity(variable), range(start, start + code.width))
        elif terms := code.invalidity(start):
            self._validity(variable).add(*terms)
        if isinstance(code, Indicating):
            self._choices[variable] = Choice.of(self.basis(code, start, self.validities.get(variable)))
        elif self.usage.indicated(variable):
            self.choice(variable)
        elif isinstance(code, Counting) and code.has_holes:
            self._exclude_holes(variable)

    def check(self, variables: Sequence[Var]) -> None:
        """Refuse at once if these variables' registers alone would pass a limit."""
        terms = 0
        for variable in variables:
            code = self._code(variable)
            tolerance = self.layout.tolerance
            coupled = code.width if code.width <= tolerance.terms else tolerance.fan
            terms += code.width * coupled // 2 if isinstance(code, OneHot) else code.width
            self.layout.foresee(terms, self._namer(variable))

    def grid(self, key: Hashable, first: Choice, second: Choice, cells: Callable[[], NDArray[np.int64]]) -> Grid:
        """The grid of cells over the states of two choices, made once for each key."""
        full_key = (key, first.key, second.key, first.basis.one_hot, second.basis.one_hot)
        if full_key not in self._grids:
            self.layout.spend(60 + first.basis.size * second.basis.size // 16)
            self._grids[full_key] = Grid.of(cells(), first.basis, second.basis)
        return self._grids[full_key]

    def pulled(self, cells: NDArray[np.int64], variables: Sequence[Var]) -> NDArray[np.int64]:
        """A table over the variables' domains, as one over the states of their bases."""
        places = (np.searchsorted(self.domains[v].array(), self.choice(v).values) for v in variables)
        return cells[np.ix_(*places)]

    def _code(self, variable: Var) -> Code:
        domain = self.usage.held[variable]
        key = (DomainWall if domain.size == 2 else ENCODINGS[self.usage.encoding(variable)], domain)
        if key not in self._codes:
            self._codes[key] = key[0](domain)
            use = None if self.usage.asked(variable) else "the constraints that read them one by one"
            self._check(variable, self._codes[key], use)
        return self._codes[key]

    def _check(self, variable: Var, code: Code, use: str | None) -> None:
        if code.width <= limits.REGISTER_BITS:
            return
        option = "its encoding annotation" if variable in self.program.encodings else "--encoding"
        raise QuboError(
            f"`{self.program.name(variable)}` has {max(code.domain.size, code.width + 1 - isinstance(code, OneHot)):,} "
            f"values, too many for {use or f'{option} {code.name}'} (limit {limits.REGISTER_BITS:,}).\n"
            f"Use {'--sampler anneal' if use else f'{option} auto'}, or give it tighter bounds."
        )

    def _place(self, variable: Var, code: Code, kind: str) -> int:
        name = self.program.names[variable] or f"aux{variable}"
        self.layout.spend(code.width)
        return self.layout.place(
            Run(
                code.width,
                name,
                "register" if kind == "register" else "ancilla",
                lambda place: name + code.suffix(place),
                lambda values, _: code.write(values[variable]),
            )
        )

    def _namer(self, variable: Var) -> Callable[[], str]:
        return lambda: f"the register of `{self.program.name(variable)}` ({self.domains[variable].size:,} values)"

    def _validity(self, variable: Var) -> Penalty:
        if variable not in self.validities:
            self.validities[variable] = Penalty(self.layout, Origin("register"), self._namer(variable))
        return self.validities[variable]

    def _exclude_holes(self, variable: Var) -> None:
        """value = the low end of a selected interval + an offset no greater than its length."""
        form, intervals, validity = self.form(variable), self.usage.held[variable].intervals, self._validity(variable)
        lows = [low for low, _ in intervals]
        if len(intervals) == 2:
            gadgets.outside(validity, form - intervals[0][1], lows[1] - intervals[0][1])
            return

        def interval(bits: Bits) -> int:
            return bisect_right(lows, form.at(bits)) - 1

        flags = gadgets.selector(validity, len(intervals), interval)
        lengths = [high - low for low, high in intervals]
        offset = gadgets.integer(validity, 0, max(lengths), lambda bits: form.at(bits) - lows[interval(bits)])
        gadgets.equal(validity, form - offset - Form.weighted(zip(lows, flags, strict=True)))
        room = Form.weighted(zip(lengths, flags, strict=True)).bounded(min(lengths), max(lengths))
        gadgets.at_most_zero(validity, offset - room)
