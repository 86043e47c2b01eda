import pytest

from mzn_qubo.errors import QuboError
from mzn_qubo.export.sample_files import read_samples

ONE, TWO = [[1, 0, 1]], [[1, 0, 1], [0, 1, 1]]
CPLEX = '<CPLEXSolution><variables><variable name="x2" value="1"/>{}</variables></CPLEXSolution>'
FIRST = CPLEX.format('<variable name="x0" index="1" value="1"/><variable name="x1" value="-0"/>')
SECOND = CPLEX.format('<variable name="x0" value="0"/><variable name="x1" value="1"/>')
HIGHS = """Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective -3\n# Columns 3\nx0 1\nx1 0\nx2 1
# Rows 0\n\n# Dual solution values\nFeasible\n# Columns 3\nx0 7\nx1 2\nx2 0\n"""


def read(tmp_path, text):
    (tmp_path / "s").write_text(text, encoding="utf-8")
    return read_samples(tmp_path / "s", 3).tolist()


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (",0,1,2,energy,num_occurrences\n0,1,0,1,-3.0,1\n1,0,1,1,-2.0,4\n", TWO),
        ("energy,2,0,1,chain_break_fraction\n-3,1,1,-1,0.5\n\n-2,1,-1,1,0\n,,,,\n", TWO),
        ('Run of 1 May\n\n"x0"; "x1"; "x2"; "Energy"\n1,0;0,0;1,0;-3,5\n', ONE),
        ("0\t1\t2\nTRUE\tFALSE\tTRUE\n0\t1\t2\n0\t1\t1\n", TWO),
        ("x0 x1 x2\n1 0 1\n", ONE),
        ("0.0,1.0,2.0\n1.0,0.0,1.0\n", ONE),
        ("1 0 1 # energy 0\n", ONE),
        ('[{"0": "1", "1": "-1", "2": "1"}]', ONE),
        ("[[1, 0, 1], [0, 1, 1]]", TWO),
        ("[[1 0 1]\n [0 1 1]]", TWO),
        ("[true, false, true]", ONE),
        ('["101", "011"]', TWO),
        ('[{"2": 1, "0": 1, "1": 0}, {"x0": -1, "x1": 1, "x2": 1, "energy": 4}]', TWO),
        ('{"sample": {"0": 1, "1": 0, "2": 1}, "energy": 1}\n{"sample": [0, 1, 1]}\n', TWO),
        ('{"0": 1, "1": 0, "2": 1}', ONE),
        ("# Solution for model obj\n# Objective value = -3\nx0 1\nx1 -0\nx2 9.9999999e-01\nConstant 1\n", ONE),
        (
            "solution status: optimal\nobjective value: -3\nx0   1 \t(obj:-1)\nx2 1 (obj:2)\nquadobjvar -4 (obj:1)\n",
            ONE,
        ),
        ("solution status: optimal solution found\nobjective value: 0\n", [[0, 0, 0]]),
        ("Optimal - objective value -3.00000000\n      0 x0   1   -1\n      2 x2   1   2\n", ONE),
        (HIGHS, ONE),
        (f'<?xml version="1.0"?>\n<CPLEXSolutions>{FIRST}{SECOND}</CPLEXSolutions>', TWO),
    ],
)
def test_each_format_gives_the_same_bits(tmp_path, text, rows):
    assert read(tmp_path, text) == rows


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,1,energy\n1,0,3\n", "lacks variable 2"),
        ("0,1,2,3,energy\n1,0,1,1,3\n", "has 4 variables"),
        ("0,1,2,2,energy\n1,0,1,0,3\n", "two columns"),
        ("0,1,2,energy\n1,,1,3\n", r"s:2: '', under `1`, is not a bit"),
        ("0,1,2,energy\n0,1,0,1,3\n", "s:2: this row has 5 cells"),
        ("0,1,2,-3.5\n1,0,1,2.5\n", "s:1: '2' is not a bit"),
        ("0,1,2,energy\n", "holds no samples"),
        ("[[1, 0, 1], [1, 0]]", "sample 2 of"),
        ("[[1, 0, null]]", "only bits"),
        ("[[1, 0, 1], 7]", "sample 2 of .* is not a list"),
        ("x0 1\nx1 0\n", "lacks x2"),
        ("x0 1\nx3 1\n", "has x3"),
        ("x0 1\nx0 1\n", "twice"),
        ("x0 0.5\nx1 0\nx2 1\n", "x0 is 0.5, and not 0 or 1"),
        ("x0 1\nx1 nan\nx2 1\n", "x1 is nan"),
        ("solution status: infeasible\nno solution available\n", "holds no solution"),
        ('<?xml version="1.0"?><a>', "not valid XML"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(tmp_path, text, words):
    with pytest.raises(QuboError, match=words):
        read(tmp_path, text)
