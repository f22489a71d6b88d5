import numpy as np
import pytest

from lithofield import (
    Block,
    InputError,
    KrigingOptions,
    RegularGrid,
    Samples,
    SimulationOptions,
    Transform,
    fit_kriging,
    parse_model,
    simulate,
)
from lithofield.covariance.convolution import Convolution
from lithofield.covariance.gridded import Gridded, tensors_from_directions
from lithofield.covariance.tensors import from_matrices
from lithofield.solver.functionals import Functionals
from lithofield.support.messages import Messages
from shared_data import columns, shared, stacked

M = "0.05 nugget + 0.59 spherical(900)"
TILTED = "0.05 nugget + 0.59 spherical(1200, 600, azimuth=40)"
CASES = {
    "ok": (M, {}),
    "sk": (M, {"method": "simple", "means": (5.9,)}),
    "uk_xy": (M, {"method": "universal"}),
    "ked": (M, {"method": "external drift"}),
    "block": (M, {}),
    "block_gauss": (M, {}),
    "aniso": (TILTED, {}),
    "nested": ("0.05 nugget + 0.35 spherical(1200, 600, azimuth=40) + 0.25 exponential(600, 240, azimuth=120)", {}),
    "zonal": ("0.05 nugget + 0.4 spherical(900) + 0.2 spherical(inf, 600, azimuth=40)", {}),
    "exp": ("0.05 nugget + 0.59 exponential(900)", {}),
    "gau": ("0.05 nugget + 0.59 gaussian(900)", {}),
    "moving16": (M, {"neighborhood": "nearest", "neighbors": 16}),
    "radius": (M, {"neighborhood": "nearest", "radius": 200, "min_neighbors": 3}),
    "aniso_moving16": (TILTED, {"neighborhood": "nearest", "neighbors": 16, "search": "distance"}),
}
BOTH_SOLVERS = pytest.mark.parametrize(
    "solver", [{"neighborhood": "all"}, {"neighborhood": "nearest", "neighbors": 155}]
)
RANDOM = np.random.default_rng(0)
POINTS, TARGETS = RANDOM.uniform(0, 100, (2, 60, 3))
VALUES = np.sin(POINTS[:, 0] / 20) + RANDOM.normal(0, 0.2, 60)


def meuse():
    table = columns("data/meuse/meuse.csv")
    return table, Samples(stacked(table, "x y"), {"lzn": np.log(table["zinc"])})


def krige(text, samples=None, targets=TARGETS, block=None, **options):
    kriging = fit_kriging(samples or Samples(POINTS, {"v": VALUES}), parse_model(text), KrigingOptions(**options))
    found = kriging.estimate(targets, block=block)
    return np.array([found.values[:, 0], found.covariances[:, 0, 0]])


@pytest.mark.real_data
@pytest.mark.slow
@BOTH_SOLVERS
@pytest.mark.parametrize("case", CASES)
def test_meuse_matches_gstat(case, solver):
    (table, samples), (text, options) = meuse(), CASES[case]
    targets, expected = columns("answers/meuse/meuse_targets.csv"), columns(f"answers/meuse/meuse_krige_{case}.csv")
    kriging = fit_kriging(
        samples, parse_model(text), KrigingOptions(**solver | options), external=np.sqrt(table["dist"])
    )
    block = Block((100, 100, 0), rule="gauss" if "gauss" in case else "regular") if "block" in case else None
    found = kriging.estimate(stacked(targets, "x y"), targets["sqrt_dist"], block=block)
    np.testing.assert_allclose(found.values[:, 0], expected["pred"], rtol=0, atol=1e-7)
    np.testing.assert_allclose(found.covariances[:, 0, 0], expected["var"], rtol=0, atol=1e-7)


@pytest.mark.real_data
@BOTH_SOLVERS
def test_meuse_leave_one_out(solver):
    left_out = fit_kriging(meuse()[1], parse_model(M), KrigingOptions(**solver))._fitted.leave_one_out(Messages())
    errors, variances = left_out.errors, left_out.variances
    expected = columns("answers/meuse/meuse_loo.csv")
    np.testing.assert_allclose([errors, variances], stacked(expected, "residual var").T, rtol=0, atol=1e-7)


@pytest.mark.real_data
@BOTH_SOLVERS
@pytest.mark.parametrize("method", ["ordinary", "simple"])
def test_meuse_co_kriging(method, solver):
    table, expected = meuse()[0], columns(f"answers/meuse/meuse_cokrige_{method}.csv")
    values = {"lzn": np.where(np.arange(155) % 3, np.nan, np.log(table["zinc"])), "lpb": np.log(table["lead"])}
    model = parse_model(
        f"lzn: {M}; lpb: 0.05 nugget + 0.51 spherical(900); lzn, lpb: 0.04 nugget + 0.53 spherical(900)"
    )
    options = KrigingOptions(method=method, means=(5.9, 4.8), **solver)
    found = fit_kriging(Samples(stacked(table, "x y"), values), model, options).estimate(stacked(expected, "x y"))
    ours = np.hstack([found.values, found.covariances.reshape(-1, 4)])
    np.testing.assert_allclose(ours, stacked(expected, "lzn_pred lpb_pred lzn_var cov cov lpb_var"), rtol=0, atol=1e-7)


@BOTH_SOLVERS
@pytest.mark.parametrize(
    "text",
    [
        "0.1 nugget + power(30, exponent=1.9)",
        "power(9, 3, exponent=0.5)",
        "cubic(90) * exponential(50, 20) + matern(30)",
    ],
)
def test_against_the_textbook_system_in_gamma(text, solver):
    def gamma(a, b):
        return parse_model(text).gamma((a[:, None] - b).reshape(-1, 3)).reshape(len(a), -1)

    right = np.vstack([gamma(POINTS, TARGETS), np.ones(60)])
    weights = np.linalg.solve(np.block([[gamma(POINTS, POINTS), np.ones((60, 1))], [np.ones(60), 0]]), right)
    np.testing.assert_allclose(krige(text, **solver), [VALUES @ weights[:60], (weights * right).sum(axis=0)], atol=1e-8)


@BOTH_SOLVERS
def test_a_quadratic_drift_is_exact_over_blocks(solver):
    samples = Samples(POINTS, {"v": POINTS[:, 0] ** 2})
    found = krige(M, samples, block=Block((12, 6, 6), rule="gauss"), method="universal", drift="quadratic", **solver)
    np.testing.assert_allclose(found[0], TARGETS[:, 0] ** 2 + 12, rtol=1e-8)


def test_the_search_follows_the_ellipsoid():
    stretched = Samples(POINTS * [1, 1, 5], {"v": VALUES})
    options = {"neighborhood": "nearest", "neighbors": 6, "radius": 70}
    expected = krige("exponential(50)", stretched, TARGETS * [1, 1, 5], **options)
    np.testing.assert_allclose(krige("exponential(50, 50, 10)", **options), expected)


def test_measurement_error_is_filtered_out():
    exact, filtered = (krige(M, targets=POINTS, nugget=nugget) for nugget in ("variable", "measurement error"))
    np.testing.assert_allclose(exact, [VALUES, 0 * VALUES], atol=1e-9)
    np.testing.assert_allclose(filtered, krige(M, targets=POINTS + 1e-5) - [[0], [0.05]], atol=1e-5)


@pytest.mark.parametrize("more", [{}, {"neighborhood": "nearest", "neighbors": 25}, {"block": Block((9, 9, 9))}])
def test_a_constant_anisotropy_grid_is_the_stationary_model(more):
    text = "0.1 nugget + exponential(80, 40, 20, azimuth=30, dip=10)"
    transform = parse_model(text).main_ellipsoid.transform
    tensor = from_matrices(7 * np.linalg.inv(transform.T @ transform)[None])[:, 0]
    grid = RegularGrid("grid", np.zeros(3), 100 * np.eye(3), np.tile(tensor, (2, 2, 2, 1)))
    np.testing.assert_allclose(
        krige("0.1 nugget + exponential(80)", anisotropy=grid, **more), krige(text, **more), atol=1e-9
    )
    with pytest.raises(InputError, match="spherical structure is not admissible"):
        krige(M, anisotropy=grid)


def test_grades_follow_a_fold():
    points = np.random.default_rng(1).uniform(20, 100, (1000, 2))
    y, x = np.mgrid[5:110:4, 5:110:4].astype(float)
    grid = RegularGrid("axes", np.array([5.0, 5, 0]), np.diag([4.0, 4, 1]), np.stack([-y, x, 0 * x], axis=-1)[None])
    folded = {"anisotropy": grid, "anisotropy_ratio": 6}
    grades = simulate(points, None, parse_model("matern(60)"), SimulationOptions(method="lu", **folded))(0).values[:, 0]
    plain, bent = (
        fit_kriging(Samples(points[:150], {"v": grades[:150]}), options=KrigingOptions(**each)).estimate(points[150:])
        for each in ({}, folded)
    )
    assert np.std(bent.values[:, 0] - grades[150:]) < np.std(plain.values[:, 0] - grades[150:])
    # The same kriging from the convolution covariance, which is tested against numerical integration.
    options = KrigingOptions(method="simple", means=(0.0,), **folded)
    field = Gridded.of(grid, tensors_from_directions(grid, 60, 10))
    rows = Functionals.values(np.column_stack([points[:200], np.zeros(200)]))
    matrix = Convolution("matern", field, np.zeros(3)).matrix(rows, rows)
    found = fit_kriging(Samples(points[:150], {"v": grades[:150]}), parse_model("matern(60)"), options).estimate(
        points[150:200]
    )
    np.testing.assert_allclose(
        found.values[:, 0], matrix[150:, :150] @ np.linalg.solve(matrix[:150, :150], grades[:150]), atol=1e-7
    )


def test_domains_keep_their_own_samples():
    west = POINTS[:, 0] < 50
    kriging = fit_kriging(Samples(POINTS, {"v": VALUES}), parse_model(M), domains=np.where(west, "a", "b"))
    found = kriging.estimate(TARGETS, domains=["a"] * 59 + ["c"]).values[:, 0]
    np.testing.assert_allclose(found[:59], krige(M, Samples(POINTS[west], {"v": VALUES[west]}))[0, :59])
    assert np.isnan(found[59])


@pytest.mark.real_data
@BOTH_SOLVERS
def test_repeats_are_merged_and_a_bare_gaussian_is_steady(solver):
    table, samples = meuse()
    doubled = samples.take(np.r_[:155, 3])
    kriging = fit_kriging(doubled, parse_model("0.6 gaussian(900)"), KrigingOptions(**solver))
    found = kriging.estimate(stacked(table, "x y") + 20).values
    assert 3 < found.min() < found.max() < 10
    assert "1 repeated location" in kriging.messages[0]


def test_a_gaussian_on_smooth_data_stays_sharp():
    smooth = Samples(POINTS, {"v": np.sin(POINTS[:, 0] / 40)})
    assert np.abs(krige("gaussian(250)", smooth)[0] - np.sin(TARGETS[:, 0] / 40)).mean() < 2e-3


@pytest.mark.parametrize("kind", ["log", "normal score"])
def test_far_from_data_the_back_transform_is_the_mean(kind):
    points, scores = np.random.default_rng(2).normal(size=(2, 1000, 1))
    samples = Samples(points, {"v": np.exp(0.5 * scores[:, 0])})
    model = parse_model(f"{0.25 if kind == 'log' else 1} nugget")
    found = fit_kriging(samples, model, transforms={"v": Transform(kind)}).estimate([[99, 0]])
    assert found.back_transformed[0] == pytest.approx(samples.values["v"].mean(), rel=0.01)


def test_refusals():
    with pytest.raises(InputError, match="power model has none"):
        krige("power(1)", method="simple")
    crowd = Samples(np.random.default_rng(0).random((200_000, 3)), {"v": np.arange(200_000.0)})
    with pytest.raises(InputError, match=r"needs 320\.0 GB.*Nearest"):
        krige(M, crowd, neighborhood="all")


@pytest.mark.real_data
def test_default_kriging_of_the_clustered_set_beats_gstats_automatic_fit():
    table, truth = (
        np.loadtxt(shared(f"data/gslib_cluster/{name}.dat"), skiprows=rows)
        for name, rows in [("cluster", 7), ("true", 4)]
    )
    found = fit_kriging(Samples(table[:, :2], {"v": table[:, 2]})).estimate(
        np.mgrid[0.5:50, 0.5:50].reshape(2, -1).T[:, ::-1]
    )
    assert np.sqrt(np.mean((found.values[:, 0] - truth[:, 0]) ** 2)) < 4.941


def test_many_targets_under_a_short_range_get_the_same_variance():
    line = np.linspace([0, 0, 0], [40, 30, 20], 600)
    many = krige("0.1 nugget + spherical(30)", targets=line, method="universal")
    np.testing.assert_allclose(
        many[:, ::9], krige("0.1 nugget + spherical(30)", targets=line[::9], method="universal"), atol=1e-11
    )


def test_normal_scores_do_not_carry_grades_between_domains():
    west = POINTS[:, 0] < 50
    samples = Samples(POINTS, {"v": VALUES + 100 * west})
    kriging = fit_kriging(samples, parse_model("nugget"), None, {"v": Transform("normal score")}, domains=west)
    assert kriging.estimate(TARGETS, domains=[False] * 60).back_transformed.max() < 2
