import numpy as np
import pytest
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield.solver import system
from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read, write_and_read
from shared_data import ROOT, columns, shared, stacked

SAMPLES = ROOT / "sample_states" / "data"


def folds(**properties):
    inputs = {"Contacts": read(SAMPLES / "folds_contacts.csv"), "Orientations": read(SAMPLES / "folds_dips.csv")}
    return simple.PotentialField(**{"Resolution": [24, 20, 16], **inputs, **properties})


@pytest.mark.real_data
@pytest.mark.parametrize("reach", [60, 150])
@pytest.mark.parametrize("tangents", ["tangents", "notangents"])
def test_reference_fields(reach, tangents):
    answer = f"answers/potential/gstlearn_range{reach}_{tangents}.csv"
    model = simple.PotentialField(
        Contacts=read(shared("answers/potential/contacts.csv")),
        Orientations=read(shared("answers/potential/gradients.csv")),
        FoldAxes=read(shared("answers/potential/tangents.csv")) if tangents == "tangents" else None,
        Locations=read(shared(answer)),
        Ranges=[reach] * 3,
        GradientNorms="As Given",
        ComputeGradient=1,
    )
    np.testing.assert_allclose(array(output(model), "Potential"), columns(answer)["potential"], atol=1e-8, rtol=0)
    np.testing.assert_allclose(array(output(model), "Gradient"), stacked(columns(answer), "gx gy gz"), atol=1e-8)


def test_a_plane_at_map_coordinates_keeps_its_digits_and_faces_the_younger_side(tmp_path):
    x, y = np.array([0, 100, 0, 100.0]), np.array([0, 0, 100, 100.0])
    contacts = write_and_read(tmp_path / "c.csv", x=x + 5e5, y=y + 7.8e6, z=y / 2, surface=["top"] * 4)
    surfaces = output(simple.PotentialField(Contacts=contacts), "Surfaces")
    points = vtk_to_numpy(surfaces.GetPoints().GetData())
    assert points.dtype == np.float64
    np.testing.assert_allclose(points[:, 2], (points[:, 1] - 7.8e6) / 2, atol=1e-4)
    a, b, c = points[vtk_to_numpy(surfaces.GetPolys().GetConnectivityArray()).reshape(-1, 3).T]
    assert np.cross(b - a, c - a)[:, 2].sum() > 0
    assert array(surfaces, "SurfaceNames") == ["top"]


@pytest.mark.real_data
def test_units_lie_above_the_contacts_that_name_them(tmp_path):
    probes = write_and_read(tmp_path / "p.csv", x=[500] * 3, y=[500] * 3, z=[700, 500, 300])
    files = [shared(f"data/gempy_jan_models/model1_{kind}.csv") for kind in ("surface_points", "orientations")]
    grid = output(simple.PotentialField(Contacts=read(files[0]), Orientations=read(files[1]), Locations=probes))
    assert [array(grid, "UnitNames")[unit] for unit in array(grid, "Unit")] == ["rock2", "rock1", "basement"]


@pytest.mark.real_data
@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_jan_models_load_and_are_honoured(number):
    files = [shared(f"data/gempy_jan_models/model{number}_{kind}.csv") for kind in ("surface_points", "orientations")]
    model = simple.PotentialField(Contacts=read(files[0]), Orientations=read(files[1]))
    assert np.nanmax(np.abs(array(output(model, "Residuals"), "Misfit"))) < 1e-6
    assert np.nanmax(array(output(model, "Residuals"), "AngleMisfit")) < 1e-6
    assert set(array(output(model, "Surfaces"), "SurfaceId")) == {0, 1}


@pytest.mark.real_data
@pytest.mark.slow
def test_moureze_loads_as_it_is_and_matches_its_validation_sections():
    model = simple.PotentialField(
        Contacts=read(shared("data/moureze/Moureze_Points.csv")),
        Locations=read(shared("data/moureze/Sections_NS.csv")),
        Resolution=[16] * 3,
        ComputeGradient=1,
    )
    assert np.count_nonzero(array(output(model, "Residuals"), "Kind") == 1) == 675
    distances = array(output(model), "Potential") / np.linalg.norm(array(output(model), "Gradient"), axis=1)
    assert np.median(np.abs(distances)) < 0.235


@pytest.mark.parametrize("rotation", [0, 30])
@pytest.mark.parametrize("flat", [None, "y", "z"])
def test_slice_contour_and_threshold_work_on_the_grid(tmp_path, flat, rotation):
    if flat:
        along = {"x": [0, 5, 10, 0, 5, 10], "z" if flat == "y" else "y": [0, 2, 1, 4, 5, 5], flat: [7] * 6}
        picks = write_and_read(tmp_path / "c.csv", **along, surface=list("aaabbb"))
        # Both surfaces are then levels of one smooth field, which Contour follows exactly.
        model = simple.PotentialField(Contacts=picks, FitAs="Field")
    else:
        model = folds()
    model.GridRotation = rotation
    grid = output(model)
    if flat and (flat == "z" or not rotation):
        assert grid.GetNumberOfPoints() == 64 * 64
        assert np.ptp(points_of(grid)[:, "xyz".index(flat)]) == 0
    low, high = np.reshape(grid.GetBounds(), (3, 2)).T
    cut = simple.Slice(Input=model)
    cut.SliceType.Origin, cut.SliceType.Normal = ((low + high) / 2 + 0.01).tolist(), [1, 0, 0]
    assert output(cut).GetBounds()[4:] == pytest.approx([low[2], high[2]], abs=1e-3)
    assert output(cut).GetNumberOfCells() > 10
    surfaces = output(model, "Surfaces")
    contour = simple.Contour(Input=model, ContourBy=["POINTS", "Potential"])
    contour.Isosurfaces = array(surfaces, "Isovalues").tolist()
    assert output(contour).GetBounds() == pytest.approx(surfaces.GetBounds(), rel=1e-6, abs=1e-3)
    layer = simple.Threshold(Input=model, Scalars=["POINTS", "Unit"], LowerThreshold=1, UpperThreshold=1)
    assert 0 < output(layer).GetNumberOfCells() < grid.GetNumberOfCells()


def test_only_a_change_to_the_fit_solves_again(monkeypatch):
    solves, original = [], system.System.__init__
    monkeypatch.setattr(system.System, "__init__", lambda *args: solves.append(original(*args)))
    model = folds()
    output(model)
    assert solves
    solves.clear()
    model.Resolution = [10, 11, 12]
    assert output(model).GetDimensions() == (10, 11, 12)
    model.Locations = simple.Sphere()
    assert output(model).GetNumberOfPoints() == 50
    assert not solves
    model.Covariance = "P8"
    output(model)
    assert solves


def test_structured_and_composite_locations_keep_their_form():
    image = simple.Wavelet(WholeExtent=[-3, 5, 0, 4, 2, 8])
    model = folds(Locations=image)
    assert output(model).GetExtent() == (-3, 5, 0, 4, 2, 8)
    assert len(array(output(model), "RTData")) == len(array(output(model), "Potential"))
    expected = array(output(model), "Potential")
    model.Locations = simple.GroupDatasets(Input=[simple.Sphere(), image])
    np.testing.assert_array_equal(array(output(model).GetBlock(1), "Potential"), expected)


def test_paraview_tables_groups_and_unknown_names(tmp_path):
    expected = array(output(folds()), "Potential")
    odd = tmp_path / "odd.csv"
    odd.write_text((SAMPLES / "folds_contacts.csv").read_text().replace("x,y,z,surface", "a,b,c,bed"))
    table = simple.CSVReader(FileName=[str(odd)])
    model = folds(Contacts=table, ContactXArray="a", ContactYArray="b", ContactZArray="c", SurfaceArray="bed")
    assert "bed" in model.GetProperty("SurfaceArray").Available
    np.testing.assert_allclose(array(output(model), "Potential"), expected, atol=1e-9)
    grouped = folds(Contacts=simple.GroupDatasets(Input=[read(SAMPLES / "folds_contacts.csv")]))
    np.testing.assert_allclose(array(output(grouped), "Potential"), expected, atol=1e-9)


def test_files_without_a_surface_column_are_one_surface_each(tmp_path):
    tops = [write_and_read(tmp_path / f"{n}.csv", x=[0, 9, 0], y=[0, 0, 9], z=[z] * 3) for n, z in [("b", 1), ("a", 5)]]
    assert array(output(simple.PotentialField(Contacts=tops), "Surfaces"), "SurfaceNames") == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "bad", "good", "expected"),
    [
        ("Resolution", [20_000] * 3, [8] * 3, "Lower Resolution"),
        ("Resolution", [0, 5, 5], [8] * 3, "at least 1"),
        ("SurfaceArray", "absent", "Automatic", "no column 'absent'"),
        ("ContactError", -1, 0, "contact error"),
    ],
)
def test_a_mistake_gives_one_line_and_the_next_apply_works(errors, name, bad, good, expected):
    model = folds(**{name: bad})
    assert [output(model, port).GetNumberOfPoints() for port in range(3)] == [0, 0, 0]
    (line,) = errors()
    assert line.startswith("Potential Field: ")
    assert expected in line
    setattr(model, name, good)
    assert output(model, "Surfaces").GetNumberOfCells() > 0


def test_a_bad_file_gives_one_line_in_the_whole_pipeline(tmp_path, errors):
    contacts = write_and_read(tmp_path / "c.csv", x=[0, 1, 0, 1, 1], y=[0, "", 1, 1, 0], z=[1, 1, 1, 2, 1])
    model = simple.PotentialField(Contacts=contacts)
    assert output(model).GetNumberOfPoints() == 0
    (line,) = errors()
    assert "c.csv row 2" in line
    contacts.SkipIncompleteRows = 1
    assert array(output(model, "Residuals"), "SourceRow").tolist() == [1, 3, 4, 5]
    assert "c.csv row 2" in messages(contacts)


def test_abort_stops_the_work_and_the_next_apply_works(errors):
    model = folds(Resolution=[64] * 3)
    algorithm = model.GetClientSideObject()
    observer = algorithm.AddObserver("ProgressEvent", lambda *_: algorithm.SetAbortExecute(1))
    assert output(model).GetNumberOfPoints() == 0
    algorithm.RemoveObserver(observer)
    assert "stopped" in errors()[0]
    model.Resolution = [8] * 3
    assert output(model).GetNumberOfPoints() == 512
