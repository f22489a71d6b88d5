import numpy as np
import pytest

from lithofield import InputError, Transform, format_model, parse_model
from lithofield.covariance.ellipsoid import Ellipsoid, ellipsoid_from_axes
from lithofield.io.datasets.variogram_models import model_columns, read_model
from lithofield.io.text.table import Table
from shared_data import columns, stacked

LAGS = np.random.default_rng(0).normal(0, 60, (40, 3))
TEXTS = [
    "0.05 nugget + 0.35 spherical(1200, 600, azimuth=40) + 0.25 exponential(600)",
    "2 gaussian(100, 50, 20, azimuth=-10, dip=20, roll=30) * cubic(inf, 300) + 1e-3 power(100, exponent=1.5)",
    'a: 1 nugget + 2 p8(90); a, "b ""c""; +": -0.5 p8(90); "b ""c""; +": 1 p8(90) + 1 matern(9)',
]


def test_the_worked_example():
    model = parse_model("13 nugget + 17 spherical(100, 60, azimuth=60)")
    assert model.gamma([[30, -10]])[0] == pytest.approx(23.633, abs=5e-4)


@pytest.mark.real_data
def test_angles_in_3d_match_gstat():
    table = columns("answers/meuse/model_3d_anisotropy.csv")
    for row, lag in zip(table, stacked(table, "dx dy dz")):
        model = parse_model(f"spherical(200, 100, 50, azimuth={row['azimuth']}, dip={row['dip']}, roll={row['roll']})")
        assert model.gamma([lag])[0] == pytest.approx(row["gamma"], abs=1e-7)


def test_products_zonal_structures_and_powers():
    assert parse_model("2 exponential(30) * exponential(60)").gamma(LAGS) == pytest.approx(
        parse_model("2*Exponential(20)").gamma(LAGS)
    )
    assert parse_model("spherical(inf, 10)").gamma([[0, 1e6], [5, 1e6]]) == pytest.approx([0, 0.6875], abs=1e-9)
    assert parse_model("3 power(10, exponent=1.5)").gamma([[40]])[0] == pytest.approx(24)


@pytest.mark.parametrize("text", TEXTS)
def test_text_and_table_round_trips(text):
    model = parse_model(text)
    transforms = dict.fromkeys(model.variables, Transform("indicator", 9.5, 0.0, "linear"))
    written = model_columns(model, transforms)
    from_table, read = read_model(Table("model", written, np.arange(len(written["sill"]))))
    assert read == transforms
    for other in (parse_model(format_model(model, 17)), from_table):
        assert other.variables == model.variables
        for pair in np.ndindex(model.sills.shape):
            assert other.gamma(LAGS, *pair) == pytest.approx(model.gamma(LAGS, *pair))


@pytest.mark.parametrize("seed", range(5))
def test_an_ellipsoid_is_recovered_from_its_axes(seed):
    random = np.random.default_rng(seed)
    given = Ellipsoid(tuple(random.uniform(1, 9, 3)), *random.uniform(-180, 180, 3))
    found = ellipsoid_from_axes(np.array(given.ranges), given.axes)
    np.testing.assert_allclose(found.transform.T @ found.transform, given.transform.T @ given.transform, atol=1e-9)


def test_integral_scales_and_block_variances_match_closed_forms():
    assert parse_model("exponential(90, 30)").integral_scales() == pytest.approx([30, 10, 10])
    assert parse_model("1 nugget + 3 spherical(inf, 80)").integral_scales() == pytest.approx([np.inf, 22.5, 22.5])
    # On a segment of length L, the mean of exp(-h) is 2 (L - 1 + exp(-L)) / L^2.
    assert parse_model("1 nugget + exponential(3)").block_variance([5, 0, 0]) == pytest.approx(
        2 * (4 + np.exp(-5)) / 25
    )
    p, q = np.random.default_rng(0).random((2, 400_000, 3)) * [40, 20, 10]
    model = parse_model("spherical(50, 20, azimuth=30, dip=20)")
    assert model.block_variance([40, 20, 10]) == pytest.approx(1 - model.gamma(p - q).mean(), abs=2e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.5 sperical(10)", "'sperical' at character 5"),
        ("spherical", "no range"),
        ("spherical(10", "its end"),
        ("spherical(-10)", "positive ranges"),
        ("spherical(1, 2, 3, 4)", "'4'"),
        ("spherical(10, plunge=3)", "azimuth, dip, roll"),
        ("nugget - 2 spherical(10)", "sill must be"),
        ("0 nugget", "no positive sill"),
        ("power(10, exponent=2)", "between 0 and 2"),
        ("power(10) * spherical(10)", "product"),
        ("spherical(inf)", "finite range"),
        ("a: nugget; b: nugget; a, b: 1.1 nugget", "positive semi-definite"),
        ("__import__('os').system('true')", "'__import__'"),
    ],
)
def test_bad_text_is_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_model(text)
