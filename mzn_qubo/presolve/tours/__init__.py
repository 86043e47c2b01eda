"""Passes that recover a `Circuit` from successors whose subtours the model forbids by hand, with helper variables."""
