"""Elevation grids and projections."""

import shutil
import subprocess

import numpy as np
import pytest
import tifffile

from lithofield import InputError
from lithofield_vtk.pyvista import geology_raster_reader, geology_table_reader, potential_field

HEIGHTS = np.array([[130.0, 131, 132], [120, np.nan, 122]])
ESRI = "ncols 3\nnrows 2\nxllcorner 500000\nyllcorner 6200000\ncellsize 100\nNODATA_value -1\n130 131 132\n120 -1 122\n"


def assert_is_the_grid(path):
    grid = geology_raster_reader(path)
    np.testing.assert_allclose(grid.bounds[:4], [500050, 500250, 6200050, 6200150], atol=1e-6, rtol=0)
    np.testing.assert_allclose(grid["Elevation"].reshape(2, 3), HEIGHTS[::-1])


def geotiff(path, values, *tags, **options):
    tifffile.imwrite(path, values, extratags=[(code, "d", len(numbers), numbers) for code, numbers in tags], **options)
    return path


@pytest.mark.parametrize(
    "text",
    [
        ESRI,
        ESRI.upper().replace("\n", "\r\n").replace("132\r\n", "132 "),
        ESRI.replace("corner 500000", "center 500050").replace("corner 6200000", "center 6200050,0"),
        ESRI.replace("NODATA_value -1\n", "").replace("-1", "-9999").replace("cellsize 100", "dx 100\ndy 100"),
    ],
)
def test_esri_grids(tmp_path, text):
    (tmp_path / "a.asc").write_bytes(text.encode())
    assert_is_the_grid(tmp_path / "a.asc")


@pytest.mark.skipif(not shutil.which("gdal_translate"), reason="needs GDAL")
@pytest.mark.parametrize(
    "options",
    [
        "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2",
        "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -mo AREA_OR_POINT=Point -a_srs EPSG:32750",
        "-ot Float64 -co BIGTIFF=YES -b 1 -b 1",
        "-ot UInt16 -scale 100 140 0 400 -a_scale 0.1 -a_offset 100 -a_nodata 0",
        "-co PROFILE=BASELINE -co TFW=YES",
    ],
)
def test_geotiffs_as_gdal_writes_them(tmp_path, options):
    (tmp_path / "a.asc").write_text(ESRI.replace("-1", "-9999"))
    subprocess.run(["gdal_translate", "-q", *options.split(), tmp_path / "a.asc", tmp_path / "a.tif"], check=True)
    assert_is_the_grid(tmp_path / "a.tif")


def test_a_turned_raster_keeps_its_slope(tmp_path):
    columns, rows = np.meshgrid(np.arange(20) + 0.5, np.arange(20) + 0.5)
    x, y = 1000 + 8 * columns + 6 * rows, 2000 + 6 * columns - 8 * rows
    matrix = [8, 6, 0, 1000, 6, -8, 0, 2000, 0, 0, 0, 0, 0, 0, 0, 1]
    grid = geology_raster_reader(geotiff(tmp_path / "a.tif", 0.1 * x - 0.02 * y, (34264, matrix)))
    known = ~np.isnan(grid["Elevation"])
    assert known.sum() > 300
    np.testing.assert_allclose(grid["Elevation"][known], grid.points[known] @ [0.1, -0.02, 0])


def test_degrees_are_projected_to_the_local_zone_or_to_a_code(tmp_path):
    (tmp_path / "t.csv").write_text("lat,lon,elevation\n0,3,10\n45,3,20\n")
    # On a zone's middle meridian, the northing is 0.9996 of the arc from the equator.
    expected = [[500000, 0, 10], [500000, 0.9996 * 4984944.378, 20]]
    np.testing.assert_allclose(geology_table_reader(tmp_path / "t.csv", projection="UTM").points, expected, atol=0.01)
    np.testing.assert_allclose(geology_table_reader(tmp_path / "t.csv", epsg_code=32631).points, expected, atol=0.01)
    for code, cause in [(4326, "not a projected system"), (7, "no EPSG Code 7")]:
        with pytest.raises(InputError, match=cause):
            geology_table_reader(tmp_path / "t.csv", epsg_code=code)


def test_a_raster_in_degrees_meets_its_contacts(tmp_path):
    longitude, latitude = np.meshgrid(117.005 + 0.01 * np.arange(30), -22.305 - 0.01 * np.arange(30))
    tags = (33550, [0.01, 0.01, 0]), (33922, [0, 0, 0, 117, -22.3, 0])
    raster = geotiff(tmp_path / "a.tif", 1000 * (longitude - 117) - 500 * (latitude + 22), *tags)
    with pytest.warns(UserWarning, match="longitude and latitude"):
        geology_raster_reader(raster)
    (tmp_path / "t.csv").write_text("lon,lat\n117.1,-22.4\n117.2,-22.45\n117.15,-22.5\n")
    ground = geology_raster_reader(raster, projection="UTM")
    dip = {"x": [515000], "y": [7517000], "z": [0], "dip": [5], "dipdir": [0]}
    contacts = geology_table_reader(tmp_path / "t.csv", projection="UTM")
    found = potential_field(contacts, dip, topography=ground, resolution=4)
    np.testing.assert_allclose(found.residuals.points[:3, 2], [300, 425, 400], atol=0.1)
    with pytest.raises(InputError, match="one EPSG Code"):
        potential_field(geology_table_reader(tmp_path / "t.csv", epsg_code=28350), topography=ground)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ESRI[:-5].encode(), "5 values, but its header says 3 by 2"),
        (ESRI.replace("131", "abc").encode(), "text among"),
        (ESRI.replace("cellsize 100\n", "").encode(), "needs ncols"),
        (ESRI.replace("ncols 3", "ncols 900000000").encode(), "the limit is"),
        (b"II*\0junk", "damaged"),
        (b"DSAA\n2 2", "Surfer grid"),
        (b"x,y,z\n", "neither"),
    ],
)
def test_bad_rasters_are_named(tmp_path, content, cause):
    (tmp_path / "a.asc").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        geology_raster_reader(tmp_path / "a.asc")


def test_pictures_and_unplaced_tiffs_are_refused(tmp_path):
    for values, cause in [(np.zeros((4, 4, 3), np.uint8), "colour picture"), (np.ones((5, 5)), "where it is")]:
        with pytest.raises(InputError, match=cause):
            geology_raster_reader(geotiff(tmp_path / "a.tif", values))
