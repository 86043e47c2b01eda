"""Finds what the search can exploit, such as permutations, circuits, tasks and tables over pairs of variables.

A presolved `Program` goes in, and a `Structure` comes out. Each module recognises one thing, and none of them searches.
"""
