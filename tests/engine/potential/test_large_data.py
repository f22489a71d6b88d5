import numpy as np
import pytest
from test_geology import assert_watertight

from lithofield import Contacts, Orientations, PotentialOptions, StructuralData, fit_potential_field
from lithofield.meshing.meshes import Mesh
from lithofield.meshing.refinement import refined_zero
from lithofield.potential import subsets
from lithofield.potential.validation import Validation


def waves(count, dips=0):
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, count))
    points = np.column_stack([x, y, 60 * np.sin(x / 90) * np.cos(y / 150) - 200 * (np.arange(count) % 2)])
    normals = np.column_stack(
        [-np.cos(x / 90) * np.cos(y / 150) * 2 / 3, np.sin(x / 90) * np.sin(y / 150) * 0.4, 1 + 0 * x]
    )
    return StructuralData(Contacts(points, surface=np.arange(count) % 2), Orientations(points[:dips], normals[:dips]))


def assert_within(field, contacts, tolerance):
    """The surface is crossed within that distance of each contact, along its normal."""
    normals = field.gradient(contacts.points)
    step = 1.01 * tolerance * normals / np.linalg.norm(normals, axis=1, keepdims=True)
    isovalues = np.array([field.isovalues[field.surfaces.index(name)] for name in contacts.surface])
    assert (field.potential(contacts.points - step) < isovalues).all()
    assert (field.potential(contacts.points + step) > isovalues).all()


@pytest.mark.parametrize("more", [{}, {"covariance": "matern", "gradient_norms": "solved"}])
def test_a_subset_keeps_every_contact_within_the_tolerance(more):
    data = waves(8000, 20)
    field = fit_potential_field(data, PotentialOptions(tolerance=0.1, **more))
    assert_within(field, data.contacts, 0.1)
    assert len(field._fitted.problem.equations.rows) < 2500
    assert any("of 8,000 contacts. The largest misfit" in message for message in field.messages)
    assert np.median(np.abs(Validation(field._fitted).contact_errors())) < 0.1


def test_dense_orientations_are_thinned():
    data = waves(3000, 3000)
    field = fit_potential_field(data, PotentialOptions(tolerance=1))
    assert field._fitted.angle_misfits(data.orientations).max() <= 2
    assert len(field._fitted.problem.equations.orientation_rows) < 1000


def test_too_many_data_get_a_tolerance(monkeypatch):
    monkeypatch.setattr(subsets, "MOST_EXACT", 3000)
    field = fit_potential_field(data := waves(5000))
    assert "so Tolerance is 0.1." in " ".join(field.messages)
    assert_within(field, data.contacts, 0.1)


def refined(level, halvings, seeds=()):
    coarse = level(np.indices((9, 9, 9)).reshape(3, -1)[::-1].T.astype(float)).reshape(9, 9, 9)
    return Mesh(*refined_zero(level, coarse, halvings, np.reshape(seeds, (-1, 3))))


def test_refinement_finds_a_small_body_and_a_thin_layer_that_hold_data():
    def level(points):
        ball = np.linalg.norm(points - [1.5, 1.5, 6.5], axis=1) / 0.4
        return np.minimum(ball, np.linalg.norm((points - [4, 4, 2.5]) / [3, 3, 0.2], axis=1)) - 1

    assert len(refined(level, 5).cells) == 0
    mesh = refined(level, 5, [[1.9, 1.5, 6.5], [4, 4, 2.7]])
    assert_watertight(mesh)
    assert np.linalg.det(mesh.points[mesh.cells]).sum() / 6 == pytest.approx(4 / 3 * np.pi * (0.4**3 + 1.8), rel=0.01)


def test_a_tangled_surface_has_no_cracks():
    def level(points):
        noise = np.sin(points @ [811.3, 317.9, 1201.7] + 40 * np.sin(points @ [71.1, 97.3, 53.9]))
        return np.where(np.abs(points - 4).max(axis=1) < 3, noise, 1.0)

    starts = refined(level, 2).cells
    ends = np.roll(starts, 1, axis=1)
    assert len(starts) > 10_000
    assert (np.sort(starts << 32 | ends, axis=None) == np.sort(ends << 32 | starts, axis=None)).all()
