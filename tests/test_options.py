from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mzn_qubo.errors import QuboError
from mzn_qubo.options import DECLARATIONS, Options, from_mapping


@pytest.mark.parametrize(
    ("key", "given_value", "expected"),
    [
        ("float-precision", "1e-2", 0.01),
        ("float_precision", 0.5, 0.5),
        ("--encoding", " One_Hot ", "one-hot"),
        ("penalty", "SAFE", "safe"),
        ("penalty", "2.5", 2.5),
        ("bound", "-9007199254740993", -9007199254740993),
        ("bound", "7.5", 7.5),
        ("bound", 0, 0),
        ("bound", "", None),
        ("seed", str(2**64 - 1), 2**64 - 1),
        ("seed", -1, 2**64 - 1),
        ("seed", np.int64(5), 5),
        ("time-limit", 0, None),
        ("time-limit", "9", 9),
        ("time-limit", "10s", 10_000),
        ("time-limit", "1.1 S", 1100),
        ("time-limit", "500ms", 500),
        ("time-limit", "2 minutes", 120_000),
        ("time-limit", "1e3", 1000),
        ("time-limit", "0s", None),
        ("time-limit", timedelta(hours=1), 3_600_000),
        ("embed-time", "10", 10),
        ("embed-time", "500ms", 0.5),
        ("access-budget", "1min", 60),
        ("annealing-time", "20", 20),
        ("annealing-time", "20µs", 20),
        ("annealing-time", "1.5ms", 1500),
        ("sampler-params", {"a": "500", "b": ["1e-2", "x"], "label": "7"}, {"a": 500, "b": [0.01, "x"], "label": "7"}),
        ("int-range", "1e7", 10_000_000),
        ("ccg-kernel", False, "off"),
        ("statistics", "Yes", True),
        ("sampler", "my.module:Sampler", "my.module:Sampler"),
        ("sampler-params", "a=1, b=[0.1,1e2],c=linear,d=true", {"a": 1, "b": [0.1, 100.0], "c": "linear", "d": True}),
        ("sampler-params", '{"a": 1e-3, "b": null}', {"a": 0.001, "b": None}),
    ],
)
def test_a_value_is_read(key, given_value, expected):
    assert getattr(from_mapping({key: given_value}), key.lstrip("-").replace("-", "_")) == expected


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("encoding", "gray"),
        ("sampler", "nael"),
        ("penalty", "-1"),
        ("penalty", "nan"),
        ("bound", "inf"),
        ("bound", "1,5"),
        ("bound", True),
        ("threads", 0),
        ("threads", 1.5),
        ("seed", 2**64),
        ("time-limit", "10m"),
        ("time-limit", "-1s"),
        ("time-limit", "s"),
        ("time-limit", "1e308h"),
        ("embed-time", "0s"),
        ("time-limit", -5),
        ("float-precision", 0),
        ("statistics", "maybe"),
        ("sampler-params", "num_sweeps"),
        ("sampler-params", "a=[1"),
        ("sampler-params", [1]),
    ],
)
def test_a_wrong_value_is_refused_with_what_the_option_takes(key, value):
    with pytest.raises(QuboError, match=rf"--{key}\)? cannot be `.+`\. It takes "):
        from_mapping({key: value})


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(QuboError, match=r"no option `smapler`\. Did you mean `sampler`"):
        from_mapping({"smapler": "neal"})


def test_two_spellings_of_one_name_are_refused():
    with pytest.raises(QuboError, match="twice"):
        from_mapping({"int-range": 5, "int_range": 6})


def test_each_default_reads_back_as_itself():
    assert from_mapping({name: str(option.default or "") for name, option in DECLARATIONS.items()}) == Options()
    assert from_mapping(vars(Options())) == Options()


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(
    st.sampled_from(list(DECLARATIONS)),
    st.text("ab01 =,:[]{}!*&-.e\0") | st.floats() | st.integers() | st.booleans() | st.lists(st.integers()),
)
def test_any_value_is_refused_cleanly_or_settles(name, value):
    try:
        options = from_mapping({name: value})
    except QuboError as error:
        assert DECLARATIONS[name].flag in str(error)
    else:
        assert from_mapping(vars(options)) == options


def test_a_sampler_of_the_users_gets_quoted_digits_as_text():
    assert from_mapping({"sampler": "mine:Own", "sampler_params": "key='007'"}).sampler_params == {"key": "007"}
