"""Writes the files in `released/` from the models and YAML there. Run as `python tests/compatibility/record.py`.

It was run once, with release 0.1.0 (commit de6bbb4) installed, and imports that release's modules. A test that fails
on these files is never mended by writing them again.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import dimod
import dwave.graphs
import dwave.samplers
import numpy as np
from interface import PARTS, RELEASED
from mzn_qubo.lowering.registry import PREDICATES
from mzn_qubo.samplers.backend import Shape
from mzn_qubo.samplers.embedding import cache
from mzn_qubo.samplers.embedding.chip import Chip
from mzn_qubo.samplers.embedding.fitting import fit_on

from mzn_qubo import __version__
from mzn_qubo.flatzinc.checker.registry import RULES

EXPORTS = {
    "plan.json": ["plan.mzn", "plan.dzn"],
    "tour.json": ["tour.mzn", "--encoding", "domain-wall", "--bound", "20"],
    "costs.json": ["costs.wcsp", "--formulation", "ilp"],
}


def run(*words, **environment):
    command = [sys.executable, "-m", "mzn_qubo", *words]
    return subprocess.run(command, env=os.environ | environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def record_export(name, arguments):
    """Samples of low energy and of high, with what `decode` said of each."""
    run("export", *arguments, "-o", name)
    bqm = dimod.BQM.from_serializable(json.loads(Path(name).read_text()))
    sampler = dwave.samplers.SimulatedAnnealingSampler()
    cold = sampler.sample(bqm, num_reads=200, seed=1).aggregate().truncate(4)
    hot = sampler.sample(bqm, num_reads=2, seed=1, num_sweeps=1, beta_range=[1e-9, 1e-9]).aggregate()
    Path(f"{name}.samples").write_text(json.dumps(dimod.concatenate([cold, hot]).to_serializable()))
    Path(f"{name}.decoded").write_text(run("decode", name, f"{name}.samples", "--json"))
    Path(f"{name}.printed").write_text(run("decode", name, f"{name}.samples"))


def record_embedding():
    """Five bits, all coupled, on a small Pegasus."""
    shape = Shape(5, *(part.astype(np.int32) for part in np.triu_indices(5, 1)))
    chip = Chip("P2", dwave.graphs.pegasus_graph(2))
    os.environ["XDG_CACHE_HOME"] = "cache"
    cache.store(cache.location(shape, chip), fit_on(shape, chip, 10, 1, lambda: False).chains)


def record_configuration():
    """As `install` writes it, less the two folders of the installation."""
    with tempfile.TemporaryDirectory() as home:
        run("install", HOME=home)
        text = Path(home, ".minizinc/solvers/qubo.msc").read_text()
    settings = json.loads(text)
    text = text.replace(os.path.dirname(settings["executable"]), "SCRIPTS")
    Path("qubo.msc").write_text(text.replace(settings["mznlib"].removesuffix("/share/minizinc/qubo"), "CHECKOUT"))


if __name__ == "__main__":
    assert __version__ == "0.1.0"
    os.chdir(RELEASED)
    interface = {name: sorted(set(part())) for name, part in PARTS.items()}
    for key, predicates in (("lowered", PREDICATES), ("checked", RULES)):
        interface[key] = sorted(f"{name}/{count}" for name, count in predicates)
    Path("interface.json").write_text(json.dumps(interface) + "\n")
    for export in EXPORTS.items():
        record_export(*export)
    record_embedding()
    record_configuration()
    subprocess.run(["minizinc", "--solver", "qubo", "-c", "-O-", "plan.mzn", "plan.dzn"], check=True)
    run("batch", "study.yaml", "-o", "results.jsonl", "--csv", "results.csv")
