"""The checker against MiniZinc's own meaning of each predicate, written out here by example."""

from __future__ import annotations

import math
import re

import numpy as np
import pytest

from mzn_qubo import flatzinc
from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc.checker.registry import RULES

# Each line has names, arguments that hold, `|`, and arguments that do not. Cases are separated by `;`.
EXAMPLES = """
int_eq float_eq: 1,1 | 1,2
int_ne float_ne: 1,2 | 1,1
int_le float_le: 1,1; 1,2 | 2,1
int_lt float_lt: 1,2 | 1,1; 2,1
int_ge float_ge: 1,1; 2,1 | 1,2
int_gt float_gt: 2,1 | 1,1; 1,2
int_lin_eq float_lin_eq: [2,-1],[3,1],5; [],[],0 | [2,-1],[3,1],6; [2],[3],5
int_lin_ne float_lin_ne: [2],[3],5 | [2],[3],6
int_lin_le float_lin_le: [2],[3],6; [2],[3],7 | [2],[3],5
int_lin_lt float_lin_lt: [2],[3],7 | [2],[3],6
int_lin_ge float_lin_ge: [2],[3],6; [2],[3],5 | [2],[3],7
int_lin_gt float_lin_gt: [2],[3],5 | [2],[3],6
int_abs float_abs: -2,2 | -2,-2
int_negate: 2,-2 | 2,2
int_plus float_plus: 1,2,3 | 1,2,4
int_minus float_minus: 1,2,-1 | 1,2,1
int_times float_times: -2,3,-6 | -2,3,6
int_max float_max: 1,2,2 | 1,2,1; 1,2,3
int_min float_min: 1,2,1 | 1,2,2; 1,2,0
int_div: 7,2,3; -7,2,-3; 7,-2,-3; -7,-2,3 | -7,2,-4; 0,0,0
int_mod: 7,2,1; -7,2,-1; 7,-2,1; -7,-2,-1 | -7,2,1; 0,0,0
int_pow int_pow_fixed: 0,0,1; 0,99,0; -2,3,-8; 2,62,4611686018427387904; 2,-1,0; -1,-1,-1; -1,-2,1; 1,-5,1
    | 0,-1,0; 2,999999999999,4
array_int_maximum array_float_maximum: 3,[1,3] | 1,[1,3]; 4,[1,3]; 0,[]
array_int_minimum array_float_minimum: 1,[1,3] | 3,[1,3]; 0,[1,3]; 0,[]
array_int_element array_var_int_element array_var_int_element_nonshifted: 2,[5,6],6 | 1,[5,6],6; 0,[5,6],6; 3,[5,6],6
array_float_element array_var_float_element array_var_float_element_nonshifted: 2,[0.5,1.5],1.5
    | 1,[0.5],1.5; 0,[1.5],1.5
array_bool_element array_var_bool_element array_var_bool_element_nonshifted: 2,[F,T],T | 1,[F,T],T; 0,[F,T],T
array_set_element array_var_set_element array_var_set_element_nonshifted: 2,[{},1..2],{1,2}
    | 1,[{},1..2],{1,2}; 0,[{}],{}
bool_eq: T,T; F,F | T,F
bool_ne bool_not bool_xor: T,F; F,T | T,T; F,F
bool_le: F,T; T,T | T,F
bool_lt: F,T | T,T; F,F
bool_ge: T,F; T,T | F,T
bool_gt: T,F | T,T; F,F
bool2int: T,1; F,0 | T,2; F,1
bool_and: T,T; T,T,T; T,F,F | T,F; T,F,T; T,T,F
bool_or: T,F; T,F,T; F,F,F | F,F; F,F,T; F,T,F
bool_xor: T,F,T; T,T,F | T,T,T; F,T,F
bool_clause qubo_clause: [T],[T]; [F],[T,F] | [F],[T]; [],[]
bool_lin_eq: [2,3],[T,F],2 | [2,3],[T,F],5
bool_lin_ne: [2,3],[T,F],5 | [2,3],[T,F],2
bool_lin_le: [2,3],[T,F],2 | [2,3],[T,T],4
array_bool_and: []; [],T; [T,F],F | [T,F]; [T,F],T; [T],F
array_bool_or: [T,F]; [],F; [T,F],T | []; [F],T; [T],F
array_bool_xor: [T,T,T]; [T,T],F | []; [T,T]; [T],F
set_in: 2,1..infinity; 3,{1,3} | 2,{1,3}
set_card: {1,3},2; 3..1,0 | {1,3},3
set_eq: {1,2},1..2; {},1..0 | {1,3},1..2; {1},1..infinity
set_ne: {1,3},1..2 | {1,2},1..2
set_subset: {1,3},1..infinity; 5..4,{}; 2..3,1..3 | 1..3,{1,3}; 0..2,1..3
set_superset: 1..3,{1,3} | {1,3},1..3
set_lt: {},{1}; {1,3},{2}; {1},1..2 | {2},{1,3}; {1},{1}
set_le: {1},{1}; {1,3},{2} | {2},{1,3}; 1..2,{1}
set_union: {1,3},2..3,1..3 | {1,3},2..3,1..4; {1,3},2..3,2..4
set_intersect: {1,3},2..infinity,{3}; 1..4,3..9,3..4 | {1,3},2..3,{}; {1,3},2..3,{1}
set_diff: {1,3},2..3,{1} | {1,3},2..3,{3}; {1,3},2..3,{}
set_symdiff: {1,3},2..3,1..2 | {1,3},2..3,{1,3}; {1,3},2..3,{1}
int2float: 3,3.0 | 1000000000,1000000001.0
float_div: 1.0,4.0,0.25 | 1.0,0.0,0.0
float_pow: 4.0,0.5,2.0 | -4.0,0.5,2.0; 9.0,9999.0,1.0
float_sqrt: 4.0,2.0 | 4.0,-2.0; -1.0,0.0
float_exp: 1.0,2.718281828459 | 1.0,2.718; 9999.0,1.0
float_ln: 2.0,0.69314718056 | 0.0,0.0
float_log2: 8.0,3.0 | 8.0,2.0
float_log10: 100.0,2.0 | 100.0,3.0
float_sin: 1.0,0.841470984808 | 1.0,0.8414
float_cos: 1.0,0.540302305868 | 1.0,0.5403
float_tan: 1.0,1.557407724655 | 1.0,1.5574
float_sinh: 1.0,1.175201193644 | 1.0,1.1752
float_cosh: 1.0,1.543080634815 | 1.0,1.543
float_tanh: 1.0,0.761594155956 | 1.0,0.7615
float_asin: 1.0,1.570796326795 | 2.0,0.0
float_acos: 1.0,0.0 | 2.0,0.0
float_atan: 1.0,0.785398163397 | 1.0,0.7853
float_asinh: 1.0,0.88137358702 | 1.0,0.8813
float_acosh: 2.0,1.316957896925 | 0.0,0.0
float_atanh: 0.5,0.549306144334 | 1.0,0.0
float_floor: -0.5,-1; 2.0,2 | -0.5,0; 2.0,1
float_ceil: -0.5,0; 2.0,2 | 0.5,0; 2.0,3
float_round: 2.5,3; -2.5,-3; 0.4,0; -0.4,0 | 2.5,2; -2.5,-2; 0.4,1; 2.0,-2
float_in: 1.0,1.0,2.0 | 2.5,1.0,2.0
float_dom: 3.0,[0.0,1.0,3.0,4.0] | 2.0,[0.0,1.0,3.0,4.0]
float_set_in: 0.5,0.0..1.0; 2.0,{1,2,4} | 1.5,0.0..1.0; 1.5,{1.0,2.0}
qubo_all_different: [1,2],{}; [0,0,1],0..0 | [1,1],{}; [0,1,1],{0}
qubo_table: [3,4],[1,2,3,4] | [2,3],[1,2,3,4]; [1],[]
qubo_cost_table: [1],[1,1],[5,6],9,5; [2],[1],[5],9,9 | [1],[1,1],[5,6],9,6; [1],[1],[5],9,9
qubo_circuit: [1,2,0],0; [],1 | [1],1; [2,1,4,3],1; [2,1,3],1; [2,3,2],1
qubo_subcircuit: [1,2],1; [2,1,3],1; [0,2,1],0 | [2,1,4,3],1; [2,2],1
qubo_inverse: [6,5],0,[1,0],5 | [6,5],0,[0,1],5; [1],1,[1,1],1; [1,1],1,[1],1
qubo_count: [1,2,1],1,2 | [1,2,1],1,1
qubo_nvalue: 2,[1,2,1] | 3,[1,2,1]
qubo_global_cardinality: [1,1,7],[1,2],[2,0] | [1,1],[1,1],[2,1]
qubo_global_cardinality_low_up: [1,1],[1],[1],[2] | [1,1],[1],[0],[1]; [1],[1],[2],[3]
qubo_bin_packing_load: [5,0],0,[0,0],[2,3] | [2,3],0,[0,0],[2,3]; [0,2],1,[0],[2]
qubo_element2d: 1,5,0..1,5..6,[1,2,3,4],3 | 1,5,0..1,5..6,[1,2,3,4],2; 0,7,0..1,5..6,[1,2,3,4],3
qubo_if_then_else: [F,T,T],[1,2,3,4],2; [F],[1,2],2 | [T,T],[1,2,3],2
qubo_regular: [1,2],2,1..2,[2,0,0,1],1,{1}; [],1,1..1,[1],1,{1}
    | [1],2,1..2,[2,0,0,1],1,{1}; [2,2],2,1..2,[2,0,0,1],1,0..2; [3],1,1..1,[1],1,{1}
qubo_disjunctive: [0,2],[2,1],T; [0,1],[2,0],F; [0,0],[2,0],T | [0,1],[2,1],F; [0,1],[2,0],T; [0],[-1],F
qubo_diffn: [0,1],[0,2],[2,2],[2,2],T; [0,1],[0,1],[2,0],[2,1],F | [0,1],[0,1],[2,2],[2,2],F; [0,1],[0,1],[2,0],[2,1],T
qubo_cumulative: [0,2],[2,999999999999],[3,3],3; [0],[0],[9],1 | [0,1],[2,2],[2,2],3; [],[],[],-1; [0],[1],[-1],1
qubo_lex_less: [1,2],[1,3]; [1],[1,0] | [1,2],[1,2]; [2],[1,9]
qubo_lex_lesseq: [1,2],[1,2] | [1,0],[1]
"""

CASES = [
    (name, arguments.replace("T", "true").replace("F", "false"), side == 0)
    for line in EXAMPLES.replace("\n    ", " ").strip().splitlines()
    for name in line.partition(":")[0].split()
    for side, cases in enumerate(line.partition(":")[2].split("|"))
    for arguments in cases.split(";")
]


def holds(predicate: str, arguments: str) -> bool:
    return not flatzinc.broken(flatzinc.parse(f"constraint {predicate}({arguments}); solve satisfy;"), [])


@pytest.mark.parametrize("predicate", sorted({name for name, _ in RULES}))
def test_a_predicate_and_its_reifications(predicate):
    cases = [(arguments, truth) for name, arguments, truth in CASES if name == predicate]
    assert {truth for _, truth in cases} == {True, False}
    for arguments, truth in cases:
        assert holds(predicate, arguments) == truth, arguments
        assert holds(f"{predicate}_reif", f"{arguments},true") == truth, arguments
        assert holds(f"{predicate}_reif", f"{arguments},false") != truth, arguments
        assert holds(f"{predicate}_imp", f"{arguments},true") == truth, arguments
        assert holds(f"{predicate}_imp", f"{arguments},false"), arguments


@pytest.mark.parametrize(
    ("predicate", "arguments", "expected"),
    [
        ("float_lin_eq", "[1.0,1.0],[0.1,0.2],0.3", True),
        ("float_lin_eq_reif", "[1.0,1.0],[0.1,0.2],0.3,true", True),
        ("float_lin_le", "[1.0,1.0],[0.1,0.2],0.3", True),
        ("float_eq", "1.0,1.000001", False),
        ("float_le", "10000001.0,10000000.0", False),
        ("float_le", "1.0,infinity", True),
        ("float_le", "infinity,1.0", False),
        ("float_lt", "0.3,0.3", False),
        ("float_le_reif", "0.3,0.3,false", False),
    ],
)
def test_the_tolerance_covers_rounding_and_no_more(predicate, arguments, expected):
    assert holds(predicate, arguments) == expected


MODEL = """var 1..3: x; var {1,5}: y = x; var bool: b; var 0.0..1.0: f; var set of 1..2: s;
array [1..3] of var int: xs = [x, 1, y];
constraint int_lin_le([1,1,1],xs,3);
constraint int_eq_reif(x,1,b);
constraint int_lin_le([1],[x],2);
solve satisfy;"""


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ([1, 1, True, 0.5, frozenset({2})], []),
        ([np.int64(1), 1, 1, 1, {2}], []),
        ([1, 1, False, 0.5, frozenset()], ["int_eq_reif on x, b (FlatZinc line 4)"]),
        (
            [1, 1, True, 1.5, frozenset({3})],
            ["f = 1.5 is outside its domain 0.0..1.0", "s = {3} is outside its domain 1..2"],
        ),
        (
            [3, 1, False, 0.5, frozenset()],
            [
                "y = 1 is not the value that it is declared with",
                "int_lin_le on x, y (FlatZinc line 3), off by 2",
                "int_lin_le on x (FlatZinc line 5), off by 1",
            ],
        ),
        ([1.5, 1, 2, 0.0, frozenset()], ["x = 1.5 is not of type int", "b = 2 is not of type bool"]),
        ([1, 1, True, math.nan, frozenset()], ["f = nan is not of type float"]),
        ([1], ["there are 1 values for 5 variables"]),
    ],
)
def test_what_is_broken_comes_in_words(assignment, expected):
    model = flatzinc.parse(MODEL)
    assert not flatzinc.broken(model, [1, 1, True, 0.0, frozenset()])  # Nothing of one check stays for the next.
    assert flatzinc.broken(model, assignment) == expected


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ("mystery(x)", "`mystery` is not a predicate that this solver knows"),
        ("mystery_imp(x,false)", "`mystery_imp` is not a predicate"),
        ("int_le(x)", "`int_le` takes 2 arguments, not 1"),
        ("int_le([x],1)", "needs its argument 1 to be of type int"),
        ("bool_clause([x],[])", "needs its argument 1 to be an array of bool"),
        ("int_lin_le([1],[[x]],1)", "needs its argument 2 to be an array of int"),
        ("int_lin_le([1],[x,x],1)", "has arrays of different lengths"),
        ("qubo_table([x,x],[1,1,1])", "sizes do not fit together"),
    ],
)
def test_what_cannot_be_checked_is_never_accepted(constraint, message):
    model = flatzinc.parse(f"var 1..3: x;\nconstraint {constraint}; solve satisfy;", "m.fzn")
    with pytest.raises(QuboError, match=r"m\.fzn:2: .*" + re.escape(message)):
        flatzinc.broken(model, [1])
