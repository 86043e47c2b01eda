"""`fzn-qubo` and `mzn-qubo`."""
