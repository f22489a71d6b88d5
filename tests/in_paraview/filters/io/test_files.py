import json
import shutil
import subprocess

import numpy as np
import pytest
from paraview import simple

from lithofield.support.files import replacing
from lithofield.support.messages import Messages
from lithofield_vtk.conversion.inputs.tables import points_of
from lithofield_vtk.conversion.inputs.topography import read_topography
from pipeline import array, messages, output, read, write_and_read
from shared_data import shared

NOT_POINTS = {"survey_BABBITT", "assay_BABBITT", "DB_Survey_Export", "DB_Lithology_Export", "true"}
AWKWARD = "a}\nEND {b"


@pytest.mark.real_data
def test_every_shared_table_opens_whole():
    paths = [*shared("data").rglob("*.csv"), *shared("data").rglob("*.dat")]
    assert len(paths) > 40
    reader = read(paths[0])
    for path in paths:
        reader.FileName = str(path)
        data, lines = output(reader), [line for line in path.read_text(errors="replace").splitlines() if line.strip()]
        assert data.IsA("vtkTable") == (path.stem in NOT_POINTS), path
        size = data.GetNumberOfRows() if data.IsA("vtkTable") else data.GetNumberOfPoints()
        assert size == len(lines) - {"cluster": 7, "true": 4}.get(path.stem, 1), path


@pytest.mark.parametrize("kind", ["shp", "gpkg"])
def test_map_lines_are_draped_as_contacts_and_hinges(tmp_path, kind):
    def lines(name, *features):
        geometry = [
            {"type": "LineString", "coordinates": [[5e5 + x, 7e6 + y] for x, y in line]} for _, line in features
        ]
        listed = [
            {"type": "Feature", "properties": {"formation": f[0]}, "geometry": g} for f, g in zip(features, geometry)
        ]
        (tmp_path / "lines.json").write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
        subprocess.run(
            ["ogr2ogr", "-a_srs", "EPSG:32750", tmp_path / f"{name}.{kind}", tmp_path / "lines.json"], check=True
        )
        return simple.GDALVectorReader(FileName=str(tmp_path / f"{name}.{kind}"))

    if not shutil.which("ogr2ogr"):
        pytest.skip("needs GDAL's ogr2ogr")
    x, y = np.mgrid[0:101:50, 0:101:50].reshape(2, -1)
    model = simple.PotentialField(
        Contacts=lines(
            "contacts", ("upper", [(80.01, 0), (70, 50), (80, 90)]), ("lower", [(30, 10), (20, 50), (30, 99)])
        ),
        FoldAxes=lines("hinges", ("anticline", [(10, 50), (50, 52), (90, 50)])),
        Orientations=write_and_read(tmp_path / "dips.csv", x=[5e5 + 50], y=[7e6 + 10], dip=[20], dipdir=[180]),
        Topography=write_and_read(tmp_path / "ground.csv", x=5e5 + x, y=7e6 + y, z=200 + 0.3 * x),
    )
    points = points_of(output(model, "Residuals"))
    assert points[0, 0] == pytest.approx(500080.01, abs=1e-6)
    np.testing.assert_allclose(points[:, 2], 200 + 0.3 * (points[:, 0] - 5e5), atol=1e-6)
    assert array(output(model, "Surfaces"), "SurfaceNames") == ["upper", "lower"]
    assert "Following 1 hinge line" in messages(model)


@pytest.fixture
def model(tmp_path):
    x, y, z = np.mgrid[0:2, 0:2, 0:2].reshape(3, -1) * 10 + [[5e5 + 0.001], [7e6], [0]]
    contacts = write_and_read(tmp_path / "c.csv", x=x, y=y, z=z, surface=np.where(z, "Grès", f'"{AWKWARD}"'))
    return simple.PotentialField(Contacts=contacts, Resolution=[5, 6, 7])


def test_surfaces_are_saved_as_tsurf_whatever_their_names(tmp_path, model):
    simple.SaveData(str(tmp_path / "s.ts"), simple.OutputPort(model, "Surfaces"))
    lines = (tmp_path / "s.ts").read_text(encoding="utf-8").splitlines()
    assert [line for line in lines if line.startswith("name")] == ["name: Grès", "name: a_ END _b"]
    assert lines.count("END") == lines.count("}") == 2
    vertices = [line.split()[2:] for line in lines if line.startswith("VRTX")]
    np.testing.assert_array_equal(np.array(vertices, dtype=float), points_of(output(model, "Surfaces")))
    assert sum(line.startswith("TRGL") for line in lines) == output(model, "Surfaces").GetNumberOfCells()


def test_a_grid_saved_as_geo_eas_reads_back(tmp_path, model):
    simple.SaveData(str(tmp_path / "g.gslib"), model)
    back = output(read(tmp_path / "g.gslib"))
    np.testing.assert_array_equal(points_of(back), points_of(output(model)))
    np.testing.assert_array_equal(array(back, "Potential"), array(output(model), "Potential"))


def test_a_failed_write_leaves_the_old_file(tmp_path, model, errors):
    path = tmp_path / "out" / "s.ts"
    path.parent.mkdir()
    path.write_text("old")
    simple.SaveData(str(path), simple.OutputPort(model, "Residuals"))
    assert "no triangles" in errors()[0]
    with pytest.raises(KeyError), replacing(path) as file:
        file.write("half")
        raise KeyError
    assert [each.read_text() for each in path.parent.iterdir()] == ["old"]


@pytest.mark.real_data
def test_our_raster_reader_agrees_with_gdal():
    path = str(shared("data/gempy_ales/_cropped_DEM_coarse.tif"))
    if simple.servermanager.vtkSMProxyManager.GetVersionMajor() >= 6:
        pytest.skip("ParaView 6's GDAL reader crashes on every raster, with or without the plugin")
    readers = simple.GeologyRasterReader(FileName=path), simple.GDALRasterReader(FileName=[path])
    ours, theirs = (read_topography(output(each), None, "Automatic", None, Messages()).height for each in readers)
    places = np.random.default_rng(0).uniform([730000, 1914000, 0], [751000, 1923000, 0], (50, 3))
    np.testing.assert_allclose(ours(places), theirs(places), atol=1e-3)


def test_the_features_of_one_unit_are_one_surface(tmp_path):
    lines = [[[0, 0, 10], [50, 40, 14], [100, 10, 12]], [[200, 100, 20], [250, 180, 28], [300, 110, 22]]]
    features = [
        {
            "type": "Feature",
            "properties": {"UNITNAME": "Shale"},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for line in lines
    ]
    (tmp_path / "trace.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    model = simple.PotentialField(Contacts=simple.GDALVectorReader(FileName=str(tmp_path / "trace.geojson")))
    assert array(output(model, "Surfaces"), "SurfaceNames") == ["Shale"]


def test_a_readers_warning_is_logged_once_and_reaches_every_filter_after_it(tmp_path, errors):
    x, y = np.mgrid[0:5, 0:5].reshape(2, -1)
    samples = write_and_read(tmp_path / "au.csv", x=x, y=y, au=np.r_[-99, np.arange(24) * 0.3])
    fitted = simple.Variogram(Input=simple.Transform(Input=samples))
    clean = write_and_read(tmp_path / "clean.csv", x=x, y=y, au=x * 0.5)
    kriging = simple.Kriging(Input=clean, Model=simple.OutputPort(fitted, "Model"), Resolution=[4, 4, 1])
    assert "au.csv: Warning: 'au' has 1 cell of -99" in messages(kriging)
    assert len([line for line in errors() if "-99" in line]) == 1
