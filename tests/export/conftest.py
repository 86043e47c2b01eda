import json
from pathlib import Path

import dimod
import pytest

from mzn_qubo.cli.main import main


class Desk:
    """Runs the commands in this process, in an empty folder."""

    def __init__(self, capsys) -> None:
        self._capsys = capsys

    def run(self, *words, status=0):
        assert main([str(word) for word in words]) == status, self._capsys.readouterr().err
        return self._capsys.readouterr()

    def export(self, name, text, *options):
        Path(name).write_text(text, encoding="utf-8")
        self.run("export", name, "-o", "q.json", *options)
        Path(name).unlink()
        return dimod.BQM.from_serializable(json.loads(Path("q.json").read_text()))

    def save(self, samples):
        Path("samples.json").write_text(json.dumps(samples.to_serializable()))
        return "samples.json"

    def verdicts(self, file, samples, *options):
        return [json.loads(line) for line in self.run("decode", file, samples, "--json", *options).out.splitlines()]

    def ground_states(self, bqm):
        assert bqm.num_variables <= 20
        return self.save(dimod.ExactSolver().sample(bqm).lowest(rtol=0))


@pytest.fixture
def desk(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Desk(capsys)
