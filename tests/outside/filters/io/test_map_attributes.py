"""Choosing rows by their attributes, bedding among cleavage, the names of GeMS, and headers that were cut short."""

import numpy as np
import pytest

from lithofield import InputError
from lithofield.geometry.angles import normals_from_dips
from lithofield.io.columns.meanings import Meanings
from lithofield.io.datasets.structural import orientations_of
from lithofield.io.text.headers import simplified
from lithofield.io.text.table import Table
from lithofield.support.messages import Messages
from lithofield_vtk.pyvista import geology_map_reader, geology_raster_reader, geology_table_reader
from map_cases import map_model, share_right, warnings_in
from map_files import box, converted, feature, in_utm, line, write_geojson
from shared_data import shared

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TOWARD_110 = normals_from_dips(np.array([25.0]), np.array([110.0]))[0]


@pytest.fixture
def saved(tmp_path):
    return lambda features, name="map.geojson": write_geojson(tmp_path / name, features)


def lines(**attributes):
    rows = [dict(zip(attributes, values)) for values in zip(*attributes.values())]
    return [line([(100 * k, 0), (100 * k, 900)], **row) for k, row in enumerate(rows)]


def dips_from(columns, source="dips.csv", chosen=None):
    count = len(next(iter(columns.values())))
    columns = {"x": range(count), "y": range(count), "z": range(count), **columns}
    arrays = {name: np.array(values) for name, values in columns.items()}
    arrays = {name: values if values.dtype.kind == "U" else values.astype(float) for name, values in arrays.items()}
    messages = Messages()
    dips = orientations_of(Meanings(Table(source, arrays, np.arange(1, count + 1)), chosen or {}), messages)
    return dips, "\n".join(text for text in map(str, messages) if "Warning" in text)


@pytest.mark.real_data
@pytest.mark.slow
@pytest.mark.parametrize("case", ["gems_azimuth", "truncated_header", "bedding_and_cleavage", "coded_lines"])
def test_the_shared_cases_are_read(case):
    folder = shared(f"cases/maps/{case}")
    settings = {"orientations": folder / "OrientationPoints.geojson"} if case == "gems_azimuth" else {}
    if case == "coded_lines":
        settings = {"contacts": geology_map_reader(folder / "map.geojson", fault_values="2")}
    model = map_model(case, **settings)
    assert share_right(model, case) > 0.988
    assert warnings_in(model) == []


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({"keep_array": "type", "keep_values": [" BEDDING "]}, [1, 3]),
        ({"keep_values": ["cleavage", "a == 'b'", ""]}, [2, 4]),
        ({"keep_array": "grade", "keep_values": ["2"]}, [1, 2]),
        ({"keep_array": "grade", "keep_values": [2.0, "2.50"]}, [1, 2, 3]),
        ({"keep_array": "type"}, [1, 2, 3, 4]),
    ],
)
def test_a_table_s_rows_are_kept_by_their_values(tmp_path, settings, kept):
    path = tmp_path / "t.csv"
    path.write_text("x,y,type,grade\n100,0,bedding,2\n200,5,cleavage,2.0\n300,1,Bedding,2.5\n400,7,a == 'b',20\n")
    found = geology_table_reader(path, **settings)
    assert list(found.points[:, 0] / 100) == kept
    assert len(kept) == 4 or list(found.point_data.get("SourceRow", kept)) == kept


def test_values_that_match_nothing_are_named(saved):
    path = saved(lines(unit="ABC", grade=[1, 1, 2], rank=[2, 1, 1]))
    with pytest.warns(UserWarning, match="Keep Values names 'Q', which 'unit' of map.geojson lacks. It has: A, B, C"):
        assert list(geology_map_reader(path, keep_values=["A", "Q"])["surface"]) == ["A"]
    for settings, cause in [
        ({"keep_array": "grade", "keep_values": "1+1"}, r"names '1\+1', which 'grade'"),
        ({"keep_array": "Grde", "keep_values": "1"}, "has no column 'Grde'"),
        ({"keep_array": "None", "keep_values": "1"}, "needs an attribute"),
        ({"fault_values": "7"}, "Fault Values names '7', which no attribute"),
        ({"fault_values": "2"}, "could be about 'grade', 'rank'.*Choose Fault Array"),
    ]:
        with pytest.raises(InputError, match=cause):
            geology_map_reader(path, **settings)


def test_features_that_lack_the_attribute_stay(saved):
    dips = [feature("Point", in_utm((k, k)), dip=30, dipdir=90, type=kind) for k, kind in enumerate(["S0", "S1", None])]
    found = geology_map_reader(saved([*lines(unit="AB"), *dips]), keep_array="type", keep_values="S0")
    assert list(found["MapFeature"]) == ["dip", "contact", "contact"]
    assert list(found["SourceRow"]) == [3, 1, 2]


@pytest.mark.parametrize(
    "settings", [{}, {"fault_array": "CODE"}, {"keep_array": "CODE", "keep_values": ["1", "2"]}], ids=str
)
@pytest.mark.parametrize("codes", [[1, 1, 1, 2], ["1", "1", "1", "2.0"]], ids=str)
def test_codes_say_which_lines_are_faults(saved, codes, settings):
    path = saved(lines(FID=[1, 2, 3, 4], CODE=codes, unit=["A", "B", "C", None]))
    found = geology_map_reader(path, fault_values="2", **settings)
    assert list(found["MapFeature"]) == ["contact", "contact", "contact", "fault"]


@pytest.mark.parametrize(
    ("columns", "kept", "warning"),
    [
        ({"type": ["Bedding, inclined", "cleavage parallel to bedding", "bedding-cleavage lineation"]}, [1], ""),
        ({"what": ["S0", "S1", "S0"]}, [1, 3], ""),
        ({"Structure": ["bed", "", "joint"]}, [1, 2], ""),
        ({"type": ["bedding", "fault", "fault"], "surface": ["A", "Darling", "A"]}, [1, 2], ""),
        ({"type": ["bedding", "flow band", "joint"]}, [1, 2], "'flow band' too, read as bedding"),
        ({"type": ["foliation"] * 3}, [1, 2, 3], ""),
        ({"type": ["cleavage"] * 3}, [1, 2, 3], "every row is read as bedding"),
        ({"type": ["normal", "reverse", "thrust"]}, [1, 2, 3], ""),
        ({"description": ["thin beds", "jointed", "beds"]}, [1, 2, 3], "every row is read as bedding"),
        ({"remark": ["beds are thick here", "joints are common", ""]}, [1, 2, 3], "every row is read as bedding"),
    ],
)
def test_bedding_is_told_from_other_structures(columns, kept, warning):
    dips, said = dips_from({"dip": [25] * 3, "dipdir": [110] * 3, **columns})
    assert list(dips.row) == kept
    assert warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize(
    ("more", "source", "chosen", "warning"),
    [
        ({"OrientationConfidenceDegrees": [5, 5]}, "dips.csv", {}, ""),
        ({"IdentityCo": ["certain"] * 2}, "dips.csv", {"dip": "Inclinatio"}, ""),
        ({}, "OrientationPoints.shp", {}, ""),
        ({}, "dips.csv", {}, "read as the strike"),
    ],
)
def test_the_azimuth_of_gems_is_the_strike(more, source, chosen, warning):
    columns = {"Type": ["bedding", "overturned bedding"], "Azimuth": [20, 20], "Inclinatio": [25, 25], **more}
    dips, said = dips_from(columns, source, chosen)
    assert dips.vectors == pytest.approx(np.array([TOWARD_110, -TOWARD_110]))
    assert warning in said and bool(said) == bool(warning)


def test_any_other_azimuth_is_still_the_dip_direction():
    assert dips_from({"type": ["bedding"], "azimuth": [110], "dip": [25]})[0].vectors[0] == pytest.approx(TOWARD_110)
    columns = {"Type": ["bedding"], "Azimuth": [110], "Inclination": [25]}
    dips = dips_from(columns, "OrientationPoints.csv", {"dip direction": "Azimuth"})[0]
    assert dips.vectors[0] == pytest.approx(TOWARD_110)


def test_the_lines_of_gems_are_not_named_by_their_symbols(saved):
    features = lines(
        Type=["contact", "normal fault", "normal fault", "map boundary", "contact", "contact"],
        Symbol=["01.01.01", "02.02.01", "02.02.01", "31.08", "01.01.07", "01.01.01"],
        IsConcealed="NNYNYN",
        Label=[None, None, None, None, "Kb", "Kb"],
    )
    found = geology_map_reader(saved(features, "ContactsAndFaults.geojson"))
    assert list(found["surface"]) == ["ContactsAndFaults fault 2", "ContactsAndFaults fault 3", "Kb"]
    assert list(found["SourceRow"]) == [2, 3, 6]


def test_the_cross_sections_of_a_gems_database_are_not_its_map(saved):
    polygons = [box(0, 0, 300, 900, MapUnit="Kb"), box(300, 0, 900, 900, MapUnit="Jm")]
    path = converted(saved(polygons), "all.gpkg", "-nln", "MapUnitPolys")
    converted(saved([box(0, 0, 500, 500, MapUnit="Xg")]), "all.gpkg", "-update", "-nln", "CSAMapUnitPolys")
    assert set(geology_map_reader(path)["surface"]) == {"Kb", "Jm"}


@pytest.mark.parametrize(
    "whole", ["DipDirection", "dip_azimuth", "Younging_Direction", "Plunge_Direction", "Surface_Name"]
)
def test_a_header_cut_to_ten_letters_keeps_its_meaning(whole):
    meanings = ("dip direction", "polarity", "trend", "surface")
    found = [
        [bool(Meanings(Table("t", {name: np.ones(2)}, np.arange(2))).find(meaning)) for meaning in meanings]
        for name in (whole, whole[:10])
    ]
    assert found[0] == found[1] and any(found[0])


@pytest.mark.parametrize("header", ["Coordonnee", "DipDirec", "DipDirectx"])
def test_a_header_that_is_unclear_or_was_not_cut_is_not_completed(header):
    assert simplified(header) == header.lower()


@pytest.mark.parametrize(("corner", "relief", "is_in_degrees"), [(0, 1, False), (40, 2, False), (0, 400, True)])
def test_a_small_grid_is_in_degrees_only_if_far_too_steep(tmp_path, corner, relief, is_in_degrees):
    header = f"ncols 60\nnrows 60\nxllcorner {corner}\nyllcorner {corner}\ncellsize 0.05"
    np.savetxt(tmp_path / "a.asc", 20 + relief * np.tile(np.linspace(0, 1, 60), (60, 1)), header=header, comments="")
    if is_in_degrees:
        with pytest.warns(UserWarning, match="longitude and latitude"):
            geology_raster_reader(tmp_path / "a.asc")
    else:
        geology_raster_reader(tmp_path / "a.asc")


@pytest.mark.real_data
def test_the_scan_of_an_outcrop_gets_no_warning():
    geology_raster_reader(shared("cases/maps/small_dem/ground.asc"))
