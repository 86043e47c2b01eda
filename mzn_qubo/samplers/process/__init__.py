"""Running a sampler where it cannot hold up the time limit or Ctrl-C: in a thread or a child process.

A function and its arguments go in. Its result comes out, unless the run stops first.
"""
