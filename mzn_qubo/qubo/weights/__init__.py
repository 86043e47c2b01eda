"""Penalty weights that adapt to a sampler. They are usually far below the proved ones of `safe_weights`.

A QUBO and the sampler's latest reads go in, and the matrix to sample next comes out.
"""
