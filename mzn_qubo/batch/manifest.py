"""Reading a manifest into the runs that it crosses. Every mistake is reported with its line."""

from __future__ import annotations

import difflib
import glob
import json
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from yaml import MappingNode, Node, SafeLoader, ScalarNode, SequenceNode

from mzn_qubo import options as solver_options
from mzn_qubo.batch.runs import OUR_SOLVER, Run, identity
from mzn_qubo.errors import QuboError
from mzn_qubo.files import yamlfile
from mzn_qubo.inputs import loading
from mzn_qubo.option_kinds import duration, unquoted

DEFAULT_TIME_LIMIT = 60.0
_LONGEST_TIME_LIMIT = 2_000_000  # MiniZinc holds milliseconds in 32 bits.
_MOST_RUNS = 1_000_000  # Of one entry. More is a slip of the finger, and would fill the memory.
_RUN_KEYS = ("model", "data", "shared_data", "parameters", "seeds", "options", "solver", "time_limit")
_SET_ELSEWHERE = {"seed": "seeds", "seeds": "seeds", "time_limit": "time_limit"}


@dataclass
class Manifest:
    runs: list[Run] = field(default_factory=list)
    # Each solver that runs through MiniZinc, with the place that first asks for it.
    solvers: dict[str, str] = field(default_factory=dict)


def read_manifest(path: Path) -> Manifest:
    with yamlfile.reading(path) as loader:
        return _Reader(path, loader).read()


class _Reader:
    """Works on YAML's nodes, since the values built from them no longer know their lines."""

    def __init__(self, path: Path, loader: SafeLoader) -> None:
        self.path = path
        self.folder = path.absolute().parent
        self.loader = loader
        self.manifest = Manifest()

    def read(self) -> Manifest:
        root = self.loader.get_single_node()
        if root is None:
            raise QuboError(f"{self.path}:1: the manifest is empty. It needs `runs`, a list of models to run.")
        top = self.mapping(root, "the manifest", ("time_limit", "runs"))
        if "runs" not in top:
            raise self.mistake(root, "the manifest needs `runs`, a list of models to run.")
        time_limit = self.seconds(top["time_limit"]) if "time_limit" in top else DEFAULT_TIME_LIMIT
        runs = (run for entry in self.items(top["runs"], "runs") for run in self.cross(entry, time_limit))
        self.manifest.runs = list({identity(run.settings()): run for run in runs}.values())
        return self.manifest

    def cross(self, node: Node, time_limit: float) -> Iterator[Run]:
        entry = self.mapping(node, "a run", _RUN_KEYS)
        if "model" not in entry:
            raise self.mistake(node, "this run needs a `model`.")
        models = self.files(entry, "model")
        data, shared = self.files(entry, "data"), tuple(self.files(entry, "shared_data"))
        seeds = self.seeds(entry["seeds"]) if "seeds" in entry else [0]
        time_limit = self.seconds(entry["time_limit"]) if "time_limit" in entry else time_limit
        configurations = list(self.configurations(entry))
        assignments = [
            {name: self.parameter(name, value) for name, value in named.items()}
            for named in self.combinations(entry, "parameters")
        ]

        for model, (solver, asked, _) in product(models, configurations):
            if model.lower().endswith(".mzn"):
                self.manifest.solvers.setdefault(solver, self.place(asked or entry["model"]))
            elif not loading.recognises(model):
                raise self.mistake(entry["model"], f"{model} is not a {loading.KINDS} file.")
            elif data or shared:
                raise self.mistake(entry.get("data") or entry["shared_data"], f"{model} takes no data files.")
            elif "parameters" in entry:
                raise self.mistake(entry["parameters"], f"{model} takes no parameters.")
            elif solver != OUR_SOLVER:
                raise self.mistake(asked or node, f"{solver} cannot run {model}: other solvers need a .mzn model.")
        instances: list[str | None] = [*data] or [None]
        axes = (models, instances, assignments, configurations, seeds)
        self.check_count(math.prod(len(axis) for axis in axes), node)
        for model, instance, parameters, (solver, _, options), seed in product(*axes):
            yield Run(self.folder, model, instance, shared, solver, seed, options, time_limit, parameters)

    def combinations(self, entry: dict[str, Node], key: str) -> Iterator[dict[str, Node]]:
        """The sets of options or of parameters. Lists in a set are a grid: `{a: [1, 2], b: [3, 4]}` gives four."""
        if key not in entry:
            yield {}
            return
        for node in self.items(entry[key], key):
            named = self.mapping(node, f"a set of {key}")
            axes = [self.items(v, name) if isinstance(v, SequenceNode) else [v] for name, v in named.items()]
            self.check_count(math.prod(map(len, axes)), node)
            for values in product(*axes):
                yield dict(zip(named, values, strict=True))

    def check_count(self, count: int, node: Node) -> None:
        if count > _MOST_RUNS:
            raise self.mistake(node, f"this makes {count:,} runs, and the limit is {_MOST_RUNS:,}. Ask for fewer.")

    def configurations(self, entry: dict[str, Node]) -> Iterator[tuple[str, Node | None, dict[str, Any]]]:
        """Each solver, the node that names it, and its options. A set of options may name its own solver."""
        solvers: list[Node | None] = [*self.items(entry["solver"], "solver")] if "solver" in entry else [None]
        for named in self.combinations(entry, "options"):
            for asked in [named.pop("solver")] if "solver" in named else solvers:
                solver = self.text(asked, "solver") if asked else OUR_SOLVER
                options = {name: self.option(solver, name, node) for name, node in named.items()}
                if solver == OUR_SOLVER and named:
                    self.validate(options, next(iter(named.values())))
                yield solver, asked, options

    def option(self, solver: str, name: str, node: Node) -> Any:
        if key := _SET_ELSEWHERE.get(name.strip("- ").replace("-", "_").lower()):
            raise self.mistake(node, f"`{name}` does not belong among the options. Give the run `{key}` instead.")
        try:
            value = json.loads(json.dumps(self.value(node), allow_nan=False))
        except (TypeError, ValueError):
            raise self.mistake(node, f"`{name}` must be a finite number, true, false or text.") from None
        if solver == OUR_SOLVER:
            self.validate({name: value}, node)
        elif not isinstance(value, str | int | float):
            raise self.mistake(node, f"`{name}` is a flag for {solver}, so it takes one value.")
        return value

    def validate(self, options: dict[str, Any], node: Node) -> None:
        try:
            solver_options.from_mapping(options)
        except QuboError as error:
            raise self.mistake(node, str(error)) from None

    def parameter(self, name: str, node: Node) -> bool | int | float | str:
        """A truth value, a number, or else an expression in MiniZinc's syntax."""
        if not re.fullmatch(r"[A-Za-z_]\w*|'[^'\n]+'", name, re.ASCII):
            raise self.mistake(node, f"`{name}` is not a name in MiniZinc. Write each parameter as `n: 8`.")
        text = self.expression(name, node)
        value: bool | int | float | str = {"true": True, "false": False}.get(text, unquoted(text))
        return value

    def expression(self, name: str, node: Node, depth: int = 0) -> str:
        """YAML takes MiniZinc's `[1, 2]` and `{A, B}` apart, so they are put together again."""
        if depth > 2:
            raise self.mistake(node, f"`{name}` is nested too deeply. Write it as in a .dzn file, in quotes.")
        if isinstance(node, MappingNode):
            if any(value.value != "" for _, value in node.value):
                raise self.mistake(node, f"`{name}` cannot be a mapping. Write it as in a .dzn file, in quotes.")
            return "{" + ", ".join(self.text(member, name) for member, _ in node.value) + "}"
        if isinstance(node, SequenceNode):
            items = [self.expression(name, item, depth + 1) for item in node.value]
            if items and all(isinstance(row, SequenceNode) for row in node.value):
                return "[| " + " | ".join(row[1:-1] for row in items) + " |]"
            return "[" + ", ".join(items) + "]"
        text = self.text(node, name).strip()
        return text.lower() if text in ("True", "TRUE", "False", "FALSE") else text

    def files(self, entry: dict[str, Node], key: str) -> list[str]:
        found: list[str] = []
        for node in self.items(entry[key], key) if key in entry else ():
            if key != "model" and isinstance(node, MappingNode):
                raise self.mistake(node, f"`{key}` takes files. Give values under `parameters`, as in {{n: 8}}.")
            pattern = self.text(node, key)
            # A name such as `a[1].dzn` is a file before it is a pattern.
            names = [pattern] if self.is_file(pattern) else glob.glob(pattern, root_dir=self.folder, recursive=True)
            matches = sorted(Path(name).as_posix() for name in names if self.is_file(name))
            if not matches:
                raise self.mistake(node, f"no file matches `{pattern}`. Paths start from {self.folder}.")
            for name in matches:
                if key != "model" and not name.lower().endswith((".dzn", ".json")):
                    raise self.mistake(node, f"{name} is not a .dzn or .json data file.")
            found += matches
        return found

    def is_file(self, name: str) -> bool:
        try:
            return (self.folder / name).is_file()
        except OSError:
            return False

    def seeds(self, node: Node) -> list[int]:
        found: list[int] = []
        for item in self.items(node, "seeds"):
            text = self.text(item, "seeds")
            ends = re.fullmatch(r"([0-9]{1,20})(?:\s*(?:\.\.|[-\u2013])\s*([0-9]{1,20}))?", text.strip())
            if not ends or not (first := int(ends[1])) <= (last := int(ends[2] or first)) < 2**64:
                wanted = "a whole number from 0 to 2^64 - 1, or a rising range such as 1..10"
                raise self.mistake(item, f"a seed is {wanted}, not `{text}`.")
            self.check_count(len(found) + last - first + 1, item)
            found += range(first, last + 1)
        return found

    def seconds(self, node: Node) -> float:
        text = self.text(node, "time_limit")
        try:
            seconds = duration(text, "s")
        except ValueError:
            seconds = math.nan
        if not 0 < seconds <= _LONGEST_TIME_LIMIT:
            wanted = f"a time such as 10s or 500ms, or a number of seconds, above 0 and up to {_LONGEST_TIME_LIMIT:,} s"
            raise self.mistake(node, f"`time_limit` is {wanted}, not `{text}`.")
        return seconds

    def mapping(self, node: Node, what: str, keys: Collection[str] | None = None) -> dict[str, Node]:
        if not isinstance(node, MappingNode):
            raise self.mistake(node, f"{what} must be a mapping, written as `name: value`.")
        seen = set()
        for key, _ in node.value:
            if (name := self.text(key, "a name").replace("-", "_")) in seen:
                raise self.mistake(key, f"`{key.value}` is given twice. Keep one.")
            seen.add(name)
        merged = MappingNode(node.tag, list(node.value), node.start_mark, node.end_mark)
        self.loader.flatten_mapping(merged)
        if keys is None:
            return {self.text(key, "a name"): value for key, value in merged.value}
        named = {}
        for key, value in merged.value:
            name = self.text(key, "a name").replace("-", "_")
            if name not in keys:
                guess = "".join(f" Did you mean `{close}`?" for close in difflib.get_close_matches(name, keys, 1))
                raise self.mistake(key, f"{what} has no key `{key.value}`.{guess} Its keys: {', '.join(keys)}.")
            named[name] = value
        return named

    def items(self, node: Node, key: str) -> list[Node]:
        """A list's items; a single value stands for a list of one."""
        if node.value in ("", []):
            raise self.mistake(node, f"`{key}` is empty. Give it a value.")
        return list(node.value) if isinstance(node, SequenceNode) else [node]

    def text(self, node: Node, key: str) -> str:
        """As typed: to YAML, a file named `no` would be false and the seed 010 would be 8."""
        if not isinstance(node, ScalarNode) or not node.value:
            raise self.mistake(node, f"a single value is needed here, for {key}.")
        return str(node.value)

    def value(self, node: Node) -> Any:
        return self.loader.construct_object(node, deep=True)

    def place(self, node: Node) -> str:
        return f"{self.path}:{node.start_mark.line + 1}"

    def mistake(self, node: Node, text: str) -> QuboError:
        return QuboError(f"{self.place(node)}: {text}")
