"""How much each penalty counts against the objective.

An assembled QUBO goes in, and one weight for each penalty comes out: proved (`safe`), or learnt from
a sampler's reads (`adaptive`, `prices`).
"""
