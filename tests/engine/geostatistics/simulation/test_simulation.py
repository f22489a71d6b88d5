import numba
import numpy as np
import pytest
from scipy.special import ndtri

from lithofield import InputError, Lattice, Samples, SimulationOptions, Transform, parse_model, simulate
from lithofield.geostatistics.simulation.summary import summarise
from lithofield.geostatistics.variables.statistics import declustering_weights
from shared_data import shared

METHODS = pytest.mark.parametrize("method", ["turning bands", "spectral", "lu", "sequential"])
NESTED = parse_model("0.1 nugget + 0.5 spherical(8, 4, 3, azimuth=30, dip=20) + 0.4 exponential(6)")
MAP = Lattice((0, 0, 0), (9, 9, 0), (10, 10, 1))
DATA = np.array([[2, 3, 0], [6.4, 6.7, 0], [7.5, 1.2, 0], [1.1, 8.5, 0], [-1, 4, 0]])
AS_THEY_ARE = {"a": Transform(), "b": Transform()}


def draws(simulation, count):
    return np.array([simulation(number).values for number in range(count)])


def covariance(model, a, b, i=0, j=0):
    return model.sills[i, j] - model.gamma((a[:, None] - b).reshape(-1, 3), i, j).reshape(len(a), -1)


def assert_moments(fields, mean, expected, overall=0.04):
    """Every mean and covariance is within five standard errors."""
    count, variances = len(fields), expected.diagonal().clip(min=0)
    assert (np.abs(fields.mean(axis=0) - mean) <= 5 * np.sqrt(variances / count) + 1e-6).all()
    errors = np.sqrt((np.outer(variances, variances) + expected**2) / count)
    assert (np.abs(np.cov(fields.T) - expected) <= 5 * errors + 1e-6).all()
    assert fields.var(axis=0).mean() == pytest.approx(variances.mean(), rel=overall)


@pytest.mark.slow
@METHODS
def test_the_variogram_is_reproduced_in_several_directions(method):
    lattice = Lattice((0, 0, 0), (11, 11, 11), (12, 12, 12))
    fields = draws(simulate(lattice, None, NESTED, SimulationOptions(method=method, bands=200)), 100).reshape(
        -1, 12, 12, 12
    )
    for i, j, k in [(1, 0, 0), (0, 1, 0), (0, 0, 1), (2, 2, 0), (1, 2, 1), (0, 5, 0), (6, 0, 3)]:
        gamma = np.mean((fields[:, k:, j:, i:] - fields[:, : 12 - k, : 12 - j, : 12 - i]) ** 2, axis=(1, 2, 3)) / 2
        assert gamma.mean() == pytest.approx(NESTED.gamma([[i, j, k]])[0], abs=4 * gamma.std() / 10)


@pytest.mark.parametrize("shape", ["gaussian", "matern", "cubic", "p8", "cauchy"])
def test_turning_bands_make_smooth_shapes(shape):
    model, points = parse_model(f"{shape}(10)"), np.random.default_rng(0).uniform(0, 900, (4000, 3))
    lags = np.array([[0, 0, 0], [0.1, 0, 0], [0, 1, 0], [2, 0, 2], [0, 0, 30]])
    fields = draws(simulate((lags[:, None] + points).reshape(-1, 3), None, model), 3).reshape(3, 5, -1)
    assert np.mean((fields - fields[:, :1]) ** 2, axis=(0, 2)) / 2 == pytest.approx(model.gamma(lags), rel=0.06)


@pytest.mark.slow
@METHODS
def test_the_conditional_mean_and_covariance_are_exact(method):
    values = np.array([4.0, 1.0, 2.5, 3.5, 0.0])
    options = SimulationOptions(method=method, bands=40, means=(2.0,))
    fields = draws(simulate(MAP, Samples(DATA, {"a": values}), NESTED, options, AS_THEY_ARE), 800)[:, :, 0]
    cross = covariance(NESTED, DATA, MAP[:])
    weights = np.linalg.solve(covariance(NESTED, DATA, DATA), cross)
    assert_moments(fields, 2 + (values - 2) @ weights, covariance(NESTED, MAP[:], MAP[:]) - cross.T @ weights)
    np.testing.assert_allclose(fields[:, 32], 4, atol=1e-9)


@pytest.mark.slow
@METHODS
def test_co_simulation_is_exact_with_a_variable_sampled_elsewhere(method):
    model = parse_model("a: 0.1 nugget + spherical(7); b: 9 nugget + 90 spherical(7); a, b: -8 spherical(7)")
    samples = Samples(DATA[:2], {"a": [np.nan, 1.0], "b": [20.0, np.nan]})
    options = SimulationOptions(method=method, bands=40, means=(0.0, 0.0))
    fields = draws(simulate(MAP, samples, model, options, AS_THEY_ARE), 800).transpose(0, 2, 1).reshape(800, -1)
    parts = [(MAP[:], 0), (MAP[:], 1), (DATA[1:2], 0), (DATA[:1], 1)]
    joint = np.block([[covariance(model, p, q, i, j) for q, j in parts] for p, i in parts])
    weights = np.linalg.solve(joint[200:, 200:], joint[200:, :200])
    assert_moments(fields, [1, 20] @ weights, joint[:200, :200] - joint[:200, 200:] @ weights)


@METHODS
def test_a_realization_depends_only_on_its_seed_and_number(method, monkeypatch):
    lattice = MAP if method == "lu" else Lattice((0, 0, 0), (9, 9, 9), (30, 30, 30))

    def simulation(seed):
        return simulate(
            lattice, Samples(DATA, {"a": np.arange(5)}), NESTED, SimulationOptions(method=method, seed=seed, bands=9)
        )

    first, third = draws(simulation(1), 3)[::2]
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    np.testing.assert_array_equal(simulation(1)(2).values, third)
    assert (first != third).mean() > 0.5 < (simulation(2)(2).values != third).mean()


@METHODS
def test_facies_keep_their_proportions_and_their_observations(method):
    options = SimulationOptions(method=method, bands=100, proportions=(0.2, 0.5, 0.3), facies_values=(5, 6, 7))
    model = parse_model("3 spherical(4)")
    summary = summarise(simulate(MAP, None, model, options)._fitted, range(150), 5.5)
    assert summary.mean(axis=1)[[0, 2, 3, 4, 5]] == pytest.approx([6.1, 0.8, 0.2, 0.5, 0.3], abs=0.03)
    nodes, seen = np.arange(0, 100, 7), np.arange(15) % 3
    simulation = simulate(MAP, Samples(MAP[:][nodes], {"f": seen}), model, options)
    assert all((simulation(number).facies[nodes] == seen).all() for number in range(5))


def test_gibbs_values_follow_the_truncated_law():
    model, points = parse_model("exponential(9)"), DATA[[0, 1, 4]]
    free = np.random.default_rng(0).multivariate_normal(np.zeros(3), covariance(model, points, points), 200_000)
    kept = free[((free > ndtri(0.3)) == [True, False, True]).all(axis=1)]
    options = SimulationOptions(method="lu", proportions=(0.3, 0.7))
    found = draws(simulate(points, Samples(points, {"f": [1, 0, 1]}), model, options), 400)[:, :, 0]
    assert_moments(found / kept.std(axis=0), kept.mean(axis=0) / kept.std(axis=0), np.corrcoef(kept.T), 0.15)


@pytest.mark.real_data
def test_declustering_recovers_the_true_mean_and_realizations_keep_it():
    table = np.loadtxt(shared("data/gslib_cluster/cluster.dat"), skiprows=7)
    assert np.average(table[:, 2], weights=declustering_weights(table[:, :3] * [1, 1, 0])) == pytest.approx(
        2.58, rel=0.1
    )
    simulation = simulate(
        Lattice((0.5, 0.5, 0), (49.5, 49.5, 0), (50, 50, 1)), Samples(table[:, :2], {"v": table[:, 2]})
    )
    fields = draws(simulation, 10).reshape(10, 50, 50)
    assert fields.mean() == pytest.approx(2.58, rel=0.15)
    np.testing.assert_allclose(fields[0, table[:, 1].astype(int), table[:, 0].astype(int)], table[:, 2], atol=1e-6)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("power(5)", {}, "power model has none"),
        ("spherical(5)", {"proportions": (0.5, 0.6)}, "sum to 1.1"),
        ("spherical(5)", {"method": "lu"}, "LU simulation of 1,000,000 values needs"),
        ("spherical(5) * gaussian(9)", {"method": "turning bands"}, "cannot make a product"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        simulate(Lattice((0, 0, 0), (9, 9, 9), (100,) * 3), None, parse_model(text), SimulationOptions(**options))


def test_the_first_of_two_facies_at_one_place_holds():
    samples, options = Samples(DATA[[0, 0, 1]], {"f": [0, 2, 1]}), SimulationOptions(proportions=(0.3, 0.3, 0.4))
    assert simulate(DATA[:1], samples, NESTED, options)(0).facies == 0


def test_a_model_of_raw_residuals_is_scaled_to_those_of_the_scores():
    x, noise = np.linspace(0, 100, 200), np.random.default_rng(0).normal(0, 3, 200)
    transforms = {"v": Transform("normal score", trend="linear")}
    simulation = simulate(
        x[50:150, None] + 0.1, Samples(x[:, None], {"v": x + noise}), parse_model("9 nugget"), None, transforms
    )
    assert draws(simulation, 20).std(axis=0).mean() < 9
