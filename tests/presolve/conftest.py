import pytest

from mzn_qubo.inputs import loading
from mzn_qubo.monitor import Monitor
from tests.presolve.judging import EVERY, presolved


@pytest.fixture
def compiled(tmp_path):
    def run(text, options=EVERY):
        path = tmp_path / "model.mzn"
        path.write_text(text if "solve" in text else f"{text} solve satisfy;")
        return presolved(loading.load(path, [], options, Monitor()).program, options)

    return run
