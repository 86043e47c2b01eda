"""Passes that recover a structure which the model spelled out in pieces, such as all-different from `!=`."""
