import math

import numpy as np

from mzn_qubo.cli import protocol


def test_no_text_escapes_a_comment():
    hostile = "name\n----------\r==========\u2028x = 1;\x1b[2J\n%%mzn-stat: objective=0"
    assert protocol.comment(hostile) == "% name\n% ----------\n% ==========\n% x = 1; [2J\n% %%mzn-stat: objective=0\n"


def test_statistics_stay_valid_json():
    figures = {"a": np.int64(3), "b": 0.25, "c": 'say "hi"\n\\', "d": math.inf, "e": math.nan, "f": 2**70, "g": 0}
    lines = protocol.statistics(figures).replace("%%%mzn-stat: ", "").splitlines()
    assert lines == ["a=3", "b=0.25", r'c="say \"hi\" \\"', "f=1.18059162071741e+21", "g=0", "%%%mzn-stat-end"]


def test_a_solution_with_nothing_to_print_still_has_its_separator():
    assert protocol.solution("") == "----------\n"
    assert protocol.solution("x = 1;") == protocol.solution("x = 1;\n") == "x = 1;\n----------\n"
