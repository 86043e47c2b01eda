"""A program as a nonlinear model of dwave-optimization: a graph of array operations, for Leap's Stride solver.

Only the free variables are decisions. A permutation or a circuit is one list, so it holds in every state.
"""
