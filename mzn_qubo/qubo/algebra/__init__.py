"""The pieces that every QUBO is written in, with no knowledge of constraints.

A `Form` is an affine function of the bits, a `Term` is a square or a product of forms, and a `Penalty`
is a sum of terms. The `Layout` hands out the bits, and knows what each one stands for.
"""
