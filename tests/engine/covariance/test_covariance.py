import numpy as np
import pytest

from lithofield.covariance.ellipsoid import Ellipsoid
from lithofield.covariance.shapes import SHAPES, SMOOTH_SHAPES
from lithofield.covariance.stationary import Stationary
from lithofield.solver.expansion import Expansion
from lithofield.solver.functionals import Functionals

ELLIPSOID = Ellipsoid((3.0, 2.0, 1.5), 35, 20, -50)
CLOSED_FORMS = {
    "cubic": lambda r: np.maximum(1 - r, 0) ** 4 * (3 * r**3 + 12 * r**2 + 16 * r + 4) / 4,
    "p8": lambda r: np.maximum(1 - r, 0) ** 6 * (35 * r**2 + 18 * r + 3) / 3,
    "matern": lambda r: (1 + 5.92 * r + (5.92 * r) ** 2 / 3) * np.exp(-5.92 * r),
    "gaussian": lambda r: np.exp(-3 * r**2),
    "cauchy": lambda r: (1 + 399 * r**2) ** -0.5,
    "spherical": lambda r: np.where(r < 1, 1 - 1.5 * r + 0.5 * r**3, 0),
    "exponential": lambda r: np.exp(-3 * r),
}
# Of the covariance. Cauchy is not offered for a potential field, but convolution takes its derivatives.
HIGHEST_DERIVATIVES = {name: 2 * SHAPES[name].derivatives for name in SMOOTH_SHAPES} | {"cauchy": 4}


def derivative(order, points, directions):
    if order == 0:
        return Functionals.values(points)
    return (Functionals.slopes if order == 1 else Functionals.second_derivatives)(points, directions)


@pytest.mark.parametrize("shape", CLOSED_FORMS)
def test_values_match_the_closed_form(shape):
    p, q = np.random.default_rng(0).uniform(0, 3, (2, 300, 3))
    r = np.linalg.norm((p[:, None] - q) @ ELLIPSOID.transform.T, axis=2)
    found = Stationary(shape, ELLIPSOID, np.ones(3)).matrix(Functionals.values(p), Functionals.values(q))
    np.testing.assert_allclose(found, CLOSED_FORMS[shape](r), atol=2e-14)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_is_a_correlation_in_three_dimensions(shape):
    points = Functionals.values(np.random.default_rng(0).uniform(0, 3, (300, 3)))
    matrix = Stationary(shape, ELLIPSOID, np.ones(3)).matrix(points, points)
    assert matrix.diagonal() == pytest.approx(1)
    assert np.linalg.eigvalsh(matrix)[0] > -1e-10


@pytest.mark.parametrize(
    ("shape", "left", "right"),
    [
        (shape, left, right)
        for shape, highest in HIGHEST_DERIVATIVES.items()
        for left in (1, 2)
        for right in range(min(2, highest - left) + 1)
    ],
)
def test_each_derivative_is_the_finite_difference_of_the_one_before(shape, left, right):
    p, q, u, v = np.random.default_rng(1).uniform(-1, 1, (4, 20, 3))
    covariance, step = Stationary(shape, ELLIPSOID, np.zeros(3)), 1e-6
    columns = derivative(right, q, v)
    ahead, behind = (covariance.matrix(derivative(left - 1, p + s * u, u), columns) for s in (step, -step))
    exact = covariance.matrix(derivative(left, p, u), columns)
    np.testing.assert_allclose(exact, (ahead - behind) / (2 * step), atol=1e-6 * np.abs(exact).max())
    np.testing.assert_allclose(covariance.matrix(columns, derivative(left, p, u)), exact.T, atol=1e-9)


@pytest.mark.parametrize("shape", [name for name, shape in SHAPES.items() if shape.derivatives == 2])
def test_fourth_derivative_is_continuous_at_zero_distance(shape):
    covariance, point, direction = Stationary(shape, ELLIPSOID, np.zeros(3)), np.zeros((1, 3)), np.ones((1, 3))
    here, near = derivative(2, point, direction), derivative(2, point + 1e-9, direction)
    assert covariance.matrix(here) == pytest.approx(covariance.matrix(here, near), rel=1e-6)


@pytest.mark.parametrize("shape", HIGHEST_DERIVATIVES)
def test_the_evaluation_loop_equals_the_matrix_product(shape):
    random = np.random.default_rng(2)
    p, u = random.uniform(-2, 2, (2, 30, 3))
    data = Functionals.join([derivative(0, p, u), Functionals.gradients(p, np.eye(3)), derivative(2, p + 0.1, u)])
    weights, targets = random.normal(size=len(data)), random.uniform(-2, 2, (700, 3))
    covariance = Stationary(shape, ELLIPSOID, np.ones(3))
    expected = covariance.matrix(Functionals.values(targets), data) @ weights
    field = Expansion(covariance, data, weights, (), np.empty(0), 0.0)
    np.testing.assert_allclose(field.values(targets), expected, atol=1e-10)
