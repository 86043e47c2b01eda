"""Command-line flags and the options file, both derived from the declarations in `options`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Collection, Sequence
from typing import Any, NoReturn

from mzn_qubo import __version__
from mzn_qubo.errors import QuboError
from mzn_qubo.options import DECLARATIONS, GROUPS, Declaration, Options, declaration


class Parser(argparse.ArgumentParser):
    """Reports a mistake in two lines. No abbreviations: a later flag could change what one means."""

    def __init__(self, prog: str, description: str | None) -> None:
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(prog, description=description, formatter_class=layout, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}.\nSee `{self.prog} --help`.\n")

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        """Parse flags and files in any order."""
        joined: list[str] = []
        for word in words:
            # argparse takes -1e3 for a flag.
            if joined and joined[-1].startswith("--") and re.match(r"-[\d.]", word):
                joined[-1] += f"={word}"
            else:
                joined.append(word)
        return self.parse_intermixed_args(joined)


def add_version(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")


def add_model(parser: argparse.ArgumentParser) -> None:
    """MODEL [DATA...] with -D and -I, as `model`, `data`, `defines` and `includes`."""
    parser.add_argument("model", metavar="MODEL", help="A .mzn, .fzn, .wcsp, .wcnf or .cnf file, or an exported QUBO")
    parser.add_argument("data", metavar="DATA", nargs="*", default=[], help="The .dzn or .json files of a .mzn model")
    parser.add_argument(
        "-D", dest="defines", metavar="ASSIGNMENT", action="append", default=[], help="Data for a .mzn model: -D n=8"
    )
    parser.add_argument(
        "-I", dest="includes", metavar="FOLDER", action="append", default=[], help="Look here for included .mzn files"
    )


def add_options(parser: argparse.ArgumentParser, groups: Collection[str] = GROUPS) -> None:
    """Add --config and the options named: whole groups, or single ones by their field."""
    assert all(name in GROUPS or name in DECLARATIONS for name in groups), groups
    parser.add_argument("--config", metavar="FILE", help="A YAML file of options; the command line wins")
    sections = {group: parser.add_argument_group(title) for group, title in GROUPS.items()}
    for option in DECLARATIONS.values():
        if option.group in groups or option.name in groups:
            names = [option.short, option.flag] if option.short else [option.flag]
            shape: dict[str, Any] = (
                {"metavar": option.kind.metavar} if option.kind.metavar else {"action": "store_true"}
            )
            sections[option.group].add_argument(*names, default=argparse.SUPPRESS, help=_help(option), **shape)


def _help(option: Declaration) -> str:
    choices = f": {option.kind.expected}" if option.kind.choices else ""
    shown = option.kind.metavar and option.default not in (None, {})
    return option.help + choices + (f" (default: {option.default})" if shown else "")


def options_from(arguments: argparse.Namespace) -> Options:
    """The options of the file that --config names, overridden by those of the command line."""
    filed = _read_config(arguments.config) if arguments.config else {}
    typed = {name: DECLARATIONS[name].read(value) for name, value in vars(arguments).items() if name in DECLARATIONS}
    if "sampler_params" in typed:
        typed["sampler_params"] = {**filed.get("sampler_params", {}), **typed["sampler_params"]}
    return Options(**{**filed, **typed})


def _read_config(path: str) -> dict[str, Any]:
    from mzn_qubo.files import yamlfile

    values: dict[str, Any] = {}
    for line, key, value in yamlfile.entries(path):
        try:
            option = declaration(key)
            if option.name in values:
                raise QuboError(f"`{key}` is given twice. Keep one.")
            values[option.name] = option.read(value)
        except QuboError as error:
            raise QuboError(f"{path}:{line}: {error}") from None
    return values
