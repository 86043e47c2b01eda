"""`--sampler decompose`: a model of any size, solved through a series of small QUBOs.

It keeps one value for each variable. A *move* gives a few of them other values. A *subproblem* is a QUBO with a bit
for each of many moves, and the `--sub-sampler` chooses which of them to make. The whole matrix is never built.

    network/      the program as arrays, which say what thousands of moves would cost
    moves/        the kinds of move, and the variables to try them on
    subproblem    from moves to a QUBO, and from its reads back to moves
    goal          what to aim at, where the objective itself gives no direction
    pressure      weights, restarts and `cooling`, which lead out of a local minimum
    chooser       which kind of subproblem to try next; `sizing` says how large
    search        all these around one state
    decomposer    the calls to the sub-sampler; `nearby` has neal's settings
"""
