"""A script with no VTK goes from files to the same results as the filters do."""

import subprocess
import sys

import numpy as np
import pytest

import lithofield as lf
from lithofield_vtk import pyvista as filters
from shared_data import ROOT

DATA = ROOT / "sample_states" / "data"

WITHOUT_VTK = """
import sys
import lithofield as lf

ground = lf.io.read_topography(sys.argv[1] + "_ground.csv")
files = (sys.argv[1] + name for name in ("_contacts.csv", "_orientations.csv"))
data, column = lf.io.read_structural_data(*files, column=sys.argv[1] + "_column.csv", topography=ground)
model = lf.fit_model(data, column=column, topography=ground)
lattice = model.lattice(16)
lf.io.write_mesh("solids.omf", model.solids(lattice))
lf.io.write_mesh("surfaces.ts", model.surfaces(lattice))
lf.io.write_section("section.svg", model.section(lattice=lattice, contacts=data.contacts))
assert not [name for name in sys.modules if "vtk" in name or "paraview" in name]
"""


@pytest.mark.slow
def test_a_script_needs_no_vtk(tmp_path):
    subprocess.run([sys.executable, "-c", WITHOUT_VTK, DATA / "block"], cwd=tmp_path, check=True)
    names = [mesh.name for mesh in lf.io.read_mesh(tmp_path / "surfaces.ts")]
    assert sorted(names) == sorted(row.surface for row in lf.io.read_column(DATA / "block_column.csv"))
    assert names[-1] in (tmp_path / "section.svg").read_text()
    assert (tmp_path / "solids.omf").stat().st_size > 10_000


@pytest.mark.slow
@pytest.mark.parametrize(
    "names",
    [
        ("block_contacts.csv", "block_orientations.csv", "block_column.csv", "block_ground.csv"),
        ("map_units.geojson", "map_dips.csv", "map_column.csv", "map_ground.csv"),
    ],
)
def test_a_model(names):
    contacts, dips, column, ground = (DATA / name for name in names)
    filtered = filters.potential_field(
        contacts, dips, column=column, topography=ground, resolution=16, build_solids=True
    )

    topography = lf.io.read_topography(ground)
    data, rows = lf.io.read_structural_data(contacts, dips, column=column, topography=topography)
    model = lf.fit_model(data, column=rows, topography=topography)
    lattice = model.lattice(16)
    assert model.messages[0] == filtered.grid["Messages"][0]
    assert lattice[:] == pytest.approx(filtered.grid.points)
    for name, values in model.evaluate(lattice).items():
        assert values == pytest.approx(filtered.grid[name])
    assert [solid.volume for solid in model.solids(lattice)] == pytest.approx(filtered.solids["Volumes"])


@pytest.mark.slow
def test_holes_and_their_model():
    files = [DATA / f"holes_{name}.csv" for name in ("collars", "surveys", "intervals")]
    filtered = filters.drillholes(*files)
    holes = lf.io.read_drillholes(*files)
    assert holes.traces().points == pytest.approx(filtered.traces.points)
    assert holes.composites()["points"] == pytest.approx(filtered.samples.points)

    grid = filters.potential_field(filtered.contacts, resolution=12).grid
    data, column = lf.io.read_structural_data(holes)
    assert np.array_equal(lf.fit_model(data, column=column).units(grid.points), grid["Unit"])


def test_blocks_their_tonnes_and_their_swaths():
    soil, text = DATA / "soil.csv", "50 nugget + 400 spherical(600)"
    settings = {"variable": "copper", "model_text": text, "neighborhood": "Nearest"}
    filtered = filters.kriging(soil, block_model=True, resolution=8, **settings)
    centres = filtered.grid.cell_centers().points
    block = lf.Block((*filtered.grid.spacing[:2], 0))

    samples = lf.io.read_samples(soil, "copper")
    kriging = lf.fit_kriging(samples, lf.parse_model(text), lf.KrigingOptions(neighborhood="nearest"))
    grades = kriging.evaluate(centres, block=block)["Estimate"]
    assert grades == pytest.approx(filtered.grid["Estimate"])
    assert kriging.cross_validate()["Error"] == pytest.approx(filtered.validation["Error"])
    tonnes = lf.grade_tonnage(grades, volumes=np.prod(block.size[:2]))["tonnes"]
    assert tonnes == pytest.approx(filters.grade_tonnage(filtered.grid)["tonnes"])
    by_axis = lf.swaths(centres, grades, block, samples)
    means = np.concatenate([each["sample_mean"] for each in by_axis.values()])
    assert means == pytest.approx(filters.swath_plot(filtered.grid, soil).swaths["sample_mean"])
