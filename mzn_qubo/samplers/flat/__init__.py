"""Samplers that take the QUBO as a matrix and flip its bits: neal, tabu, or any dimod sampler.

A `Backend` turns a matrix into reads. The `FlatSampler` weighs the matrix, asks its backend for reads,
and decodes them into samples of the program.
"""
