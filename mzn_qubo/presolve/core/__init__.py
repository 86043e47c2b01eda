"""The data that every pass works on: the domains, the relations by slot, and the DAG of definitions."""
