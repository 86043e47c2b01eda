"""Reading and writing ordinary files, whatever they hold.

A path goes in, and text or YAML data comes out, however the file was compressed or saved. Files are
written in one step, so that a reader never sees a part.
"""
