"""Realizations through the filters: their arrays, their table, and their section."""

import numpy as np
import pytest

from lithofield import InputError
from lithofield_vtk.pyvista import convolution_anisotropy, cross_section, potential_field, section_figure_writer
from shared_data import ROOT

pytestmark = pytest.mark.usefixtures("kept_fits")

DATA = ROOT / "sample_states" / "data"
MAP = {"contacts": "contacts", "orientations": "dips", "column": "column", "topography": "ground"}


def mapped(function=potential_field, **settings):
    return function(**{port: DATA / f"map_{name}.csv" for port, name in MAP.items()}, **{"resolution": 20, **settings})


@pytest.fixture(scope="module")
def model():
    return mapped(realizations=12, build_solids=True)


def probabilities_of(dataset, names):
    return np.array([dataset[f"Probability {name}"] for name in names])


@pytest.mark.slow
def test_the_other_outputs_stay_the_best_estimate(model):
    plain = mapped()
    assert np.array_equal(model.grid["Potential"], plain.grid["Potential"])
    assert np.array_equal(model.surfaces.points, plain.surfaces.points)
    assert "Entropy" not in plain.grid.array_names
    assert plain.simulated_surfaces.n_points == plain.volumes.n_rows == 0
    assert list(model.simulated_surfaces["SurfaceNames"]) == list(model.surfaces["SurfaceNames"])
    assert model.simulated_surfaces.area != model.surfaces.area


def test_doubt_grows_below_a_map(model):
    shares = probabilities_of(model.grid, model.grid["UnitNames"])
    assert shares.sum(axis=0) == pytest.approx(1)
    assert np.mean(shares.argmax(axis=0) == model.grid["Unit"]) > 0.85
    assert (model.grid["Entropy"][shares.max(axis=0) == 1] == 0).all()
    by_layer = model.grid["Entropy"].reshape(20, -1).mean(axis=1)
    assert by_layer[:5].mean() > by_layer[-5:].mean()


def test_volumes_agree_with_the_solids(model):
    table = model.volumes
    assert list(table["name"]) == list(model.solids["UnitNames"])
    assert table["volume"] == pytest.approx(model.solids["Volumes"], rel=0.03)
    assert (np.diff([table[f"volume_p{share}"] for share in (10, 50, 90)], axis=0) >= 0).all()


def test_a_planned_hole_gets_the_odds_that_the_grid_has_there(model):
    column = slice(210, None, 400)
    hole = mapped(realizations=12, locations=np.array(model.grid.points[column]))
    names = model.grid["UnitNames"]
    assert np.array_equal(probabilities_of(hole.grid, names), probabilities_of(model.grid, names)[:, column])
    assert np.array_equal(hole.volumes["volume_p90"], model.volumes["volume_p90"])


@pytest.mark.slow
@pytest.mark.parametrize("grid", [{}, {"block_model": True}, {"grid_rotation": 20}])
def test_a_section_carries_the_odds(grid, tmp_path):
    model = mapped(realizations=4, build_solids=True, **grid)
    plain, section = cross_section(model.solids), cross_section(model.solids, grid=model.grid)
    assert section.flat.area == pytest.approx(plain.flat.area)
    assert probabilities_of(section.flat, model.grid["UnitNames"]).sum(axis=0) == pytest.approx(1, abs=1e-4)
    assert section.section["Entropy"].max() > 0.7
    section_figure_writer(section.flat, file_name=tmp_path / "section.svg")
    assert "under 90% sure" in (tmp_path / "section.svg").read_text()


def test_convolution_anisotropy_draws_them_too():
    model = mapped(convolution_anisotropy, realizations=2, first_realization=5, resolution=8)
    assert model.simulated_surfaces["Realization"] == [5]
    assert model.volumes.n_rows == len(model.grid["UnitNames"]) - 1
    assert model.map.n_cells > 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"realizations": -1}, "from 0 to 100,000"), ({"realizations": 2, "seed": -3}, "Seed cannot be negative")],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        mapped(**settings)


def test_a_section_needs_a_grid_with_odds(model):
    with pytest.raises(InputError, match="Set Realizations"):
        cross_section(model.solids, grid=mapped().grid)
