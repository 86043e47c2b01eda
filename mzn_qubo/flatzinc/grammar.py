"""All of FlatZinc's grammar, by recursive descent. Every error about the text comes from here."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeVar

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc import literals
from mzn_qubo.flatzinc.builder import Builder, Type, integers_in
from mzn_qubo.flatzinc.literals import Interval, Malformed, abridged
from mzn_qubo.flatzinc.model import Annotation, Constraint, Expression, Kind

T = TypeVar("T")

NAME = r"[^\W\d]\w*"
KEYWORDS = frozenset(
    {
        "array",
        "bool",
        "constraint",
        "false",
        "float",
        "infinity",
        "int",
        "of",
        "predicate",
        "set",
        "solve",
        "true",
        "var",
    }
)
GAP = re.compile(r"\s*(?:(?:%[^\n]*|/\*.*?\*/)\s*)*", re.DOTALL)

_PLAIN = re.compile(NAME)
_TOKEN = re.compile(
    rf"(?P<float>{literals.FLOAT})|(?P<int>{literals.INTEGER})|(?P<name>{NAME})|(?P<quoted>'[^'\n]+')"
    rf"|(?P<string>{literals.STRING})|(?P<sign>::|\.\.|[\s\S])|(?P<end>)"
)
_BASIC: dict[str, Kind] = {"bool": "bool", "int": "int", "float": "float"}
_MINIZINC = frozenset({"include", "output", "function", "enum", "annotation", "test"})


class Parser:
    """`token` is the next one to be used, `kind` its class, and `start` its place in the text."""

    def __init__(self, text: str, builder: Builder) -> None:
        self.text = text
        self.builder = builder
        self.token = self.kind = ""
        self.start = self.end = 0

    def seek(self, position: int) -> None:
        self.end = position
        self._advance()

    def item(self) -> None:
        """Read one item. The parser is left on its semicolon."""
        start = self.start
        readers = {"predicate": self._predicate, "constraint": self._constraint, "solve": self._solve}
        try:
            readers.get(self.token, self._declaration)()
        except Malformed as fault:
            raise self.error(str(fault), start) from None
        if self.token != ";":
            raise self._unexpected("`;`")

    def annotations(self) -> tuple[Annotation, ...]:
        found = []
        while self._accept("::"):
            if self.kind == "string":  # MiniZinc's short way to name a constraint.
                found.append(Annotation("mzn_constraint_name", (self._literal(literals.string),)))
            else:
                found.append(self._annotation(self._name(), 0))
        return tuple(found)

    def type(self) -> Type:
        variable = self._accept("var")
        if self.token in _BASIC:
            return Type(_BASIC[self._advance()], variable)
        if self._accept("set"):
            self._expect("of")
            if self._accept("int") or (not variable and self._accept("float")):
                return Type("set", variable)
            universe = self._intervals("`int` or a set of integers")
            if literals.are_floats(universe):
                raise Malformed("a set variable holds integers, not floats")
            return Type("set", variable, literals.int_set(universe))
        intervals = self._intervals("a type" if variable else "a declaration, a constraint or the solve item")
        if literals.are_floats(intervals):
            return Type("float", variable, literals.float_set(intervals))
        return integers_in(intervals, variable)

    def error(self, message: str, position: int) -> QuboError:
        line = self.text.count("\n", 0, position) + 1
        column = position - self.text.rfind("\n", 0, position)
        return QuboError(f"{self.builder.model.source}:{line}:{column}: {message}.")

    def _predicate(self) -> None:
        # A declaration only announces a predicate, and lowering knows its own.
        self._advance()
        self._name()
        self._expect("(")
        depth = 1
        while depth:
            if self.token == ";" or self.kind == "end":
                raise self._unexpected("`)`")
            depth += {"(": 1, ")": -1}.get(self._advance(), 0)

    def _constraint(self) -> None:
        self._advance()
        predicate = self._name()
        self._expect("(")
        arguments = tuple(self._listed(")", 0, False))
        self.builder.model.constraints.append(Constraint(predicate, arguments, self.annotations(), self.builder.line))

    def _solve(self) -> None:
        self._advance()
        annotations = self.annotations()
        if self.token not in ("satisfy", "minimize", "maximize"):
            raise self._unexpected("`satisfy`, `minimize` or `maximize`")
        goal = self._advance()
        self.builder.solve(goal, None if goal == "satisfy" else self._expression(0, False), annotations)

    def _declaration(self) -> None:
        if self.token in _MINIZINC:
            raise Malformed(f"`{self.token}` is MiniZinc, not FlatZinc. Run the model with `minizinc --solver qubo`")
        array, size = self._accept("array"), None
        if array:
            self._expect("[")
            size = None if self._accept("int") else self._size()
            self._expect("]")
            self._expect("of")
        of = self.type()
        self._expect(":")
        name = self._name()
        annotations = self.annotations()
        value = self._expression(0, False) if self._accept("=") else None
        if self.token != ";":
            raise self._unexpected("`;`")
        if array:
            self.builder.array(name, of, size, annotations, value)
        else:
            self.builder.scalar(name, of, annotations, value)

    def _size(self) -> int:
        indexes = literals.set_of(self._intervals("an index set"))
        if not indexes:
            return 0
        if not isinstance(indexes, range) or indexes.start != 1:
            raise Malformed("a FlatZinc array is indexed by 1..n. Other index sets go in its output_array annotation")
        return indexes.stop - 1

    def _expression(self, depth: int, annotating: bool) -> Expression:
        start = self.start
        if self.kind in ("name", "quoted"):
            return self._reference(depth, annotating)
        if self.kind == "string":
            return self._literal(literals.string)
        if self._accept("["):
            return self._listed("]", depth + 1, annotating)
        if self.kind in ("int", "float"):
            number = self._number()
            if self.token != "..":
                return number
            self.seek(start)
        return literals.set_of(self._intervals("an expression"))

    def _reference(self, depth: int, annotating: bool) -> Expression:
        start = self.start
        name = self._advance() if self.token in ("true", "false") else self._name()
        value = self.builder.names.get(name)
        if annotating and (value is None or self.token == "("):
            return self._annotation(name, depth)
        if self.token == "(":
            raise self.error(f"FlatZinc has no nested calls such as `{abridged(name)}(...)`. Flatten the model", start)
        if value is None:
            raise self.error(f"`{abridged(name)}` is not declared. Declare it before its first use", start)
        if not self._accept("["):
            return value
        index = self._listed("]", depth + 1, False)
        if not isinstance(value, list):
            raise self.error(f"`{abridged(name)}` is not an array", start)
        if len(index) != 1 or type(index[0]) is not int or not 1 <= index[0] <= len(value):
            raise self.error(f"an index of `{abridged(name)}` must be one integer in 1..{len(value)}", start)
        return value[index[0] - 1]

    def _annotation(self, name: str, depth: int) -> Annotation:
        return Annotation(name, tuple(self._listed(")", depth + 1, True)) if self._accept("(") else ())

    def _listed(self, closer: str, depth: int, annotating: bool) -> list[Expression]:
        if depth > limits.NESTING:
            raise self.error(f"arrays and annotations nest more than {limits.NESTING} deep. Flatten them", self.start)
        items = []
        while not self._accept(closer):
            items.append(self._expression(depth, annotating))
            if not self._accept(",") and self.token != closer:
                raise self._unexpected(f"`,` or `{closer}`")
        return items

    def _intervals(self, wanted: str) -> list[Interval]:
        intervals: list[Interval] = []
        while True:
            if self._accept("{"):
                while not self._accept("}"):
                    member = self._number()
                    intervals.append((member, member))
                    if not self._accept(",") and self.token != "}":
                        raise self._unexpected("`,` or `}`")
            else:
                low = self._number(wanted)
                self._expect("..")
                intervals.append((low, self._number()))
            if not self._accept("union"):
                return intervals

    def _number(self, wanted: str = "a number") -> int | float:
        if self.kind not in ("int", "float"):
            raise self._unexpected(wanted)
        return self._literal(literals.integer if self.kind == "int" else literals.floating)

    def _literal(self, convert: Callable[[str], T]) -> T:
        start = self.start
        try:
            return convert(self._advance())
        except Malformed as fault:
            raise self.error(str(fault), start) from None

    def _name(self) -> str:
        if self.kind == "quoted":
            quoted = self._advance()
            inner = quoted[1:-1]
            # Quotes that a name needs are kept, since it is printed for MiniZinc to read.
            return inner if _PLAIN.fullmatch(inner) and inner not in KEYWORDS else quoted
        if self.kind != "name" or self.token in KEYWORDS:
            raise self._unexpected("a name")
        return self._advance()

    def _advance(self) -> str:
        passed = self.token
        gap = GAP.match(self.text, self.end)
        match = _TOKEN.match(self.text, gap.end() if gap else self.end)
        assert match is not None  # Its last two alternatives match anywhere.
        self.token, self.kind = match[0], match.lastgroup or ""
        self.start, self.end = match.span()
        return passed

    def _accept(self, token: str) -> bool:
        if self.token != token:
            return False
        self._advance()
        return True

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            raise self._unexpected(f"`{token}`")

    def _unexpected(self, wanted: str) -> QuboError:
        if self.kind == "end":
            return self.error(f"expected {wanted}, but the file ends. It may be truncated", len(self.text.rstrip()))
        if self.token == '"':
            return self.error("this string is not closed on its line", self.start)
        return self.error(f"expected {wanted}, but found `{abridged(self.token)}`", self.start)
