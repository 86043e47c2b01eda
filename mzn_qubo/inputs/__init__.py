"""From the files that a user names to a `Problem`.

`driver` runs MiniZinc to flatten a model, and `loading` picks the reader by the file's suffix.
"""
