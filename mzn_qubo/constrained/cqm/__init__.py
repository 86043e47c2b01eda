"""A program as dimod's constrained quadratic model (CQM): quadratic rows over binary and integer variables.

`model.build_cqm` builds one, and its `layout.Layout` reads the program's variables back from a sample.
"""
