"""A program as arrays. `layout` builds it from `stages`, `state` gives it values, and `effects` tries moves on them.

Every relation becomes a variable with a formula and an allowed range: `x + y <= 5` is the sum x + y, allowed up to 5.
"""
