"""The compiled searches. An engine takes a state and a budget of work, and gives the best state that it passed.

`layout` and `nodes` turn a program into arrays. `kernel.pyx` builds the engines on those, and lists its own parts.
A *register* is the kernel's copy of a variable, and a *node* is its copy of a relation.
"""
