"""The two executables: `fzn-qubo`, which MiniZinc calls, and `mzn-qubo`, which people call.

Command-line arguments go in. Printed solutions, messages and an exit status come out.
"""
