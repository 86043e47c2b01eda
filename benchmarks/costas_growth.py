"""How the QUBO of Costas arrays by negative tables grows with the order n. It counts, and times nothing.

Column i has its mark in row x[i]. For each two pairs of columns the same distance apart, one table
forbids the rows that would give them the same vector.

    python benchmarks/costas_growth.py [ORDER ...]
"""

import argparse
import math
from itertools import combinations, product

from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, Domain, Nogoods, Program
from mzn_qubo.qubo import encode


def costas(order: int) -> Program:
    program = Program()
    marks = tuple(program.variable(Domain.between(1, order), f"x[{column + 1}]") for column in range(order))
    program.require(AllDifferent(marks))
    values = range(1, order + 1)
    parallel = tuple((a, b, c, c + b - a) for a, b, c in product(values, repeat=3) if a != b and c + b - a in values)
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
    print("| n | Forbidden rows | Allowed rows | Our extra bits | Extra bits / n^4 | Exponent |")
    print("|--:|--:|--:|--:|--:|--:|")
    last = None
    for order in orders:
        program = costas(order)
        tables = [relation for relation in program.relations if isinstance(relation, Nogoods)]
        forbidden = sum(len(table.rows) for table in tables)
        allowed = sum(order ** len(table.variables) for table in tables) - forbidden
        extra = encode(program, Options()).bits - order**2
        exponent = f"{math.log(extra / last[1]) / math.log(order / last[0]):.1f}" if last else ""
        print(f"| {order} | {forbidden:,} | {allowed:,} | {extra:,} | {extra / order**4:.2f} | {exponent} |")
        last = order, extra


if __name__ == "__main__":
    main()
