"""FlatZinc's Boolean builtins."""

from __future__ import annotations

import operator

from mzn_qubo.flatzinc.checker.registry import define

for _name in ("eq", "ne", "le", "lt", "ge", "gt"):
    define(f"bool_{_name}", "bool bool", getattr(operator, _name))

define("bool2int", "bool int", operator.eq)
define("bool_clause qubo_clause", "bool[] bool[]", lambda positive, negative: any(positive) or not all(negative))
define("bool_lin_eq", "int[n] bool[n] int", lambda a, xs, c: sum(map(operator.mul, a, xs)) == c)
define("bool_lin_ne", "int[n] bool[n] int", lambda a, xs, c: sum(map(operator.mul, a, xs)) != c)
define("bool_lin_le", "int[n] bool[n] int", lambda a, xs, c: sum(map(operator.mul, a, xs)) <= c)

# A connective without its result is the relation from which its _reif and _imp forms come.
define("bool_not bool_xor", "bool bool", operator.ne)
define("bool_and", "bool bool", operator.and_)
define("bool_or", "bool bool", operator.or_)
define("array_bool_and", "bool[]", all)
define("array_bool_or", "bool[]", any)
define("array_bool_xor", "bool[]", lambda xs: sum(xs) % 2 == 1)

define("bool_xor", "bool bool bool", lambda x, y, z: (x != y) == z)
define("bool_and", "bool bool bool", lambda x, y, z: (x and y) == z)
define("bool_or", "bool bool bool", lambda x, y, z: (x or y) == z)
define("array_bool_and", "bool[] bool", lambda xs, z: all(xs) == z)
define("array_bool_or", "bool[] bool", lambda xs, z: any(xs) == z)
define("array_bool_xor", "bool[] bool", lambda xs, z: sum(xs) % 2 == z)
