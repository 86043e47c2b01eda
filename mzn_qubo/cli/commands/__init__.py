"""The commands of `mzn-qubo`.

Each is a module of this package, imported only when it is run. Its docstring is its help, with an
example, and it has `configure(parser) -> None` and `run(arguments) -> int`.
"""

COMMANDS = {
    "solve": "Solve a model",
    "inspect": "Report the size of a model's QUBO, and whether it fits on hardware",
    "export": "Write a model's QUBO to a file",
    "decode": "Turn samples of an exported QUBO into solutions",
    "batch": "Run many models, seeds and option sets",
    "install": "Register the solver with MiniZinc and its IDE",
    "uninstall": "Undo the registration",
    "doctor": "Say what is missing, and how to mend it",
}
