"""The decoding map: all that it takes to turn bits into a checked solution, as plain data.

It describes the layout and does not rebuild it, so it stays right when presolve or an encoding changes.
Bits give the free variables, steps compute the others, and the source's text is the judge.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from mzn_qubo.constrained.cqm.layout import Layout
from mzn_qubo.errors import QuboError
from mzn_qubo.export.cqm_samples import read_cqm_samples
from mzn_qubo.export.sample_files import read_samples
from mzn_qubo.export.sources import load_source, store_source
from mzn_qubo.export.steps import load_steps, store_steps
from mzn_qubo.files.textfile import read_text
from mzn_qubo.lowering.readings import within_bound
from mzn_qubo.monitor import Monitor
from mzn_qubo.program import Rejection, Solution
from mzn_qubo.qubo.decoding import Decoder

if TYPE_CHECKING:
    from mzn_qubo.export.compilation import Compilation

FORMAT = "mzn-qubo decoding map"
FORMAT_VERSION = 1
_SUFFIX = ".map.json"


def describe(compilation: Compilation, cqm: Layout | None = None) -> dict[str, Any]:
    """The map of the QUBO or, given its layout, of the CQM."""
    qubo, flattening = compilation.qubo, compilation.flattening
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "model": Path(compilation.model).name,
        "maximising": compilation.problem.maximising,
        "bound": qubo.options.bound,
        "scale": compilation.scale,
        "offset": compilation.offset,
        **({"cqm": cqm.as_data()} if cqm else _of_matrix(compilation)),
        "names": list(map(qubo.program.users_name, range(len(qubo.program.names)))),
        "start": [domain.low for domain in qubo.program.domains],
        **store_steps(qubo.program),
        "source": store_source(compilation.problem),
        "output_model": flattening and flattening.output_model.decode(errors="replace"),
    }


def _of_matrix(compilation: Compilation) -> dict[str, Any]:
    qubo = compilation.qubo
    return {"labels": compilation.labels(), "layout": qubo.decoder.as_data(), "inexact": qubo.inexactness()}


class Decoding:
    """A map that has been opened."""

    def __init__(self, stored: Mapping[str, Any], where: str = "the decoding map") -> None:
        self._where = where
        with self._intact():
            self._layout = Layout.from_data(stored["cqm"]) if "cqm" in stored else Decoder.from_data(stored["layout"])
            self._names, self._start, self._bound = stored["names"], stored["start"], stored["bound"]
            self._steps = load_steps(stored)
            self._judge = load_source(stored["source"], stored["model"])
            self.maximising: bool = stored["maximising"]
            self.output_model: str | None = stored["output_model"]

    def read_samples(self, path: Path) -> NDArray[Any]:
        layout = self._layout
        return read_cqm_samples(path, layout.labels) if isinstance(layout, Layout) else read_samples(path, layout.bits)

    def decode(self, bits: NDArray[Any], repair: bool = False) -> Solution | Rejection:
        with self._intact():
            if not repair and (invalid := self._layout.invalid(bits)):
                names = (self._names[variable] or f"auxiliary variable {variable}" for variable in invalid)
                return Rejection(tuple(f"the encoding of {name}: its bits are not a valid code" for name in names))
            return self._check(self._layout.read(bits), repair)

    def decode_all(self, samples: NDArray[Any], repair: bool = False) -> list[Solution | Rejection]:
        """Samplers repeat themselves, so each distinct row is judged once."""
        distinct = {bits.tobytes(): bits for bits in samples}
        verdicts = {key: self.decode(bits, repair) for key, bits in distinct.items()}
        return [verdicts[bits.tobytes()] for bits in samples]

    def _check(self, free: Mapping[int, int], repair: bool) -> Solution | Rejection:
        values = list(self._start)
        for variable, value in free.items():
            values[variable] = value
        for step in self._steps:
            step.apply(values)
        return within_bound(self._judge(values, repair), self._bound, self.maximising)

    @contextmanager
    def _intact(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
            raise QuboError(f"{self._where} is damaged ({error!r}). Export the model again.") from None


def map_path(exported: Path) -> Path:
    return exported.with_name(exported.name + _SUFFIX)


def read_map(given: Path, monitor: Monitor) -> Decoding:
    """Open the map beside an exported file, or a map that is named itself."""
    path = given if given.name.endswith(_SUFFIX) and not map_path(given).exists() else map_path(given)
    if not path.is_file():
        raise QuboError(f"there is no decoding map {path}.\n`mzn-qubo export` writes it beside the QUBO: keep both.")
    try:
        stored = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise QuboError(f"{path} is damaged ({error}). Export the model again.") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise QuboError(f"{path} is not a decoding map. Export the model again.")
    if (version := stored.get("format_version")) != FORMAT_VERSION:
        raise QuboError(f"{path} has format version {version}, from a later release. Upgrade mzn-qubo.")
    if given != path and given.is_file() and _digest(given) != stored.get("sha256"):
        monitor.warn(f"{given} has changed since {path.name} was written, so its bits may mean something else.")
    return Decoding(stored, str(path))


def _digest(path: Path) -> str:
    """With the line ends that it was written with, whatever a transfer has made of them."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            digest.update(chunk.replace(b"\r", b""))
    return digest.hexdigest()
