"""`--sampler decompose`: a model of any size, solved through a series of small QUBOs.

It keeps one value for each variable. A *move* gives a few of them other values. A *subproblem* is a QUBO with a bit
for each of many moves, and the `--sub-sampler` chooses which of them to make. The whole matrix is never built.

    network/      the program as arrays, which say what thousands of moves would cost
    moves/        the kinds of move, and the variables to try them on
    subproblem    from moves to a QUBO, and from its reads back to moves
    goal, pressure, chooser    what to aim at, how hard to push, and which kind to try next
    decomposer    the loop
"""
