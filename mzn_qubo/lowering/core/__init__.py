"""What every predicate is written with: the program under construction, the argument types and the registry.

`predicates` and `floats` import this package, and `translation` imports all three.
"""
