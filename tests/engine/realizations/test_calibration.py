"""The truth lies within the realizations about as often as they say."""

import numpy as np
import pytest

import real_maps
import worlds
from ensembles import WORLDS, shares_in_bands, volumes_in_band
from lithofield import fit_model

pytestmark = pytest.mark.slow


@pytest.mark.real_data
def test_hidden_picks_of_claudius():
    data, hidden = real_maps.claudius()
    wide, narrow = shares_in_bands(fit_model(data), hidden.take(np.arange(0, len(hidden), 3)), 100)
    assert 0.85 <= wide <= 0.95
    assert 0.40 <= narrow <= 0.63


def test_true_volumes_of_generated_worlds():
    cases = [(make(seed), seed) for seed, make in enumerate(WORLDS, 10)]
    held = [volumes_in_band(world, worlds.drilled(world, seed), 30) for world, seed in cases]
    assert 0.7 <= np.concatenate(held).mean() <= 0.9
