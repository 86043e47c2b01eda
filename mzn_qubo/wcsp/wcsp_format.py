"""toulbar2's .wcsp format.

    name  variables  greatest-domain  functions  upper-bound
    the size of each domain
    then for each function:  arity  scope...  default-cost  rows
    and for each row:        values...  cost

A negative arity makes a function's table shared, and -k rows reuse the k-th shared table.
"""

from __future__ import annotations

from collections.abc import Mapping

from mzn_qubo.flatzinc.literals import abridged
from mzn_qubo.wcsp.instance import CostFunction, Instance, Row
from mzn_qubo.wcsp.words import Words, is_integer


def parse_wcsp(text: str, source: str) -> Instance:
    lines = [[] if line.lstrip()[:1] == "#" else line.split() for line in text.split("\n")]
    header = next((line for line in lines if line), [])
    if len(header) > 5 and not is_integer(header[1]):
        del header[1:-4]  # A name with spaces in it.
    words = Words(lines, source)
    if not words.left:
        raise words.error("the file is empty. A .wcsp file starts with a name and four numbers.", 0)
    words.place = 1
    variables, _, count, top = words.integers(4, "the header (name, variables, greatest domain, functions, bound)")
    if min(variables, count, top) < 0:
        raise words.error("the header has a negative number.", 0)
    # A negative size asks toulbar2 to keep only the bounds of the same values.
    sizes = tuple(map(abs, words.integers(variables, f"the {variables:,} domain sizes")))
    if 0 in sizes:
        raise words.error(f"x{sizes.index(0)} has an empty domain. Give it a value.", 5 + sizes.index(0))
    shared: list[CostFunction] = []
    functions = tuple(_function(words, f"cost function {k + 1} of {count:,}", sizes, shared) for k in range(count))
    if words.left:
        raise words.error(
            f"the header announces {count:,} cost functions, but more follows them. Correct the header.", words.place
        )
    return Instance(sizes, functions, top)


def _function(words: Words, what: str, sizes: tuple[int, ...], shared: list[CostFunction]) -> CostFunction:
    start = words.place
    arity = words.integer(what)
    *listed, default = words.integers(abs(arity) + 1, what)
    scope = tuple(listed)
    if default == -1 and words.left and not is_integer(words.peek()):
        raise words.error(
            f"{what} is the keyword cost function `{abridged(words.peek())}`, and only tables are supported. "
            "Write it as a table of costs.",
            words.place,
        )
    count = words.integer(what)
    for variable in scope:
        if not 0 <= variable < len(sizes):
            raise words.error(f"{what} is on variable {variable}, but they are numbered 0..{len(sizes) - 1}.", start)
    if default < 0:
        raise words.error(f"{what} has a negative default cost. Add a constant to all its costs.", start)
    shape = [sizes[variable] for variable in scope]
    if count >= 0:
        costs = _rows(words, what, shape, count)
    elif -count > len(shared):
        raise words.error(f"{what} reuses shared table {-count}, but only {len(shared)} come before it.", start)
    else:
        original = shared[-count - 1]
        if shape != [sizes[variable] for variable in original.scope]:
            raise words.error(f"{what} reuses shared table {-count}, whose domains have other sizes.", start)
        costs = original.costs
        # The two defaults should agree. Where they do not, this is how toulbar2 reads them.
        default = original.default if len(scope) <= 3 else default
    function = CostFunction(scope, default, costs, words.line(start))
    if arity < 0:
        shared.append(function)
    return function


def _rows(words: Words, what: str, shape: list[int], count: int) -> Mapping[Row, int]:
    """Where a row is listed twice, the last cost counts."""
    start, width = words.place, len(shape) + 1
    numbers = words.integers(count * width, what)
    *columns, costs = (numbers[column::width] for column in range(width))
    if min(costs, default=0) < 0:
        place = start + width * costs.index(min(costs)) + width - 1
        raise words.error(f"{what} has a negative cost. Add a constant to all its costs.", place)
    for offset, (column, size) in enumerate(zip(columns, shape, strict=True)):
        if column and not 0 <= min(column) <= max(column) < size:
            row = next(row for row, value in enumerate(column) if not 0 <= value < size)
            raise words.error(
                f"{what} lists the value {column[row]} for a variable whose values are 0..{size - 1}.",
                start + width * row + offset,
            )
    return dict(zip(zip(*columns, strict=True) if columns else [()] * count, costs, strict=True))
