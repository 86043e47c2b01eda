"""Samplers of other people's, well and badly behaved, for `--sampler module:Class`."""

import os
import re
from pathlib import Path

import dimod


class Backwards:
    """Exhaustive, but answers in spins, with the variables in another order, and chatters."""

    def sample(self, bqm):
        print("chatter")
        result = dimod.ExactSolver().sample(bqm.spin)
        columns = (result.record.sample[:, ::-1], list(result.variables)[::-1])
        return dimod.SampleSet.from_samples(columns, "SPIN", result.record.energy, sort_labels=False)


class Stubborn:
    """Never returns, and never releases the GIL."""

    def sample(self, bqm, mark):
        Path(f"{mark}.tmp").write_text(str(os.getpid()))
        os.replace(f"{mark}.tmp", mark)
        re.match(r"(a+)+$", "a" * 60 + "b")


class Crashing:
    def sample(self, bqm):
        os._exit(3)


class Partial:
    def sample(self, bqm):
        return dimod.SampleSet.from_samples({0: 1}, "BINARY", 0)
