"""Passes that make the program smaller: tighter domains, and fewer variables and relations."""
