import pytest

from mzn_qubo.batch.manifest import read_manifest
from mzn_qubo.batch.runs import identity, read_inputs
from mzn_qubo.errors import QuboError

MANIFEST = """\
time_limit: 10          # seconds a run
runs:
  - model: x.mzn
    data: [instances/*.dzn]
    seeds: [1, 2, 3]
    options: [{sampler: anneal}, {sampler: neal}]
"""


@pytest.fixture(autouse=True)
def instances(study):
    for name in ("instances/b.dzn", "instances/a.dzn", "odd[1].dzn", "p.wcsp", "notes.txt"):
        study.write(name, "")


def runs_of(study, text):
    return read_manifest(study.write("study.yaml", text)).runs


def test_models_data_options_and_seeds_are_crossed(study):
    assert [(run.data, run.options["sampler"], run.seed, run.time_limit) for run in runs_of(study, MANIFEST)] == [
        (f"instances/{name}.dzn", sampler, seed, 10)
        for name in "ab"
        for sampler in ("anneal", "neal")
        for seed in (1, 2, 3)
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_manifest_saved_on_windows_gives_the_same_runs(study, encoding):
    expected = runs_of(study, MANIFEST)
    study.manifest.write_bytes(MANIFEST.replace("\n", "\r\n").encode(encoding))
    assert read_manifest(study.manifest).runs == expected


def test_a_manifest_pasted_from_a_web_page_gives_the_same_runs(study):
    assert runs_of(study, MANIFEST.replace(": ", ":\xa0").replace("\n  ", "\n\xa0\xa0")) == runs_of(study, MANIFEST)


def test_an_exponent_makes_a_number_as_on_the_command_line(study):
    [run] = runs_of(study, "runs: [{model: x.mzn, options: {sampler: neal, sampler_params: {beta_range: [1e-2, 5]}}}]")
    assert run.options["sampler_params"] == {"beta_range": [0.01, 5]}


def test_single_values_anchors_and_solvers(study):
    runs = runs_of(
        study,
        """
        runs:
          - &base {model: x.mzn, data: "odd[1].dzn", seeds: 010}
          - {<<: *base, time-limit: 1e-1, options: [{encoding: binary}, {solver: gecode, G: std}]}
        """,
    )
    assert [(run.data, run.seed, run.time_limit, run.solver, run.options) for run in runs] == [
        ("odd[1].dzn", 10, 60, "qubo", {}),
        ("odd[1].dzn", 10, 0.1, "qubo", {"encoding": "binary"}),
        ("odd[1].dzn", 10, 0.1, "gecode", {"G": "std"}),
    ]


def test_a_run_that_is_listed_twice_is_done_once(study):
    text = "runs: [{model: x.mzn, data: [instances/*.dzn, ./instances/a.dzn], options: "
    text += "[{int-range: 9}, {int_range: 9}, {int_range: '9'}]}]"
    runs = runs_of(study, text)
    assert len(runs) == len({identity(run.settings()) for run in runs}) == 2


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("time_limit: 10", "time_limit: 10m", 1, "number of seconds"),
        ("time_limit: 10", "time_limit: 0", 1, "number of seconds"),
        ("time_limit: 10", "time_limit: .nan", 1, "number of seconds"),
        ("runs:", "run:", 2, "Did you mean `runs`"),
        ("model: x.mzn", "model: y.mzn", 3, "no file matches `y.mzn`"),
        ("model: x.mzn", "model: notes.txt", 3, "not a .mzn"),
        ("model: x.mzn", "solver: gecode", 3, "needs a `model`"),
        ("model: x.mzn", "model: p.wcsp", 4, "takes no data"),
        ("instances/*.dzn", "instance/*.dzn", 4, "no file matches"),
        ("instances/*.dzn", "*.dzn", 4, "in quotes"),
        ("instances/*.dzn", "notes.txt", 4, "not a .dzn"),
        ("[instances/*.dzn]", "[]", 4, "`data` is empty"),
        ("seeds:", "seed:", 5, "Did you mean `seeds`"),
        ("seeds:", "data:", 5, "given twice"),
        ("[1, 2, 3]", "[1, -2]", 5, "not `-2`"),
        ("[1, 2, 3]", "[[1]]", 5, "single value"),
        ("    seeds", "\tseeds", 5, "not valid YAML"),
        ("sampler: neal", "sampler: nael", 6, "nael"),
        ("sampler: neal", "sampelr: neal", 6, "sampelr"),
        ("sampler: neal", "seed: 4", 6, "`seeds`"),
        ("sampler: neal", "bound: 2020-01-01", 6, "finite number"),
        ("sampler: neal", "bound: !!python/name:os.getcwd ''", 6, "not valid YAML"),
        ("sampler: neal", "solver: gecode, p: [[1, 2]]", 6, "one value"),
        ("sampler: neal", "sampler: [neal, nael]", 6, "nael"),
        ("sampler: neal", "sampler: []", 6, "`sampler` is empty"),
        ("[1, 2, 3]", "5..1", 5, "rising range"),
        ("[1, 2, 3]", "1..9999999999", 5, "9,999,999,999 runs"),
        ("[1, 2, 3]", "1..900000", 3, "3,600,000 runs"),
        ("[instances/*.dzn]", "{n: 8}", 4, "under `parameters`"),
        ("data: [instances/*.dzn]", "parameters: {n=8}", 4, "as `n: 8`"),
        ("data: [instances/*.dzn]", "parameters: n=8", 4, "must be a mapping"),
        ("data: [instances/*.dzn]", "parameters: {n: }", 4, "value is needed"),
        ("data: [instances/*.dzn]", "parameters: {n: {a: 1}}", 4, "cannot be a mapping"),
        ("data: [instances/*.dzn]", "parameters: {n: &loop [*loop]}", 4, "nested too deeply"),
        (MANIFEST, "runs: [{model: p.wcsp, parameters: {n: 1}}]", 1, "takes no parameters"),
        ("{sampler: neal}", "neal", 6, "must be a mapping"),
        (MANIFEST, "# nothing\n", 1, "empty"),
        (MANIFEST, "runs: [{model: p.wcsp, solver: gecode}]", 1, "need a .mzn"),
    ],
)
def test_a_mistake_is_reported_with_its_line(study, old, new, line, words):
    with pytest.raises(QuboError) as caught:
        runs_of(study, MANIFEST.replace(old, new))
    assert str(caught.value).startswith(f"{study.manifest}:{line}: ")
    assert words in str(caught.value)


def test_includes_are_followed_to_any_depth_and_not_into_comments(study):
    model = study.write("m.mzn", '% include "x.mzn";\ninclude "globals.mzn"; include /* why */\n"lib/a.mzn";')
    study.write("lib/a.mzn", 'string: s = "% include \\"../x.mzn\\""; include "b.mzn"; /* include "../x.mzn"; */')
    study.write("lib/b.mzn", 'include "../m.mzn"; include "../lib/a.mzn";')
    assert [path.name for path in read_inputs((model,))] == ["m.mzn", "a.mzn", "b.mzn"]


@pytest.mark.parametrize(("typed", "seconds"), [("10", 10), ('"10"', 10), ("10s", 10), ("500ms", 0.5), ("2 min", 120)])
def test_a_time_limit_is_in_seconds_unless_it_has_a_unit(study, typed, seconds):
    assert runs_of(study, f"time_limit: {typed}\nruns: [{{model: x.mzn}}]")[0].time_limit == seconds


@pytest.mark.parametrize(
    ("comment", "code_page"), [("größe…", "cp1252"), ("Время", "cp1251"), ("時間、ソフト", "cp932"), ("größe", "cp850")]
)
def test_a_comment_may_be_in_any_code_page(study, comment, code_page):
    expected = runs_of(study, MANIFEST)
    study.manifest.write_bytes(MANIFEST.replace("seconds", comment).encode(code_page))
    assert read_manifest(study.manifest).runs == expected


def test_a_file_name_may_be_in_windows_1252(study):
    study.write("données.dzn", "")
    study.manifest.write_bytes("runs: [{model: x.mzn, data: données.dzn}]".encode("cp1252"))
    assert read_manifest(study.manifest).runs[0].data == "données.dzn"


@pytest.mark.parametrize("typed", ["3..5", "3-5", '"3 .. 5"', "[3, 4..5]", "[3..4, 4..5]", "['3', '4', '5']"])
def test_seeds_may_be_ranges(study, typed):
    assert [run.seed for run in runs_of(study, f"runs: [{{model: x.mzn, seeds: {typed}}}]")] == [3, 4, 5]


def test_lists_among_the_options_are_a_grid(study):
    runs = runs_of(
        study,
        """
        runs:
          - model: x.mzn
            options:
              - {sampler: [neal, sqa], encoding: [unary, binary], sampler_params: {beta_range: [1, 5]}}
              - {solver: gecode, p: [1, 2]}
        """,
    )
    fixed = {"sampler_params": {"beta_range": [1, 5]}}
    grid = [{"sampler": s, "encoding": e, **fixed} for s in ("neal", "sqa") for e in ("unary", "binary")]
    assert [run.options for run in runs] == [*grid, {"p": 1}, {"p": 2}]


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("8", [8]),
        ('"8"', [8]),
        ("[8, 2.0, 1e-3]", [8, 2.0, 0.001]),
        ("[True, false, no]", [True, False, "no"]),
        ("1..5", ["1..5"]),
        ("{Red, Green}", ["{Red, Green}"]),
        ('"[1, 2]"', ["[1, 2]"]),
        ("[[1, 2], [3]]", ["[1, 2]", "[3]"]),
        ("[[[1, 2], [3, 4]]]", ["[| 1, 2 | 3, 4 |]"]),
    ],
)
def test_a_parameter_is_as_in_minizinc_and_a_list_gives_alternatives(study, typed, values):
    found = [run.parameters["n"] for run in runs_of(study, f"runs: [{{model: x.mzn, parameters: {{n: {typed}}}}}]")]
    assert repr(found) == repr(values)
