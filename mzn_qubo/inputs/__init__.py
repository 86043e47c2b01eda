"""From the files that a user names to a `Problem`.

`driver` runs MiniZinc to flatten a model, `output_model` keeps its output item whole, `flattening` keeps its enums
and its lines, and `loading` picks the reader by the file's suffix.
"""
