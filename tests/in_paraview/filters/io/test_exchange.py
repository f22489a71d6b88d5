"""Maps and meshes in ParaView, whose own GDAL has loaded another GEOS."""

import os
from pathlib import Path

import numpy as np
import pytest
from paraview import simple

from lithofield.io.columns.meanings import Meanings
from lithofield.support.messages import Messages
from lithofield_vtk.conversion.inputs.tables import read_tables
from lithofield_vtk.conversion.inputs.topography import read_topography
from map_files import converted, gdal, line, write_geojson
from pipeline import array, output, read

pytestmark = pytest.mark.usefixtures("kept_fits")

DATA = Path(os.environ["LITHOFIELD_SAMPLES"]) / "data"
UNITS = ["Chalk", "Marl", "Sandstone", "Shale", "Limestone", "Conglomerate", "basement"]


def model_of(path, **settings):
    ports = {"Orientations": "dips", "Column": "column", "Topography": "ground"}
    tables = {port: read(DATA / f"map_{name}.csv") for port, name in ports.items()}
    return simple.PotentialField(
        Contacts=simple.GeologyMapReader(FileName=str(path)), **tables, Resolution=[12] * 3, **settings
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["units.shp", "units.gpkg"])
def test_each_format_gives_one_model(name, tmp_path):
    (tmp_path / "units.geojson").write_bytes((DATA / "map_units.geojson").read_bytes())
    given, other = tmp_path / "units.geojson", converted(tmp_path / "units.geojson", name, "-a_srs", "EPSG:32750")
    grids = [output(model_of(path)) for path in (given, other)]
    assert array(grids[1], "UnitNames") == [*UNITS, "air"]
    assert np.mean(array(grids[0], "Unit") == array(grids[1], "Unit")) > 0.98


def test_the_panel_lists_the_attributes_before_the_first_apply():
    reader = simple.GeologyMapReader(FileName=str(DATA / "map_units.geojson"))
    reader.UpdatePipelineInformation()
    assert "unit_name" in reader.GetClientSideObject().ListUnitArray()


@pytest.mark.slow
def test_save_data_finds_each_writer_by_its_extension(tmp_path):
    model = model_of(DATA / "map_units.geojson", BuildSolids=1)
    solids = simple.OutputPort(model, "Solids")
    one_unit = simple.Threshold(Input=solids, Scalars=["CELLS", "Unit"], LowerThreshold=3, UpperThreshold=3)
    simple.SaveData(str(tmp_path / "shale.dxf"), one_unit)
    found = output(simple.GeologyMeshReader(FileName=str(tmp_path / "shale.dxf")))
    assert array(found, "SurfaceNames") == ["Shale"]
    assert found.GetBounds() == pytest.approx(output(one_unit).GetBounds(), abs=1e-3)

    simple.SaveData(str(tmp_path / "grid.omf"), model)
    assert b"VolumeElement" in (tmp_path / "grid.omf").read_bytes()
    simple.SaveData(str(tmp_path / "Marl.tif"), simple.OutputPort(model, "Surfaces"), CellSize=100)
    assert "Pixel Size = (100.0" in gdal("gdalinfo", tmp_path / "Marl.tif")

    simple.SaveData(str(tmp_path / "grid.gslib"), model, WriteCoordinates=0)
    grid = output(read(tmp_path / "grid.gslib"))
    assert grid.GetBounds() == pytest.approx(output(model).GetBounds())
    assert array(grid, "UnitNames") == [*UNITS, "air"]


def test_the_readers_keep_rows_and_know_faults_by_their_values(tmp_path):
    lines = [
        line([(x, 0), (x, 900)], LTYPE=code, unit=unit) for x, code, unit in [(0, 1, "A"), (90, 2, ""), (200, 9, "B")]
    ]
    reader = simple.GeologyMapReader(FileName=str(write_geojson(tmp_path / "map.geojson", lines)))
    reader.KeepArray, reader.KeepValues = "LTYPE", ["1", "2"]
    reader.FaultArray, reader.FaultValues = "LTYPE", ["2"]
    assert array(output(reader), "MapFeature") == ["contact", "fault"]

    (tmp_path / "dips.csv").write_text("x,y,type\n100,0,bedding\n200,5,cleavage\n300,1,bedding\n")
    table = read(tmp_path / "dips.csv", KeepArray="type", KeepValues=["cleavage"])
    assert array(output(table), "type") == ["cleavage"]
    assert "type" in table.GetClientSideObject().ListKeepArray()
    table.KeepValues = []
    assert output(table).GetNumberOfPoints() == 3


@pytest.mark.parametrize("as_cells", [False, True])
def test_a_mesh_as_the_ground_keeps_its_facets(tmp_path, as_cells):
    (tmp_path / "ridge.obj").write_text("v -9 0 5\nv 9 0 5\nv 0 1 0\nv 0 -1 0\nf 1 2 3\nf 2 1 4\n")
    mesh = simple.OpenDataFile(str(tmp_path / "ridge.obj"))
    data = output(simple.AppendDatasets(Input=[mesh]) if as_cells else mesh)
    ground = read_topography(
        data, lambda name: list(map(Meanings, read_tables(data, name))), "Automatic", None, Messages()
    )
    assert ground.height(np.zeros((1, 3))) == pytest.approx([5])
