"""Passes that replace an expression of one or two small variables by a table of its values."""
