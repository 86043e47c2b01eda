import signal
import subprocess
import sys
from datetime import timedelta

import dimod
import numpy as np
import pytest

import mzn_qubo as library
from mzn_qubo.inputs import driver
from mzn_qubo.search.ledger import Ledger
from tests.cli.test_minizinc import RULER

PACKING = """
set of int: Item; array [Item] of int: weight; array [Item] of int: worth; int: capacity;
array [Item] of var bool: packed;
constraint :: "capacity" sum (i in Item) (weight[i] * packed[i]) <= capacity;
solve maximize sum (i in Item) (worth[i] * packed[i]);
"""
DATA = {"Item": range(1, 5), "weight": np.array([2, 3, 4, 5]), "worth": [3, 4, 5, 7]}


@pytest.fixture
def packing(tmp_path):
    (tmp_path / "m.mzn").write_text(PACKING)
    (tmp_path / "d.dzn").write_text("capacity = 7;")
    return tmp_path / "m.mzn", str(tmp_path / "d.dzn"), DATA


def test_compile_sample_and_decode(packing):
    compiled = library.compile(*packing)
    bits = compiled.report()["bits"]
    assert list(compiled.bqm.variables) == list(range(bits))
    assert len(set(compiled.labels)) == bits
    best = dimod.ExactSolver().sample(compiled.bqm).first.sample
    decoded = compiled.decode(best)
    assert (decoded.valid, decoded.objective, decoded["packed"]) == (True, 10, [True, False, False, True])
    assert compiled.decode(np.array([2 * best[bit] - 1 for bit in range(bits)])) == decoded

    overfull = compiled.decode([1] * bits)
    assert not overfull.valid
    with pytest.raises(library.QuboError, match="capacity"):
        overfull["packed"]
    for sample, words in (([1], "bits"), ([2] * bits, "only bits"), ({0: 1}, "lacks variable 1")):
        with pytest.raises(library.QuboError, match=words):
            compiled.decode(sample)


def test_empty_data_is_no_data(examples):
    assert library.compile(examples / "queens.mzn", {}).bqm == library.compile(examples / "queens.mzn").bqm


def test_the_annealer_s_statistics_say_which_qubo_they_count(tmp_path):
    model = tmp_path / "m.mzn"
    for top, encoding in ((5, "auto"), (200, "compact")):
        model.write_text(f"array [1..6] of var 0..{top}: x; constraint sum (i in 1..6) (i * x[i]) = {10 * top + 1};")
        figures = library.solve(model, statistics=True).statistics
        report = library.compile(model, encoding=encoding).report()
        assert figures["countedEncoding"] == encoding
        assert all(figures[name] == report[name] for name in ("bits", "couplers", "maxDegree"))


def test_solve(packing):
    result = library.solve(*packing, time_limit=timedelta(seconds=30), seed=3)
    assert (result.status, result.objective, result["packed"]) == ("OPTIMAL_SOLUTION", 10, [True, False, False, True])
    assert result.solution is result.solutions[-1]
    assert "foundBy" in result.statistics
    with pytest.raises(library.QuboError, match="`pack` is not among the output variables: packed"):
        result["pack"]


def test_all_solutions_and_none(examples, tmp_path):
    result = library.solve(examples / "traffic_lights.mzn", all_solutions=True)
    assert (result.status, len({str(found.values) for found in result.solutions})) == ("ALL_SOLUTIONS", 4)
    (tmp_path / "m.fzn").write_text("var 1..3: x :: output_var; constraint int_le(4, x); solve satisfy;")
    result = library.solve(tmp_path / "m.fzn")
    assert (result.status, result.solution, result.objective) == ("UNSATISFIABLE", None, None)
    with pytest.raises(library.QuboError, match="UNSATISFIABLE"):
        result["x"]
    assert library.solve(examples / "queens.mzn", time_limit=1).status == "UNKNOWN"


def test_mistakes_raise_one_kind_of_error(packing):
    for call, words in (
        (lambda: library.compile("absent.mzn"), "absent.mzn"),
        (lambda: library.compile(packing[0]), "must be defined"),
        (lambda: library.compile(*packing, encoding="hot"), "one-hot"),
        (lambda: library.solve(*packing, timelimit=5), "time-limit"),
        (lambda: library.solve(packing[0], ["d.dzn"]), "cannot be a list"),
        (lambda: library.solve(packing[0], {"n": object()}), "a parameter"),
    ):
        with pytest.raises(library.QuboError, match=words):
            call()


def test_importing_the_package_imports_nothing_else():
    code = "import sys; before = set(sys.modules); import mzn_qubo; print(set(sys.modules) - before)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "{'mzn_qubo'}\n"


def test_the_public_names():
    assert all(hasattr(library, name) and name in dir(library) for name in library.__all__)
    assert not hasattr(library, "run")
    assert library.__version__ == driver.template()["version"]


@pytest.fixture
def after_the_first_solution(monkeypatch, tmp_path):
    """Solves a model that has no cheap proof, and calls a function each time that a solution has been taken."""

    def solve(event):
        take = Ledger.take

        def taking(*arguments):
            if fruitful := take(*arguments):
                event()
            return fruitful

        monkeypatch.setattr(Ledger, "take", taking)
        (tmp_path / "ruler.mzn").write_text(RULER)
        return library.solve(tmp_path / "ruler.mzn", time_limit=600_000)

    return solve


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_returns_the_best_solution(presses, after_the_first_solution):
    result = after_the_first_solution(lambda: [signal.raise_signal(signal.SIGINT) for _ in range(presses)])
    assert (result.status, result.comments) == ("SATISFIED", ("Interrupted.",))
    assert result.objective == sum(result["mark"])
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_before_any_solution_is_raised(monkeypatch, examples):
    monkeypatch.setattr(Ledger, "take", lambda *_: signal.raise_signal(signal.SIGINT) or False)
    with pytest.raises(KeyboardInterrupt):
        library.solve(examples / "queens.mzn")


def test_a_sampler_that_fails_loses_no_solution(after_the_first_solution):
    def fail():
        raise library.QuboError("the service is down.")

    with pytest.warns(UserWarning, match="the service is down"):
        result = after_the_first_solution(fail)
    assert (result.status, result.comments) == ("SATISFIED", ("Stopped early: the service is down.",))
    assert result.solution.valid


def test_a_sampler_of_the_caller_s_own_and_a_callback(packing):
    sampler, seen = dimod.TrackingComposite(dimod.TruncateComposite(dimod.ExactSolver(), 5)), []
    result = library.solve(*packing, sampler=sampler, on_solution=seen.append)
    assert (result.objective, seen) == (10, list(result.solutions))
    assert result.statistics["foundBy"].endswith(":TrackingComposite")
    assert len(sampler.outputs) == result.statistics["rounds"]
    for settings, words in (({"sampler": dimod.ExactSolver}, "Give an instance"), ({"on_solution": 1}, "function")):
        with pytest.raises(library.QuboError, match=words):
            library.solve(*packing, **settings)
