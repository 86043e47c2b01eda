import pytest

from mzn_qubo.cli import flags
from mzn_qubo.cli.commands import COMMANDS
from mzn_qubo.cli.main import main
from mzn_qubo.errors import QuboError
from mzn_qubo.options import Options


def parse(*words):
    parser = flags.Parser("program", None)
    flags.add_model(parser)
    flags.add_options(parser)
    return parser.read([str(word) for word in words])


def test_flags_and_files_come_in_any_order():
    arguments = parse("-a", "m.mzn", "-t", 50, "a.dzn", "--bound", "-1e3", "-D", "n=8", "b.dzn", "-r7")
    assert (arguments.model, arguments.data, arguments.defines) == ("m.mzn", ["a.dzn", "b.dzn"], ["n=8"])
    assert flags.options_from(arguments) == Options(all_solutions=True, time_limit=50, bound=-1000, seed=7)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_of_options_reads_the_same_however_it_is_saved(tmp_path, encoding, newline):
    text = "# Réglages\nsampler: neal\nfloat_precision: 1e-2\nccg-kernel: off\nseed: 010\nbound:\n"
    text += "sampler-params:\n\xa0\xa0beta_range:\xa0[1e-1, 5]\n"
    (tmp_path / "my options.yaml").write_text(text, encoding=encoding, newline=newline)
    assert flags.options_from(parse("m.fzn", "--config", tmp_path / "my options.yaml")) == Options(
        sampler="neal", float_precision=0.01, ccg_kernel="off", seed=10, sampler_params={"beta_range": [0.1, 5]}
    )


def test_the_command_line_wins_even_when_it_gives_the_default(tmp_path):
    (tmp_path / "o.yaml").write_text("sampler: neal\nthreads: 2\nsampler-params: {a: 1, b: 2}")
    arguments = parse("m.fzn", "--sampler", "anneal", "--sampler-params", "b=3", "--config", tmp_path / "o.yaml")
    assert flags.options_from(arguments) == Options(threads=2, sampler_params={"a": 1, "b": 3})


@pytest.mark.parametrize("text", ["", "# Nothing yet\n", "---\n"])
def test_an_empty_file_gives_the_defaults(tmp_path, text):
    (tmp_path / "o.yaml").write_text(text)
    assert flags.options_from(parse("m.fzn", "--config", tmp_path / "o.yaml")) == Options()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nencodng: binary", "o.yaml:2: there is no option `encodng`. Did you mean `encoding`"),
        ("seed: 1\n\nthreads: many", r"o.yaml:3: -p \(--threads\) cannot be `many`"),
        ("seed: 1\nseed: 2", "o.yaml:2: `seed` is given twice"),
        ("time-limit: 1:30", "o.yaml:1: .* cannot be `1:30`"),
        ("seed: 1\n\tthreads: 2", "o.yaml:2: this is not valid YAML.*\nIndent with spaces"),
        ("sampler = neal", "o.yaml:1: expected lines of the form `name: value`"),
        ("sampler-params: !!python/object/apply:os.getcwd []", "o.yaml:1: this is not valid YAML"),
    ],
)
def test_a_mistake_in_the_file_is_reported_with_its_line(tmp_path, text, message):
    (tmp_path / "o.yaml").write_text(text)
    with pytest.raises(QuboError, match=message):
        flags.options_from(parse("m.fzn", "--config", tmp_path / "o.yaml"))


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_with_an_example(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    assert stop.value.code == 0
    assert f"mzn-qubo {command}" in capsys.readouterr().out.split("Example")[1]
