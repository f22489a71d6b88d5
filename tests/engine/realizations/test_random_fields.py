"""Random fields have their covariance, and realizations of a field have its conditional mean and covariance."""

import numpy as np
import pytest

import lithofield as lf
import worlds
from faulted_worlds import COLUMN, MOVEMENTS, Wells
from folds import FOLDS
from lithofield.covariance.ellipsoid import Ellipsoid
from lithofield.covariance.shapes import SMOOTH_SHAPES
from lithofield.covariance.stationary import Stationary
from lithofield.fields.potential.evaluation import raw_levels
from lithofield.fields.variance.of_potentials import PotentialValidation
from lithofield.geometry.lattice import Lattice, Window
from lithofield.realizations.fields import FieldSimulator
from lithofield.realizations.random_fields import RandomFields
from lithofield.realizations.waves import draw_waves
from lithofield.solver.functionals import Functionals
from piles import FIELD

CORNER = np.array([5e5, 7e6, -300])


def stationary(shape):
    return Stationary(shape, Ellipsoid((900, 400, 200), 30, 20, 10), CORNER)


def bent_field(options):
    return lf.fit_potential_field(next(iter(FOLDS.values())).data(as_lines=True), options)._fitted


def covariances_of_waves(covariance, rows, draws):
    """The mean, over draws of the waves, of the exact covariance that each draw has."""
    total = 0
    for seed in range(draws):
        waves = draw_waves(covariance, rows.points, np.random.default_rng(seed))
        read = waves.read(rows) * np.tile(waves.amplitudes, 2)
        total += read @ read.T / draws
    return total


def assert_alike(found, exact, share):
    deviations = np.sqrt(exact.diagonal())
    assert np.abs((found - exact) / np.outer(deviations, deviations)).max() < share


def values_and_slopes(points):
    directions = np.random.default_rng(1).normal(size=points.shape)
    return Functionals.join([Functionals.values(points), Functionals.slopes(points, directions)])


@pytest.mark.parametrize("shape", SMOOTH_SHAPES)
def test_waves_give_the_covariances_of_values_and_derivatives(shape):
    points = CORNER + np.random.default_rng(0).uniform(0, 300, (5, 3))
    rows = values_and_slopes(points)
    if shape != "cubic":
        rows = Functionals.join([rows, Functionals.second_derivatives(points[:3], np.eye(3))])
    assert_alike(covariances_of_waves(stationary(shape), rows, 150), stationary(shape).matrix(rows, rows), 0.04)


@pytest.mark.parametrize(
    "options",
    [lf.PotentialOptions(), *(lf.ConvolutionOptions(kernel=kernel) for kernel in ("matern", "gaussian", "cauchy"))],
    ids=["along hinges", "matern", "gaussian", "cauchy"],
)
def test_so_they_do_where_the_anisotropy_bends(options):
    problem = bent_field(options).problem
    rows = values_and_slopes(problem.equations.rows.points[::5][:8] + 0.02 * problem.frame.diameter)
    assert_alike(covariances_of_waves(problem.covariance, rows, 100), problem.covariance.matrix(rows, rows), 0.08)


def test_a_lattice_and_its_window_get_what_their_points_do():
    random = np.random.default_rng(0)
    fields = RandomFields.drawn(draw_waves(stationary("cubic"), CORNER[None], random), np.eye(2) + 1, random)
    lattice = Lattice(tuple(CORNER), tuple(CORNER + 700), (9, 7, 12), 25.0)
    for points in (lattice, Window.of(lattice, (2, 8, 3, 3, 1, 10))):
        assert fields.values(points, np.asarray) == pytest.approx(fields.values(points[:], np.asarray), abs=1e-7)


def drawn_levels(field, points, names, count):
    simulator = FieldSimulator(PotentialValidation(field).errors)
    numbers = field.problem.equations.numbers_of(names), np.arange(len(points))
    draws = (simulator.draw(np.random.default_rng(seed)) for seed in range(count))
    return np.array([raw_levels(each.problem, each.solution, points)[numbers] for each in draws]), simulator.sill


def assert_draws_match(levels, mean, covariance):
    """Each estimate errs by about one over the root of the count."""
    error = len(levels) ** -0.5
    assert np.abs((levels.mean(axis=0) - mean) / np.sqrt(covariance.diagonal())).max() < 3.5 * error
    assert_alike(np.cov(levels.T), covariance, 5 * error)


@pytest.mark.slow
def test_many_realizations_have_the_mean_and_covariance_of_kriging_written_out():
    random = np.random.default_rng(0)
    picks = np.c_[random.uniform(0, 1000, (9, 2)), random.normal(0, 30, 9)]
    dip = lf.Orientations([[500, 500, 0]], [[0.0, 0.6, 0.8]])
    options = lf.PotentialOptions(covariance="cubic", ranges=(1500,) * 3, drift="constant")
    field = lf.fit_potential_field(lf.StructuralData(lf.Contacts(picks, surface="A"), dip), options)._fitted
    points = np.array([[100, 200, 0], [150, 220, 10], [600, 900, -80], [1400, 0, 0], picks[0] + 5.0])

    rows = Functionals.join([Functionals.values(picks), Functionals.gradients(dip.points, np.eye(3))])
    targets, covariance = Functionals.values(points), field.problem.covariance
    left = np.block([[covariance.matrix(rows, rows), rows.value[:, None]], [rows.value, 0.0]])
    right = np.vstack([covariance.matrix(rows, targets), np.ones(len(points))])
    weights = np.linalg.solve(left, right)

    levels, sill = drawn_levels(field, points, np.full(len(points), "A"), 2000)
    errors = covariance.matrix(targets, targets) - weights.T @ right
    assert_draws_match(levels, dip.vectors[0] @ weights[9:12], sill * errors)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["departures", "scissor", "growth", "stated errors"])
def test_many_realizations_have_the_covariance_that_inference_found(case):
    if case in MOVEMENTS:
        field = lf.fit_model(Wells(MOVEMENTS[case], 0).data(), FIELD, COLUMN)._fitted.fields[0]
        assert field.problem.variation is not None
    else:
        data = worlds.drilled(worlds.basin(0), side=4)
        options = lf.PotentialOptions(fit_as="field", contact_error=5.0 * (case == "stated errors"))
        field = lf.fit_model(data, options, worlds.column_of(data))._fitted.fields[0]
        assert field.problem.departures is not None
    problem, errors = field.problem, PotentialValidation(field).errors
    assert not errors.roughness
    some = np.linspace(0, len(field.data.contacts) - 1, 6).astype(int)
    points = field.data.contacts.points[some] + field.frame.diameter * np.array([0.05, 0.03, 0])
    names, rows = field.data.contacts.surface[some], Functionals.values(points)

    levels, sill = drawn_levels(field, points, names, 600)
    exact = errors.system.error_covariance(
        problem.against_data(rows, names), problem.columns(rows, names), problem.among(rows, names)
    )
    mean = raw_levels(problem, errors.field.solution, points)[problem.equations.numbers_of(names), np.arange(6)]
    assert_draws_match(levels, mean, sill * exact)
