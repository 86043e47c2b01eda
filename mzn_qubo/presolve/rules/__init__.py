"""What presolve knows about each kind of relation and function."""
