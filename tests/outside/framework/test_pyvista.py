import numpy as np
import pytest
import pyvista

from lithofield import InputError
from lithofield_vtk.framework import standalone
from lithofield_vtk.pyvista import potential_field

LEVEL = {"x": [0, 9, 0, 9], "y": [0, 0, 9, 9], "z": [2, 2, 2, 2], "surface": ["top"] * 4}


def test_columns_in_and_meshes_out():
    model = potential_field(LEVEL, bounds=(0, 9, 0, 9, 0, 5), resolution=8, covariance="p8")
    assert isinstance(model.grid, pyvista.ImageData)
    np.testing.assert_allclose(model.grid["Potential"], model.grid.points[:, 2] - 2, atol=1e-9)
    assert model.surfaces.area == pytest.approx(81)


def test_a_mesh_with_normals_is_rebuilt():
    sphere = pyvista.Sphere(radius=2, theta_resolution=10, phi_resolution=10)
    assert potential_field(sphere, resolution=40).surfaces.volume == pytest.approx(32 / 3 * np.pi, rel=0.02)


@pytest.mark.parametrize("options", [{"drift": "cubic"}, {"resolution": (1, 2)}, {"contact_error": "much"}])
def test_bad_options_raise(options):
    with pytest.raises(InputError):
        potential_field(LEVEL, **options)


def test_long_work_shows_a_progress_bar(monkeypatch, capsys):
    monkeypatch.setattr(standalone, "_SECONDS_BEFORE_A_BAR", 0)
    for shown in (True, False):
        potential_field(LEVEL, progress_bar=shown)
        assert ("%|" in capsys.readouterr().err) == shown
