"""From factored penalties and their weights to a sparse matrix.

`expansion` multiplies the terms out once. Each set of weights then gives a `sparse.Matrix` in one pass.
"""
