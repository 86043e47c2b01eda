"""A QUBO outside the solver, for other tools to sample.

A compiled model goes in, and files come out: the matrix, and a map with which samples are decoded and checked later.
"""
