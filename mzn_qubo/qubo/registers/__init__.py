"""From a program's variables to their bits.

`usage` notes what each variable is read by, which decides its encoding. The `Scope` then gives penalties
a variable's value as a form, or an indicator for each of its values.
"""
