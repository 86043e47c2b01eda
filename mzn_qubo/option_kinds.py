"""The kinds of value that an option can take.

Each reads text, as typed, or a Python value, and raises `ValueError` for anything else.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any, NamedTuple, SupportsFloat, SupportsIndex

from mzn_qubo.errors import QuboError

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

_MICROSECONDS = {"us": 1, "ms": 10**3, "s": 10**6, "min": 60 * 10**6, "h": 3600 * 10**6}
_UNIT_NAMES = {
    **dict.fromkeys(("µs", "μs"), "us"),  # The micro sign, and the Greek letter.
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("hour", "hours"), "h"),
}


class Kind(NamedTuple):
    read: Callable[[object], Any]
    expected: str  # Completes "it takes ...".
    metavar: str
    control: str  # The type in a solver configuration, which selects the IDE's control.
    choices: tuple[str, ...] = ()


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError
    return value.strip()


def _truth(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in _TRUTH:
        raise ValueError
    return _TRUTH[word]


def _number(value: object) -> int | float:
    """Whole numbers stay `int`: a float would round a bound or a seed above 2^53."""
    if isinstance(value, bool) or not isinstance(value, str | SupportsFloat):
        raise ValueError
    if not math.isfinite(real := float(value)):
        raise ValueError
    if isinstance(value, SupportsIndex) or (isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d_]+\s*", value)):
        return int(value)
    return real


def _positive(value: object) -> float:
    if (number := _number(value)) <= 0:
        raise ValueError
    return float(number)


def duration(value: object, unit: str) -> float:
    """A time in `unit`s, from `10s`, `500ms`, a `timedelta`, or a bare number, which is in that unit already."""
    if isinstance(value, timedelta):
        return value / timedelta(microseconds=_MICROSECONDS[unit])
    if isinstance(value, str) and (parts := re.fullmatch(r"(.*[\d.])\s*([a-zµμ]+)", value.strip().lower())):
        if (typed := _UNIT_NAMES.get(parts[2], parts[2])) not in _MICROSECONDS:
            raise ValueError
        # Rounded, as 1.1 * 1000 is not quite 1100 in floats.
        return _number(float(f"{_number(parts[1]) * _MICROSECONDS[typed] / _MICROSECONDS[unit]:.15g}"))
    return float(_number(value))


def _time(unit: str, name: str, example: str) -> Kind:
    expected = f"a time such as {example}, or a number of {name} above 0"
    return Kind(lambda value: _positive(duration(value, unit)), expected, "TIME", "float")


def _time_limit(value: object) -> float | None:
    milliseconds = duration(value, "ms")
    return _positive(milliseconds) if milliseconds else None


def unquoted(value: Any) -> Any:
    """With each text that spells a number, such as "500", turned into that number: in lists and mappings too."""
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", value):
        with suppress(ValueError):
            return _number(value)
    if type(value) is list:
        return [unquoted(item) for item in value]
    return {name: unquoted(item) for name, item in value.items()} if type(value) is dict else value


def whole(least: int, most: int = 2**62 - 1) -> Kind:
    def read(value: object) -> int:
        number = _number(value)
        if number != int(number) or not least <= number <= most:
            raise ValueError
        return int(number)

    return Kind(read, f"a whole number from {least} to {most:,}", "N", "int")


def one_of(*choices: str) -> Kind:
    def read(value: object) -> str:
        if (word := _text(value).lower().replace("_", "-")) not in choices:
            raise ValueError
        return word

    return Kind(read, f"{', '.join(choices[:-1])} or {choices[-1]}", "NAME", f"opt:{':'.join(choices)}", choices)


class GivenSampler(str):
    """A dimod sampler that the library's caller has made. As text, it is the `module:Class` that messages call it."""

    instance: Any

    @staticmethod
    def of(sampler: Any) -> GivenSampler:
        if isinstance(sampler, type):
            raise QuboError(f"the sampler {sampler.__name__} is a class. Give an instance: {sampler.__name__}().")
        given = GivenSampler(f"{type(sampler).__module__}:{type(sampler).__name__}")
        given.instance = sampler
        return given


def sampler(*names: str) -> Kind:
    """One of `names`, the path of a class, or a dimod sampler itself."""
    named = one_of(*names)

    def read(value: object) -> Any:
        if hasattr(value, "sample"):
            return GivenSampler.of(value)
        return _text(value) if re.fullmatch(r"\w+(\.\w+)*:\w+(\.\w+)*", _text(value)) else named.read(value)

    return named._replace(read=read, expected=f"{', '.join(names)} or module:Class")


def _weight(value: object) -> str | float:
    word = str(value).strip().lower()
    return word if word in ("auto", "safe", "tuned") else _positive(value)


def _parameters(value: object) -> dict[str, Any]:
    if isinstance(value, str):
        from mzn_qubo.files import yamlfile

        text = value.strip()
        value = yamlfile.value(
            text if text.startswith("{") else "{" + re.sub(r"(^|,)(\s*\w+)\s*=", r"\1\2: ", text) + "}"
        )
        if isinstance(value, dict) and not all(str(name).isidentifier() for name in value):
            raise ValueError
        # YAML reads a name with no value as null, which nobody who typed `num_sweeps` alone meant.
        if isinstance(value, dict) and None in value.values() and "null" not in text:
            raise ValueError
    if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
        raise ValueError
    return dict(value)


_WORD = whole(-(2**63), 2**64 - 1)

SWITCH = Kind(_truth, "true or false", "", "bool")
ON_OFF = one_of("on", "off")._replace(read=lambda value: "on" if _truth(value) else "off")
TEXT = Kind(_text, "a name", "NAME", "string")
NUMBER = Kind(_number, "a number", "X", "float")
POSITIVE = Kind(_positive, "a number above 0", "X", "float")
TIME_LIMIT = Kind(_time_limit, "a time such as 10s or 500ms, a number of milliseconds, or 0 for none", "TIME", "int")
SECONDS = _time("s", "seconds", "10s or 500ms")
MICROSECONDS = _time("us", "microseconds", "20us or 1ms")
SEED = _WORD._replace(read=lambda value: _WORD.read(value) % 2**64, expected="a whole number of at most 64 bits")
WEIGHT = Kind(_weight, "auto, safe, tuned or a number above 0", "WEIGHT", "string")
PARAMETERS = Kind(_parameters, "name=value pairs, such as num_sweeps=500,beta_range=[0.1,5]", "PAIRS", "string")
