"""A QUBO outside the solver: its file formats, its decoding map, and pictures of it."""
