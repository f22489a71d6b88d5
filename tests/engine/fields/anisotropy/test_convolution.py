from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from lithofield import (
    Contacts,
    ConvolutionOptions,
    FoldAxes,
    InputError,
    Orientations,
    PotentialOptions,
    RegularGrid,
    SecondDerivatives,
    StructuralData,
    fit_potential_field,
    host,
)
from lithofield.covariance.convolution import Convolution
from lithofield.covariance.ellipsoid import Ellipsoid
from lithofield.covariance.gridded import Gridded
from lithofield.covariance.tensors import from_matrices, to_matrices
from lithofield.fields.anisotropy.averaged import Averaged
from lithofield.fields.anisotropy.concentric import Concentric
from lithofield.geometry.lattice import Lattice
from lithofield.solver.expansion import Expansion
from lithofield.solver.functionals import Functionals

RANDOM = np.random.default_rng(0)
PROBES = RANDOM.uniform(0, 4, (40, 3))
DATA = StructuralData(
    Contacts(RANDOM.uniform(0, 4, (8, 3)) * [1, 1, 0.2]),
    Orientations(RANDOM.uniform(0, 4, (6, 3)), RANDOM.normal([0, 0, 2], 0.5, (6, 3))),
    fold_axes=FoldAxes(RANDOM.uniform(0, 4, (7, 3)), RANDOM.normal(0, [1, 1, 0.1], (7, 3))),
)


def random_tensors(count):
    roots = np.random.default_rng(1).normal(size=(count, 3, 3))
    return from_matrices(roots @ roots.transpose(0, 2, 1) + 3 * np.eye(3))


def grid_of(values, side=4):
    return RegularGrid(
        "the grid", np.zeros(3), np.eye(3) * side / 3, np.broadcast_to(values, (4, 4, 4, values.shape[-1]))
    )


FIELDS = {
    "averaged": Averaged(PROBES[:5], random_tensors(5), 1.5),
    "concentric": Concentric(np.full(3, 2.0), Ellipsoid((1, 1, 1), 30).axes, 1.7, (4, 2, 3), 0.4),
    "gridded": Gridded.of(grid_of(np.ones(6)), random_tensors(64)),
}


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["matern", "gaussian"])
def test_a_constant_field_gives_the_stationary_result(kernel):
    ellipsoid = Ellipsoid((5, 3, 2), 30, 20, 10)
    tensor = np.linalg.inv(ellipsoid.transform.T @ ellipsoid.transform).ravel()
    varying = fit_potential_field(DATA, ConvolutionOptions(kernel=kernel, grid=grid_of(tensor)))
    constant = fit_potential_field(DATA, PotentialOptions(covariance=kernel, ranges=(5, 3, 2), angles=(30, 20, 10)))
    np.testing.assert_allclose(varying.potential(PROBES), constant.potential(PROBES), atol=1e-8, rtol=0)
    np.testing.assert_allclose(varying.gradient(PROBES), constant.gradient(PROBES), atol=1e-8, rtol=0)


def test_the_covariance_is_the_integral_of_two_kernels():
    field, space = FIELDS["averaged"], Lattice((-7,) * 3, (11,) * 3, (55,) * 3)[:]
    kernels = []
    for point, tensor in zip(PROBES[:6], to_matrices(field.tensors(PROBES[:6]))):
        kernel = np.exp(-6 * np.einsum("ni,ij,nj->n", space - point, np.linalg.inv(tensor), space - point))
        kernels.append(kernel / np.linalg.norm(kernel))
    rows = Functionals.values(PROBES[:6])
    found = Convolution("gaussian", field, np.ones(3)).matrix(rows, rows)
    np.testing.assert_allclose(found, np.array(kernels) @ np.transpose(kernels), atol=1e-8)


@pytest.mark.parametrize("kernel", ["matern", "gaussian", "cauchy"])
@pytest.mark.parametrize("field", FIELDS)
def test_derivatives_match_finite_differences_and_the_evaluation_loop(kernel, field):
    covariance, u = Convolution(kernel, FIELDS[field], np.ones(3)), np.random.default_rng(2).normal(size=(40, 3))
    both = Functionals.join([Functionals.values(PROBES), Functionals.slopes(PROBES, u)])
    ahead, behind = (covariance.matrix(Functionals.values(PROBES + step * u), both) for step in (1e-6, -1e-6))
    exact = covariance.matrix(both, both)
    np.testing.assert_allclose(exact[40:], (ahead - behind) / 2e-6, atol=1e-7 * np.abs(exact).max())
    np.testing.assert_allclose(exact, exact.T, atol=1e-10)
    assert np.linalg.eigvalsh(exact)[0] > -1e-10
    weights = np.cos(np.arange(80))
    field = Expansion(covariance, both, weights, (), np.empty(0), 0.0)
    np.testing.assert_allclose(field.values(PROBES), exact[:40] @ weights, atol=1e-10)
    np.testing.assert_allclose(field.apply(both), exact @ weights, atol=1e-10)


def test_a_gridded_field_passes_through_its_nodes():
    nodes = Lattice((0,) * 3, (4,) * 3, (4,) * 3)[:]
    np.testing.assert_allclose(FIELDS["gridded"].tensors(nodes), random_tensors(64), atol=1e-10)


@pytest.mark.parametrize("kernel", ["matern", "gaussian", "cauchy"])
@pytest.mark.parametrize("source", host.choices(ConvolutionOptions, "source")[1:])
def test_data_are_honoured(kernel, source):
    directions = grid_of(np.random.default_rng(3).normal([2, 0, 0], 0.5, (4, 4, 4, 3)))
    field = fit_potential_field(DATA, ConvolutionOptions(source=source, kernel=kernel, grid=directions, passes=2))
    assert np.abs(field._fitted.contact_misfits(DATA.contacts)).max() < 1e-5
    sites = DATA.orientations.points
    slopes = np.transpose([field.potential(sites + step) - field.potential(sites - step) for step in 1e-6 * np.eye(3)])
    crossed = np.cross(slopes / np.linalg.norm(slopes, axis=1)[:, None], DATA.orientations.vectors)
    assert np.degrees(np.linalg.norm(crossed, axis=1) / np.linalg.norm(DATA.orientations.vectors, axis=1)).max() < 0.01
    assert field._fitted.angle_misfits(DATA.fold_axes).max() < 0.01


def test_flipping_axes_changes_nothing():
    flipped = replace(DATA.fold_axes, vectors=DATA.fold_axes.vectors * [[1], [-1], [-1], [1], [-1], [1], [1]])
    fields = [fit_potential_field(data, ConvolutionOptions()) for data in (DATA, replace(DATA, fold_axes=flipped))]
    np.testing.assert_allclose(*(field.potential(PROBES) for field in fields), atol=1e-9)


def test_axes_with_no_plunge_guide_the_field_and_are_not_tangents():
    trends = replace(DATA, fold_axes=replace(DATA.fold_axes, has_plunge=False))
    field = fit_potential_field(trends, ConvolutionOptions())
    guided = fit_potential_field(DATA, ConvolutionOptions(axes_as_tangents=False))
    np.testing.assert_allclose(field.potential(PROBES), guided.potential(PROBES), atol=1e-9)
    assert "7 rows with a trend and no plunge" in " ".join(field.messages)


@pytest.mark.slow
@pytest.mark.parametrize("ends", [(0, 90), (8, 82), (15, 75)])
@pytest.mark.parametrize(
    ("options", "bodies"),
    [(PotentialOptions(), 3), (ConvolutionOptions(source="circular"), 1), (ConvolutionOptions(source="first pass"), 1)],
)
def test_a_quarter_ring_vein_is_one_body_only_with_a_varying_anisotropy(options, bodies, ends):
    angles = np.radians(np.repeat(np.linspace(*ends, 3), 2))
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    points = rays * np.tile([0.68, 0.76], 3)[:, None]
    field = fit_potential_field(
        StructuralData(Contacts(points), Orientations(points, rays * np.tile([-1, 1], 3)[:, None])), options
    )
    inside = field.potential(Lattice((0, 0, 0), (1, 1, 0), (200, 200, 1))).reshape(200, 200) < 0
    assert ndimage.label(inside)[1] == bodies


def test_a_drift_from_a_grid_carries_its_shape():
    nodes = Lattice((-1,) * 3, (5,) * 3, (31,) * 3)[:]

    def age(points):
        return points[:, 2] + np.sin(2 * points[:, 0])

    grid = RegularGrid("age", nodes[0], 0.2 * np.eye(3), age(nodes).reshape(31, 31, 31, 1))
    points = PROBES[:6] - np.outer(age(PROBES[:6]), [0, 0, 1])
    points[:, 2] += 2
    bend = SecondDerivatives(PROBES[7:8], [[1, 0, 0]], value=-4 * np.sin(2 * PROBES[7, 0]))
    slope = Orientations(points[:1], [[2 * np.cos(2 * points[0, 0]), 0, 1]])
    options = PotentialOptions(drift_grid=grid, gradient_norms="as given")
    field = fit_potential_field(StructuralData(Contacts(points), slope, second_derivatives=bend), options)
    np.testing.assert_allclose(field.potential(PROBES), age(PROBES) - 2, atol=0.03)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA, {"grid": grid_of(np.array([1.0, 1, 1, 2, 0, 0]))}, "not positive definite"),
        (DATA, {"grid": grid_of(np.zeros(3))}, "zero-length"),
        (DATA, {"grid": grid_of(np.ones(3), side=2)}, "contacts rows .* must cover"),
        (DATA, {"grid": grid_of(np.ones(1))}, "3, 6 or 9"),
        (DATA, {"source": "grid"}, "Anisotropy Grid"),
        (StructuralData(DATA.contacts), {"source": "fold axes"}, "there are none"),
        (replace(DATA, second_derivatives=SecondDerivatives([[1, 1, 1]], [[1, 0, 0]])), {}, "row 1: .*Potential Field"),
        (replace(DATA, fold_axes=FoldAxes([[1, 1, 1]], [[1, 0, 0]], line=0)), {}, "row 1: .* two distinct points"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(InputError, match=message):
        fit_potential_field(data, ConvolutionOptions(**options))
