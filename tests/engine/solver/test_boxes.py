"""Sums on nested boxes, against the sums over every pair."""

import numpy as np
import pytest

import lithofield as lf
from faulted_worlds import MOVEMENTS, Wells
from lithofield.covariance.shapes import SMOOTH_SHAPES
from lithofield.covariance.stationary import StationarySum
from lithofield.geometry.lattice import Lattice, Window
from lithofield.solver.boxes import ERROR
from lithofield.support import work
from worlds import drilled, folded, mapped


def assert_within_bound(on_lattice, exact):
    on_lattice, exact = np.atleast_2d(on_lattice, exact)
    assert (np.abs(on_lattice - exact).max(axis=1) <= ERROR * np.ptp(exact, axis=1)).all()


def random_case(seed):
    """Clustered, noisy data at map coordinates, and a lattice of any proportions that need not hold them."""
    random = np.random.default_rng(seed)
    sides = 1000 * 10 ** random.uniform(-1, 1, 3)
    corner = np.array([5e5, 7e6, -300])
    points = corner + sides * random.random((260, 3)) ** random.uniform(1, 3)
    contacts = lf.Contacts(points[:200], potential=points[:200, 2] + sides[2] * random.normal(0, 0.1, 200))
    dips = lf.Orientations(points[200:], random.normal((0, 0, 1), 0.3, (60, 3)))
    counts = [(44, 44, 44), (150, 25, 22), (300, 1, 280), (90, 120, 7)][seed % 4]
    low, high = corner + sides * random.uniform(-1, 0.2, 3), corner + sides * random.uniform(0.6, 2, 3)
    return lf.StructuralData(contacts, dips), Lattice(tuple(low), tuple(high), counts, 30.0 * (seed % 3)), sides


@pytest.mark.parametrize("shape", SMOOTH_SHAPES)
@pytest.mark.parametrize("seed", range(6))
def test_the_error_is_bounded_whatever_the_covariance_and_the_lattice(shape, seed):
    data, lattice, sides = random_case(seed)
    ranges = tuple(sides * np.random.default_rng(seed).choice([0.05, 0.3, 2.0]))
    field = lf.fit_potential_field(data, lf.PotentialOptions(covariance=shape, ranges=ranges, contact_error=1.0))
    assert_within_bound(field.potential(lattice), field.potential(lattice[:]))


def over(world, side=48):
    return Lattice((0, 0, -world.depth), (world.width, world.width, 300), (side,) * 3)


@pytest.mark.slow
@pytest.mark.parametrize("options", [lf.PotentialOptions(), lf.ConvolutionOptions()], ids=["plain", "convolution"])
@pytest.mark.parametrize("sampled", [drilled, mapped])
def test_inferred_fields_keep_the_bound(sampled, options):
    world = folded(1)
    model = lf.fit_model(sampled(world, dips=12, noise=3.0), options)._fitted
    assert_within_bound(model.evaluate(over(world)).readings, model.evaluate(over(world)[:]).readings)


def test_faults_and_throws_that_vary_keep_the_bound():
    model = Wells(MOVEMENTS["scissor"], 0).model()._fitted
    lattice = Lattice((0, 0, -500), (1000, 1000, 0), (60, 60, 40))
    assert model.throw_readings
    assert_within_bound(model.evaluate(lattice).readings, model.evaluate(lattice[:]).readings)


def test_most_pairs_are_never_visited(monkeypatch):
    world = folded(0)
    field = lf.fit_potential_field(drilled(world, side=12, dips=100), lf.PotentialOptions(inference="off"))
    pairs, every_pair, sums = [], [], StationarySum.sums

    def counting(self, targets, sites):
        pairs.append(targets.shape[1] * len(sites))
        every_pair.append(len(self) * 100**3)
        return sums(self, targets, sites)

    monkeypatch.setattr(StationarySum, "sums", counting)
    field.potential(over(world, 100))
    assert sum(pairs) < every_pair[0] / 4


def test_neither_a_rank_s_window_nor_the_threads_change_a_digit(monkeypatch):
    data, lattice, _ = random_case(4)
    field = lf.fit_potential_field(data)
    whole = field.potential(lattice).reshape(lattice.shape)
    window = Window.of(lattice, (3, 30, 0, 43, 17, 18))
    assert np.array_equal(field.potential(window), whole[17:19, :, 3:31].ravel())
    for count in (1, 3):
        monkeypatch.setattr(work, "thread_count", lambda count=count: count)
        assert np.array_equal(field.potential(lattice), whole.ravel())


@pytest.mark.parametrize(
    ("text", "method"),
    [
        ("nugget + spherical(400)", "simple"),
        ("cubic(900, 300, 100) + exponential(2000)", "ordinary"),
        ("0.1 nugget + matern(700)", "universal"),
    ],
)
def test_global_kriging_keeps_the_bound_and_is_exact_on_a_sample(text, method):
    random = np.random.default_rng(0)
    lattice = Lattice((0, 0, 0), (1000, 1000, 300), (51, 51, 31))
    points = np.vstack([lattice.at(np.array([4321])), random.uniform(0, (1000, 1000, 300), (299, 3))])
    samples = lf.Samples(lf.Sites(points), {"grade": random.normal(5, 1, 300)})
    kriging = lf.fit_kriging(samples, lf.parse_model(text), lf.KrigingOptions(method=method))
    quick = kriging._fitted.estimate_alone(lattice).values[:, 0]
    assert_within_bound(quick, kriging.estimate(lattice[:]).values[:, 0])
    assert quick[4321] == pytest.approx(samples.values["grade"][0])
