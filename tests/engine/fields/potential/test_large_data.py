import numpy as np
import pytest

from lithofield import Contacts, Orientations, PotentialOptions, StructuralData, fit_potential_field
from lithofield.fields.potential import subsets
from lithofield.fields.variance.of_potentials import PotentialValidation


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


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"covariance": "matern", "gradient_norms": "solved"}])
def test_a_subset_keeps_every_contact_within_the_tolerance(more):
    data = waves(8000, 20)
    field = fit_potential_field(data, PotentialOptions(tolerance=0.1, **more))
    assert_within(field, data.contacts, 0.1)
    assert len(field._fitted.problem.equations.rows) < 2500
    assert any("of 8,000 contacts. The largest misfit" in message for message in field.messages)
    assert np.median(np.abs(PotentialValidation(field._fitted).contact_errors())) < 0.1


@pytest.mark.slow
def test_dense_orientations_are_thinned():
    data = waves(3000, 3000)
    field = fit_potential_field(data, PotentialOptions(tolerance=1))
    assert field._fitted.angle_misfits(data.orientations).max() <= 2
    assert len(field._fitted.problem.equations.orientation_rows) < 1000


@pytest.mark.slow
def test_too_many_data_get_a_tolerance(monkeypatch):
    monkeypatch.setattr(subsets, "MOST_EXACT", 3000)
    field = fit_potential_field(data := waves(5000), PotentialOptions(fit_as="field"))
    assert "so Tolerance is 0.1." in " ".join(field.messages)
    assert_within(field, data.contacts, 0.1)
