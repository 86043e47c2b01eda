"""The loop over a text's items, which reads those of the common shapes with one regular expression each.

Whatever a shortcut is unsure of goes to the full grammar.
"""

from __future__ import annotations

import re

from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc import literals
from mzn_qubo.flatzinc.builder import Builder, Type
from mzn_qubo.flatzinc.grammar import KEYWORDS, NAME, Parser
from mzn_qubo.flatzinc.literals import Malformed
from mzn_qubo.flatzinc.model import Annotation, Constraint, Expression, Model

_LIST = r"\[[-+\w.,\s]*\]"
_ARGUMENT = rf"(?:[-+\w.]+|{_LIST}|\{{[-0-9, ]*\}})"
_NOTES = rf"""(?:::[^;"'%/=]*(?:{literals.STRING}[^;"'%/=]*)*)?"""
_CONSTRAINT = re.compile(
    rf"(\s*)constraint +({NAME})\(({_ARGUMENT}(?:, ?{_ARGUMENT})*)\) *(?::: ?defines_var\((\w+)\)|({_NOTES}));",
    re.ASCII,
)
_DECLARATION = re.compile(
    rf"(\s*)(?:array \[1\.\.([0-9]{{1,9}})\] of )?(?!constraint|solve|predicate)([-+\w][-+\w.,{{}} ]*): *({NAME}) *"
    rf"({_NOTES})(?:= *({_ARGUMENT}))?;",
    re.ASCII,
)
_ARGUMENTS = re.compile(r"\[[^\]]*\]|\{[^}]*\}|[^, ]+")
_INTEGER = re.compile(literals.INTEGER)
_FLOAT = re.compile(literals.FLOAT)
_RANGE = re.compile(r"(-?[0-9]+)\.\.(-?[0-9]+)")


class _Atoms(dict[str, Expression]):
    """Declared names, and every literal met so far by its spelling, so that a list is read by look-ups alone."""

    def __missing__(self, text: str) -> Expression:
        value: Expression
        if text[:1] == "[":  # Not kept: a list that has no name is its constraint's own.
            return list(map(self.__getitem__, text[1:-1].split(","))) if text != "[]" else []
        if _INTEGER.fullmatch(text):
            value = literals.integer(text)
        elif _FLOAT.fullmatch(text):
            value = literals.floating(text)
        elif text != text.strip():
            value = self[text.strip()]
        elif ends := _RANGE.fullmatch(text):
            value = literals.span(literals.integer(ends[1]), literals.integer(ends[2]))
        elif text[:1] == "{":
            members = [self[member] for member in text[1:-1].split(",")] if text != "{}" else []
            value = literals.int_set([(member, member) for member in members if isinstance(member, int)])
        else:
            raise KeyError(text)
        self[text] = value
        return value


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self.text = text
        self.atoms = _Atoms()
        self.builder = Builder(source, self.atoms)
        self.parser = Parser(text, self.builder)
        self.types: dict[str, Type] = {}
        self.notes: dict[str, tuple[Annotation, ...]] = {"": ()}

    def read(self) -> Model:
        text, parser, builder = self.text, self.parser, self.builder
        position, line = 0, 1
        while True:
            start = position
            position, line = self._constraints(*self._declarations(position, line))
            if position > start:
                continue
            parser.seek(position)
            if parser.kind == "end":
                break
            builder.line = line + text.count("\n", position, parser.start)
            parser.item()
            line += text.count("\n", position, parser.end)
            position = parser.end
        try:
            return builder.finish()
        except Malformed as fault:
            raise parser.error(str(fault), len(text.rstrip())) from None

    def _declarations(self, position: int, line: int) -> tuple[int, int]:
        """Read a run of declarations, and give the position and the line at which it ends."""
        text, builder = self.text, self.builder
        while match := _DECLARATION.match(text, position):
            builder.line = line + match[1].count("\n")
            if not self._declaration(match):
                break
            line += text.count("\n", position, position := match.end())
        return position, line

    def _constraints(self, position: int, line: int) -> tuple[int, int]:
        """Read a run of constraints, and give the position and the line at which it ends."""
        text, atom, add = self.text, self.atoms.__getitem__, self.builder.model.constraints.append
        predicates: dict[str, str] = {}
        new = tuple.__new__  # Three times as fast as a named tuple's own constructor.
        while match := _CONSTRAINT.match(text, position):
            gap, predicate, listed, defined, notes = match.groups()
            try:
                nested = "[" in listed or "{" in listed
                arguments = tuple(map(atom, _ARGUMENTS.findall(listed) if nested else listed.split(",")))
                if defined:
                    annotations: tuple[Annotation, ...] = (new(Annotation, ("defines_var", (atom(defined),))),)
                else:
                    annotations = self._annotations(notes) if notes else ()
            except (KeyError, Malformed, QuboError):
                break
            if predicate in KEYWORDS:
                break
            first = line + gap.count("\n")
            add(new(Constraint, (predicates.setdefault(predicate, predicate), arguments, annotations, first)))
            line += text.count("\n", position, position := match.end())
        return position, line

    def _declaration(self, match: re.Match[str]) -> bool:
        _, size, spelled, name, notes, assigned = match.groups()
        if name in KEYWORDS:
            return False
        try:
            of = self.types.get(spelled) or self._type(spelled, match.start(3))
            annotations = self._annotations(notes)
            value = None if assigned is None else self.atoms[assigned]
            if size is None:
                self.builder.scalar(name, of, annotations, value)
            else:
                self.builder.array(name, of, int(size), annotations, value)
        except (KeyError, QuboError):
            return False
        except Malformed as fault:
            # The builder may have kept part of the item, so reading it again would give another fault.
            raise self.parser.error(str(fault), match.end(1)) from None
        return True

    def _type(self, spelled: str, start: int) -> Type:
        self.parser.seek(start)
        of = self.parser.type()
        if self.parser.start != start + len(spelled):
            raise KeyError(spelled)
        self.types[spelled] = of
        return of

    def _annotations(self, spelled: str) -> tuple[Annotation, ...]:
        annotations = self.notes.get(spelled)
        if annotations is not None:
            return annotations
        # MiniZinc puts defines_var last, and what comes before it repeats.
        before, found, defined = spelled.rpartition(":: defines_var(")
        if found and defined[-1:] == ")" and defined[:-1].isidentifier() and defined[:-1] in self.atoms:
            return (*self._plain(before), Annotation("defines_var", (self.atoms[defined[:-1]],)))
        return self._plain(spelled)

    def _plain(self, spelled: str) -> tuple[Annotation, ...]:
        if spelled not in self.notes:
            piece = Parser(spelled, self.builder)
            piece.seek(0)
            annotations = piece.annotations()
            if piece.kind != "end":
                raise KeyError(spelled)
            self.notes[spelled] = annotations
        return self.notes[spelled]


def parse_text(text: str, source: str) -> Model:
    return _Reader(text, source).read()
