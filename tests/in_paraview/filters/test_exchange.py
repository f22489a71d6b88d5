"""Maps and meshes in ParaView, whose own GDAL has loaded another GEOS."""

import os
from pathlib import Path

import numpy as np
import pytest
from paraview import simple

from map_files import converted, gdal
from pipeline import array, output, read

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
