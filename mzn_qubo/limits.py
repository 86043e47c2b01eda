"""Sizes past which a model is refused, before anything of that size is allocated."""

MAGNITUDE = 2**62 - 1
"""No value, sum or product that a sampler computes may pass this."""

EXACT_FLOAT = 2**53
"""Integers up to this are exact in a float64 BQM."""

REGISTER_BITS = 100_000
"""Bits in one register, and so values in a one-hot, domain-wall or unary variable."""

SET_UNIVERSE = 1_000_000
"""Possible members of one set variable."""

TABLE_CELLS = 16_000_000
"""Cells in one dense table."""

EXPANDED_TERMS = 100_000_000
"""Quadratic terms in an expanded matrix."""

NESTING = 200
"""Depth of arrays and annotations in FlatZinc."""
