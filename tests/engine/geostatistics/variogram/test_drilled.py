"""The automatic fit to drillholes, against a known truth."""

import numpy as np
import pytest

import lithofield as lf

HOLES = np.repeat(np.arange(81), 40)
COLLARS = np.c_[np.mgrid[0:9, 0:9].reshape(2, -1).T * 60 + np.random.default_rng(5).normal(0, 8, (81, 2)), np.zeros(81)]
POINTS = COLLARS[HOLES] + np.outer(np.tile(np.arange(40), 81), [0, 0, -4])


def fitted(text, change=lambda same: same):
    values = lf.simulate(POINTS, None, lf.parse_model(text), lf.SimulationOptions(seed=5))(0).values[:, 0]
    return lf.compute_variogram(lf.Samples(lf.Sites(POINTS, hole=HOLES.astype(str)), {"v": change(values)})).model


@pytest.mark.slow
@pytest.mark.parametrize("change", [np.positive, np.exp])
def test_a_dipping_layer_is_found_behind_the_noise_down_the_holes(change):
    text = "0.1 nugget + 0.3 spherical(20) + 0.6 spherical(400, 400, 60, azimuth=100, dip=35)"
    found = fitted(text, change).continuous[-1].factors[0].ellipsoid
    pole = found.axes[np.argmin(found.ranges)]
    assert np.degrees(np.arccos(abs(pole @ lf.parse_model(text).main_ellipsoid.axes[2]))) < 3.2
    assert max(found.ranges) > 3 * min(found.ranges)


@pytest.mark.slow
def test_a_round_field_stays_round_and_has_the_nugget_of_the_holes():
    model = fitted("0.3 nugget + 0.7 exponential(150)")
    assert max(model.main_ellipsoid.ranges) < 2 * min(model.main_ellipsoid.ranges)
    assert model.nugget[0, 0] == pytest.approx(0.3, abs=0.05)
