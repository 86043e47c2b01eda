"""Many runs from one manifest, recorded so that none is lost or repeated.

A YAML manifest goes in. A line of JSON for each run comes out, and a summary of them all.
"""
