"""Embeddings on disk, one JSON file for each pair of graphs.

A file is checked against both graphs whenever it is read, and is put in place by a rename. So a damaged
file, or a race between two runs, costs a new search and nothing else.
"""

from __future__ import annotations

import hashlib
import json
import os
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np

from mzn_qubo.samplers.dwave.embedding.chip import Chains, Chip
from mzn_qubo.samplers.dwave.embedding.search import source_graph
from mzn_qubo.samplers.flat.backend import Shape

VERSION = 1
MOST_FILES = 500


def location(shape: Shape, chip: Chip) -> Path:
    couplers = sorted(sorted(edge) for edge in chip.graph.edges)
    digest = hashlib.sha256()
    for part in ([shape.bits, len(shape.rows), chip.qubits], shape.rows, shape.columns, sorted(chip.graph), couplers):
        digest.update(np.asarray(part, dtype="<i8").tobytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "mzn-qubo", "embeddings", f"{digest.hexdigest()[:32]}.json")


def load(path: Path, shape: Shape, chip: Chip) -> Chains | None:
    from dwave.embedding import is_valid_embedding

    with suppress(OSError, ValueError, TypeError, KeyError, OverflowError, RecursionError):
        stored = json.loads(path.read_bytes())
        chains = {bit: tuple(dict.fromkeys(map(int, chain))) for bit, chain in enumerate(stored["chains"])}
        current = stored["version"] == VERSION and len(chains) == shape.bits
        if current and is_valid_embedding(chains, source_graph(shape), chip.graph):
            return chains
    return None


def store(path: Path, chains: Chains) -> None:
    """Raises `OSError` if the folder cannot be written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_text(json.dumps({"version": VERSION, "chains": [chains[bit] for bit in range(len(chains))]}))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    with suppress(OSError):  # Another run may be pruning too.
        for old in sorted(path.parent.glob("*.json"), key=os.path.getmtime)[:-MOST_FILES]:
            old.unlink()
