"""A presolved program as a model for the solvers that take constraints as they are, with no penalties.

`cqm` builds dimod's constrained quadratic model, and `nonlinear` builds dwave-optimization's model.
"""
