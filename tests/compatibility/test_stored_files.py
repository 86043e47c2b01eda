"""The second promise: what users stored with the release opens whole. `record.py` says how the files were made."""

import csv
import json
import shutil
import sys
import sysconfig

import dwave.graphs
import numpy as np
import pytest

from mzn_qubo.cli import flags
from mzn_qubo.cli.main import main
from mzn_qubo.inputs import driver
from mzn_qubo.options import Options
from mzn_qubo.samplers.dwave.embedding import cache
from mzn_qubo.samplers.dwave.embedding.chip import Chip
from mzn_qubo.samplers.flat.backend import Shape
from tests.compatibility.interface import RELEASED
from tests.conftest import ROOT, runner


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of the released files, as the working folder."""
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "released"))
    return tmp_path / "released"


def verdicts(lines):
    """The wording of what a sample breaks may improve."""
    return [(v["valid"], v["objective"], v["values"], bool(v["broken"])) for v in map(json.loads, lines.splitlines())]


def solutions(printed):
    return [line for line in printed.splitlines() if not line.startswith("%")]


@pytest.mark.parametrize("name", ["plan.json", "tour.json", "costs.json"])
def test_an_export_decodes_as_it_did(name, folder, capsys, monkeypatch):
    assert main(["decode", name, f"{name}.samples"]) == 0
    shown = capsys.readouterr()
    assert (solutions(shown.out), shown.err) == (solutions((folder / f"{name}.printed").read_text()), "")

    monkeypatch.setenv("MINIZINC", "absent")
    assert main(["decode", name, f"{name}.samples", "--json"]) == 0
    assert verdicts(capsys.readouterr().out) == verdicts((folder / f"{name}.decoded").read_text())


def test_a_batch_resumes_with_nothing_to_do_and_keeps_its_columns(folder, capsys):
    assert main(["batch", "study.yaml", "-o", "results.jsonl", "--csv", "today.csv"]) == 0
    assert "6 already recorded, 0 to do" in capsys.readouterr().err
    assert (folder / "results.jsonl").read_bytes() == (RELEASED / "results.jsonl").read_bytes()
    then, today = (list(csv.reader((folder / name).read_text().splitlines())) for name in ("results.csv", "today.csv"))
    assert [row[: len(then[0])] for row in today] == then


def test_a_cached_embedding_is_found(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(RELEASED / "cache"))
    shape = Shape(5, *(part.astype(np.int32) for part in np.triu_indices(5, 1)))
    chip = Chip("P2", dwave.graphs.pegasus_graph(2))
    [stored] = RELEASED.glob("cache/**/*.json")
    chains = cache.load(cache.location(shape, chip), shape, chip)
    assert [list(chains[bit]) for bit in range(5)] == json.loads(stored.read_text())["chains"]


def options_from(*words):
    parser = flags.Parser("fzn-qubo", None)
    flags.add_options(parser)
    return flags.options_from(parser.read(words))


def test_a_file_of_options_means_what_it_did():
    assert options_from("--config", str(RELEASED / "options.yaml")) == Options(
        time_limit=20_000,
        seed=10,
        sampler="neal",
        sampler_params={"num_sweeps": 500, "beta_range": [0.01, 5]},
        encoding="domain-wall",
        penalty="safe",
        float_precision=0.01,
        ccg_kernel="off",
        embed_time=12,
        access_budget=0.25,
        annealing_time=20,
        statistics=True,
    )


CONFIGURATION = (RELEASED / "qubo.msc").read_text()
EXTRA_FLAGS = json.loads(CONFIGURATION)["extraFlags"]


def test_every_choice_that_an_installed_configuration_offers_is_taken():
    for flag, _, control, default in EXTRA_FLAGS:
        for value in control.split(":")[1:] or filter(None, [default]):
            taken = getattr(options_from(flag, value), flag[2:].replace("-", "_"))
            assert taken == (value if isinstance(taken, str) else float(value))


@pytest.mark.parametrize("executable", ["script", "module"])
def test_an_installed_configuration_solves_with_each_flag_at_its_default(executable, folder):
    """The release named the module where it found no script."""
    settings = json.loads(CONFIGURATION)
    settings["mznlib"] = settings["mznlib"].replace("CHECKOUT", str(ROOT))
    settings["executable"] = settings["executable"].replace("SCRIPTS", sysconfig.get_path("scripts"))
    if executable == "module":
        settings["executable"] = [sys.executable, "-m", "mzn_qubo.cli.fzn"]
    (solvers := folder / ".minizinc/solvers").mkdir(parents=True)
    (solvers / "qubo.msc").write_text(json.dumps(settings))
    defaults = [word for flag, _, _, default in EXTRA_FLAGS if default for word in (flag, default)]
    minizinc = runner(driver.minizinc(), "--solver", "qubo")
    done = minizinc("plan.mzn", "plan.dzn", "-f", "-p", 1, "-r", 1, *defaults, env={"HOME": str(folder)})
    assert (done.stdout, done.returncode) == ("[Tue, Mon] 1..1 1.75\n----------\n==========\n", 0), done.stderr
