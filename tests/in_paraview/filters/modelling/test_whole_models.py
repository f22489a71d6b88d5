import numpy as np
import pytest
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

import block
from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read
from real_models import REAL_MODELS
from shared_data import ROOT, shared

pytestmark = pytest.mark.usefixtures("kept_fits")


def faulted(make="PotentialField", **properties):
    ports = {"Contacts": "contacts", "Orientations": "orientations", "Column": "column", "Topography": "ground"}
    inputs = {port: read(ROOT / "sample_states" / "data" / f"block_{name}.csv") for port, name in ports.items()}
    box = {"AutomaticBounds": 0, "Bounds": block.BOUNDS, "Resolution": [32] * 3}
    return getattr(simple, make)(**{**inputs, **box, **properties})


@pytest.mark.real_data
@pytest.mark.slow
@pytest.mark.parametrize("name", REAL_MODELS)
def test_real_models_build_and_honour_their_contacts(name):
    contacts, orientations, bounds, column = REAL_MODELS[name]
    raster = None
    if name == "ales":
        raster = simple.GeologyRasterReader(FileName=str(shared("data/gempy_ales/_cropped_DEM_coarse.tif")))
    model = simple.PotentialField(
        Contacts=read(shared(f"data/{contacts}")),
        Orientations=read(shared(f"data/{orientations}")),
        Topography=raster,
        ColumnText=column,
        AutomaticBounds=0,
        Bounds=bounds,
        Resolution=[24] * 3,
        BuildSolids=1,
    )
    assert np.nanmax(np.abs(array(output(model, "Residuals"), "Misfit"))) < 0.01
    assert sorted(array(output(model, "Surfaces"), "SurfaceNames")) == sorted(
        r.split(",")[0] for r in column.splitlines()
    )
    sides = np.diff(bounds)[::2].astype(float)
    if name == "ales":
        sides[2] = array(output(raster), "Elevation").mean() - bounds[4]
    assert array(output(model, "Solids"), "Volumes").sum() == pytest.approx(sides.prod(), rel=0.005)
    corners = vtk_to_numpy(output(model, "Solids").GetPolys().GetConnectivityArray()).reshape(-1, 3)
    edges = np.stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
    assert (np.sort(edges[0] << 32 | edges[1]) == np.sort(edges[1] << 32 | edges[0])).all()


@pytest.mark.slow
@pytest.mark.parametrize("make", ["PotentialField", "ConvolutionAnisotropy"])
def test_surfaces_end_cleanly_at_the_fault_the_unconformity_and_the_ground(make):
    model = faulted(make)
    surfaces = output(model, "Surfaces")
    assert array(surfaces, "SurfaceNames") == [*block.UNITS[:4], "Fault"]
    corners = points_of(surfaces)[vtk_to_numpy(surfaces.GetPolys().GetConnectivityArray())]
    owner = np.repeat(array(surfaces, "SurfaceId"), 3)
    cover, east, _ = block._levels(corners)
    assert cover[owner > 0].max() == pytest.approx(0, abs=0.1)
    assert (corners[:, 2] - block.ground(*corners.T[:2])).max() == pytest.approx(0, abs=2)
    for layer in (1, 2, 3):
        sides = east[owner == layer].reshape(-1, 3)
        assert np.abs(sides).min() < 0.1
        assert not ((sides.min(axis=1) < -0.1) & (sides.max(axis=1) > 0.1)).any()
    assert np.mean(array(output(model), "Unit") == block.true_units(points_of(output(model)))) > 0.9989
    throws = array(surfaces, "Throw")[vtk_to_numpy(surfaces.GetPolys().GetConnectivityArray())]
    assert np.isnan(throws[owner < 4]).all()
    assert 90 < np.median(throws[owner == 4]) < 170
    assert "normal, down to the east" in messages(model)
    grid_cover, grid_east, _ = block._levels(points_of(output(model)))
    is_clear = (np.abs(grid_cover) > 1) & (np.abs(grid_east) > 1)
    true_blocks = np.where(grid_cover > 0, 0, np.sign(grid_east))
    assert len(set(zip(array(output(model), "FaultBlock")[is_clear], true_blocks[is_clear]))) == 3
    assert all(output(model).GetPointData().HasArray(f"Potential {name}") for name in ("Old", "Fault"))


def test_uncertainty_is_zero_at_contacts_and_grows_away_from_them():
    model = faulted(ComputeUncertainty=1, Resolution=[12] * 3, Bounds=[0, 4000, 0, 1500, 0, 1000], Topography=None)
    for port in ("Grid", "Surfaces"):
        far, values = points_of(output(model, port))[:, 0] > 3000, array(output(model, port), "Uncertainty")
        assert values[far].mean() > 5 * values[~far].min() + 1e-3
    residuals = output(model, "Residuals")
    assert np.nanmedian(np.abs(array(residuals, "LeaveOneOutMisfit"))) < 0.04
    assert np.nanmedian(array(residuals, "LeaveOneOutAngleMisfit")) < 0.041
    model.Locations = read(ROOT / "sample_states" / "data" / "block_contacts.csv")
    assert np.median(array(output(model), "Uncertainty")) < 0.01


def test_the_geological_map_and_a_ground_mesh():
    mesh = simple.Delaunay2D(Input=read(ROOT / "sample_states" / "data" / "block_ground.csv"))
    model = faulted(Topography=mesh, Locations=mesh)
    below = points_of(output(model)) - [0, 0, 0.01]
    assert np.mean(array(output(model), "Unit") == block.true_units(below)) > 0.999


@pytest.mark.slow
def test_a_typed_column_survives_a_saved_state(tmp_path):
    model = faulted(Column=None, ColumnText=block.COLUMN, registrationName="Model")
    expected = array(output(model), "Unit")
    simple.SaveState(str(tmp_path / "typed.pvsm"))
    simple.ResetSession()
    simple.LoadState(str(tmp_path / "typed.pvsm"))
    np.testing.assert_array_equal(array(output(simple.FindSource("Model")), "Unit"), expected)
    assert "no Column" not in messages(simple.FindSource("Model"))


@pytest.mark.slow
@pytest.mark.parametrize("layers", [9, 1])
def test_refined_surfaces_are_those_of_the_finer_grid(layers):
    measures = []
    for side, halvings in [(9, 2), (33, 0)]:
        model = faulted(Resolution=[side, side if layers > 1 else 1, side], SurfaceRefinement=halvings)
        sizes = output(simple.CellSize(Input=simple.OutputPort(model, "Surfaces")))
        measures.append(np.bincount(array(sizes, "SurfaceId"), array(sizes, "Area" if layers > 1 else "Length")))
    assert measures[0] == pytest.approx(measures[1], rel=2e-3)
