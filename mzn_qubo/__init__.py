"""A MiniZinc solver that compiles models to QUBOs and samples them."""
