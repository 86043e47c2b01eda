"""From the files that a user names to a `Problem`.

`driver` runs MiniZinc to flatten a model, `output_model` keeps its output item whole, and
`loading` picks the reader by the file's suffix.
"""
