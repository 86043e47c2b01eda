"""`--sampler decompose`: a model of any size, solved through a series of small QUBOs.

A program goes in. Each subproblem goes to the `--sub-sampler`, and samples of the whole program come out.
"""
