"""The kinds of relation and function. Each class holds its meaning, its propagator and its rewrites."""
