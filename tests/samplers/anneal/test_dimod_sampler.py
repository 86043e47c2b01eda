import unittest
from datetime import timedelta

import dimod
import numpy as np
import pytest
from dwave.samplers import SteepestDescentSolver

from mzn_qubo import AnnealSampler


@dimod.testing.load_sampler_bqm_tests(AnnealSampler)
class TestDimodsOwnChecks(unittest.TestCase):
    def test_the_interface(self):
        dimod.testing.assert_sampler_api(AnnealSampler())


@pytest.mark.parametrize("scale", [1, 0.37, 1e-12, 1e15])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_it_finds_the_ground_state_at_any_scale(scale, vartype):
    bqm = dimod.BQM(np.triu(np.random.default_rng(1).integers(-9, 10, (12, 12))) * float(scale), vartype)
    bqm.relabel_variables({0: "a", 5: ("b", 1)})
    samples = AnnealSampler().sample(bqm, num_reads=3, seed=1)
    assert samples.record.energy == pytest.approx([dimod.ExactSolver().sample(bqm).first.energy] * 3, abs=0, rel=1e-9)


def test_a_seed_repeats_its_reads_and_they_beat_descent():
    bqm = dimod.generators.ran_r(1, 200, seed=1)
    first, again, other = (AnnealSampler().sample(bqm, num_reads=2, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert first.record.energy.max() < SteepestDescentSolver().sample(bqm, num_reads=50, seed=1).first.energy


@pytest.mark.parametrize("limit", [0.02, "20ms", timedelta(milliseconds=20), 1e-9])
def test_every_read_is_made_however_short_the_time(limit):
    assert len(AnnealSampler().sample_ising({}, {(0, 1): 1}, num_reads=3, time_limit=limit)) == 3


def test_bad_arguments():
    for settings in ({"num_reads": 0}, {"seed": "x"}, {"time_limit": -1}, {"time_limit": "soon"}):
        with pytest.raises(ValueError, match=next(iter(settings))):
            AnnealSampler().sample_qubo({(0, 1): 1}, **settings)
    with pytest.raises(ValueError, match="infinite"):
        AnnealSampler().sample_qubo({(0, 1): np.nan})
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        AnnealSampler().sample_qubo({(0, 1): 0}, sweeps=3)
