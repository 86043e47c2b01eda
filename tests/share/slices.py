"""Many independent models are flattened as one, which is far quicker, and the FlatZinc is then cut apart."""

from __future__ import annotations

import re
from collections import defaultdict

_DECLARED = re.compile(r"(?:var|array) [^:]*: *(\w+)")


def slices(flatzinc):
    """For each array that is printed, by its name: a FlatZinc model of all that is connected with it."""
    lines = [line for line in flatzinc.splitlines() if not line.startswith(("predicate", "solve", "%"))]
    declared = {found[1]: number for number, line in enumerate(lines) if (found := _DECLARED.match(line))}
    mentions = [{declared[word] for word in re.findall(r"\w+", line) if word in declared} for line in lines]
    # Constants are shared among the models, and so connect nothing.
    varying = set()
    users = defaultdict(list)
    for number, line in enumerate(lines):
        if line.startswith("var") or mentions[number] & varying:
            varying.add(number)
        for other in mentions[number] & varying:
            users[other].append(number)
    common = [number for number, line in enumerate(lines) if line.startswith("constraint") and number not in varying]

    def connected(start):
        seen, waiting = set(), [start, *common]
        while waiting:
            if (number := waiting.pop()) not in seen:
                seen.add(number)
                waiting += [*mentions[number], *users[number]]
        return "\n".join(lines[number] for number in sorted(seen)) + "\nsolve satisfy;\n"

    return {name: connected(number) for name, number in declared.items() if "output_array" in lines[number]}
