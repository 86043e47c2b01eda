"""How the QUBO of Costas arrays by negative tables grows with the order n. It counts, and times nothing.

python benchmarks/costas_growth.py [ORDER ...]
"""

import argparse
import math
from itertools import combinations, product

from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, Domain, Nogoods, Program
from mzn_qubo.qubo import encode


def equal_steps(order: int) -> list[tuple[int, int, int, int]]:
    """The (a, b, c, d) with b - a = d - c."""
    values = range(1, order + 1)
    return [(a, b, c, c + b - a) for a, b, c in product(values, repeat=3) if c + b - a in values]


def four_marks(order: int) -> Program:
    """Codognet and Monfroy's table: the coordinates of four marks do not make two equal vectors."""
    program = Program()
    coordinates = tuple(program.variable(Domain.between(1, order)) for _ in range(8))
    steps = equal_steps(order)
    rows = (
        (x1, y1, x2, y2, x3, y3, x4, y4) for x1, x2, x3, x4 in steps if x1 < min(x2, x3) for y1, y2, y3, y4 in steps
    )
    program.require(Nogoods(coordinates, tuple(rows)))
    return program


def whole_array(order: int) -> Program:
    """Column i has its mark in row x[i]. There is a table for each two pairs of columns the same distance apart."""
    program = Program()
    marks = tuple(program.variable(Domain.between(1, order), f"x[{column + 1}]") for column in range(order))
    program.require(AllDifferent(marks))
    parallel = tuple(row for row in equal_steps(order) if row[0] != row[1])
    # Two pairs that share a column forbid rows over three variables.
    chained = tuple((a, b, d) for a, b, c, d in parallel if b == c)
    for distance in range(1, order - 1):
        for i, j in combinations(range(order - distance), 2):
            if j == i + distance:
                program.require(Nogoods((i, j, j + distance), chained))
            else:
                program.require(Nogoods((i, i + distance, j, j + distance), parallel))
    return program


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("orders", nargs="*", type=int, default=[4, 6, 8, 10, 12], metavar="ORDER")
    orders = sorted(set(parser.parse_args().orders))
    if orders[0] < 3:
        parser.error("an order must be at least 3")
    print("| Model | n | Allowed rows | Forbidden rows | Our extra bits | Extra bits / n^4 | Exponent |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, model in (("Four marks", four_marks), ("Whole array", whole_array)):
        last = None
        for order in orders:
            program = model(order)
            tables = [relation for relation in program.relations if isinstance(relation, Nogoods)]
            forbidden = sum(len(table.rows) for table in tables)
            allowed = sum(order ** len(table.variables) for table in tables) - forbidden
            extra = encode(program, Options()).bits - order * len(program.domains)
            exponent = f"{math.log(extra / last[1]) / math.log(order / last[0]):.1f}" if last else ""
            print(
                f"| {name} | {order} | {allowed:,} | {forbidden:,} | {extra:,} | {extra / order**4:.2f} | {exponent} |"
            )
            last = order, extra


if __name__ == "__main__":
    main()
