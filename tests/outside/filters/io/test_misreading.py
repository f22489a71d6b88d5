"""Files are read as their authors meant, or else the user is told."""

import warnings

import numpy as np
import openpyxl
import pytest

from lithofield import InputError
from lithofield_vtk.pyvista import drillholes, geology_table_reader, kriging, potential_field
from shared_data import shared

SQUARE = [(0, 0), (100, 0), (0, 100), (100, 100)]


@pytest.fixture
def file(tmp_path):
    def write(text, name="t.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.replace(" / ", "\n").encode())
        return tmp_path / name

    return write


@pytest.fixture
def said():
    """Gives the warnings so far as one text. Any that a test does not look at fail it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)

        def take():
            text = "\n".join(str(each.message) for each in caught)
            caught.clear()
            return text

        yield take
        assert take() == ""


def model(*tables, **settings):
    return potential_field(*tables, resolution=6, **settings)


def names(result, kind="Surface"):
    return list((result.surfaces if kind == "Surface" else result.grid).field_data[f"{kind}Names"])


def layers(*surfaces, header="x,y,z,surface", row="{x},{y},{z},{name}"):
    rows = (
        row.format(x=x, y=y, z=50 - 20 * k + x / 50, name=name) for k, name in enumerate(surfaces) for x, y in SQUARE
    )
    return " / ".join([header, *rows])


def observed(samples, **settings):
    return kriging(samples, model_text="spherical(300)", resolution=3, **settings).validation["Observed"].tolist()


def facing(dip, toward):
    dip, toward = np.radians([dip, toward])
    return [np.sin(dip) * np.sin(toward), np.sin(dip) * np.cos(toward), np.cos(dip)]


@pytest.mark.parametrize(
    ("header", "row", "normal", "warning"),
    [
        ("Dip,Direction", "30,90", facing(30, 90), "read as the dip direction"),
        ("Dip,Dir", "30,NW", facing(30, 315), ""),
        ("Strike,Dip,Direction", "45,30,NW", facing(30, 315), ""),
        ("Strike,Dip,Dir", "45,30,315", facing(30, 315), ""),
        ("Direction,Dip", "45,30NW", facing(30, 315), ""),
        ("direction,pendage", "45,30", facing(30, 135), ""),
        ("Strike,Dip,toward", "45,30,NW", facing(30, 135), "'toward' of t.csv is not used"),
        ("SD", "045/30", facing(30, 135), ""),
        ("DipDirection,dip,DipPolarity", "90,70,-1", facing(110, 270), ""),
        ("dip_direction,dip,Way up", "90,70,Overturned", facing(110, 270), ""),
        ("dip_direction,dip,younging", "90,70,W", facing(110, 270), ""),
        ("dip_direction,dip,notes", "90,70,beds overturned", facing(70, 90), "speaks of overturned beds"),
        ("dip_direction,dip,SD", "90,70,4", facing(70, 90), "taken as each row's error"),
    ],
)
def test_dips_are_read_by_their_values_and_neighbours(file, said, header, row, normal, warning):
    dips = file(f"x,y,z,{header} / 0,0,0,{row}", "t.csv")
    np.testing.assert_allclose(geology_table_reader(dips)["YoungerSide"], [normal], atol=1e-12)
    model({"x": [0], "y": [9], "z": [1]}, dips, dimensions="3D")
    assert warning in (text := said()) and bool(text) == bool(warning)


def test_cleavage_among_bedding_is_left_out(file, said):
    dips = file("x,y,z,dip,dipdir,type / 0,0,0,1,270,bedding / 9,9,0,5,270,cleavage")
    assert "left out 1 row whose 'type' is 'cleavage'" in "".join(
        model(file(layers("A"), "c.csv"), dips).grid["Messages"]
    )


def test_the_dips_of_holes_are_not_bedding(file, said):
    picks = file(layers("Top", header="hole,x,y,z,azimuth,dip,surface", row="H{x}_{y},{x},{y},100,90,-60,{name}"))
    assert model(picks).surfaces.bounds[4:] == pytest.approx((100, 100))
    assert "those of its holes" in said()
    assert (model(picks, picks, dip_array="dip").residuals["Kind"] == 1).any()
    assert "holes" not in said()


@pytest.mark.parametrize(
    ("header", "angles", "end", "warning"),
    [
        ("INC", [0, 0, 90, 90, 90], (1636.6, -1636.6), ""),
        ("Dip", [0, 0, 90, 90, 90], (1636.6, -1636.6), "from vertical"),
        ("Incl", [90, 90, 90, 90, 90], (0, -3000), ""),
        ("Inclination", [60] * 5, (1500, -2598.1), "positive down"),
        ("Dip", [-60] * 5, (1500, -2598.1), ""),
    ],
)
def test_a_survey_starts_at_its_collar(file, said, header, angles, end, warning):
    rows = (f"W,{depth},{angle},90" for depth, angle in zip([0, 1000, 2000, 2500, 3000], angles))
    traces = drillholes(
        file("well,x,y,z / W,0,0,0", "c.csv"), file(" / ".join([f"well,MD,{header},AZI", *rows]))
    ).traces
    assert (traces.bounds[1], traces.bounds[4]) == pytest.approx(end, abs=0.1)
    assert warning in (text := said()) and bool(text) == bool(warning)


@pytest.mark.parametrize(
    ("header", "row", "column", "warning"),
    [
        ("x,y,z,unit,layer", "{x},{y},{z},m,{name}", "", ""),
        ("x,y,z,name,contact", "{x},{y},{z},P{x}_{y}_{z},{name}", "", ""),
        ("x,y,z,unit,layer", "{x},{y},{z},Zone 1,{name}", "", "could be by 'layer'"),
        ("x,y,z,unit,MAPCODE", "{x},{y},{z},Zone 1,{name}", "A\nB", ""),
        ("x,y,z,Formation_Top", "{x},{y},{z},{name}", "", ""),
        ("Easting,UTM_North,RL,surface", "{x},{y},{z},{name}", "", ""),
        ("MGA_N,N,E,Z_AHD,surface", "0,{y},{x},{z},{name}", "", ""),
        ("X,Y,0,Strati", "{x},{y},{z},{name}", "", "'0', which follows y"),
    ],
)
def test_surfaces_and_coordinates_are_found_by_evidence(file, said, header, row, column, warning):
    found = model(file(layers("A", "B", header=header, row=row)), column_text=column)
    assert warning in (text := said()) and bool(text) == bool(warning)
    if "could be" not in warning:
        assert names(found) == ["A", "B"]
        np.testing.assert_allclose(found.residuals.points[:4], [(x, y, 50 + x / 50) for x, y in SQUARE])


def test_an_unknown_y_and_an_unused_column_are_named(file, said):
    found = model(
        file(layers("A", header="x,nordwert,z,surface,quality", row="{x},{y},{z},{name},good")),
        dimensions="3D",
        orientations={"x": [0], "y": [5], "z": [50], "dip": [0], "dipdir": [0]},
    )
    assert "'nordwert' may be it" in said()
    assert any("not used here: 'nordwert', 'quality'" in line for line in found.grid.field_data["Messages"])


def test_heights_of_samples(file, said):
    stacked = file("x,y,Elev,au / 0,0,100,1 / 0,0,50,9 / 100,0,100,2 / 100,0,50,8 / 0,90,70,3")
    assert observed(stacked) == [1, 9, 2, 8, 3]
    on_a_map = file("x,y,elev,au / 0,0,7.5,1 / 50,0,8,9 / 100,40,7,2 / 0,90,6,3")
    assert observed(on_a_map, variable="au") == [1, 9, 2, 3]
    assert "'elev' is not used as z" in said()


@pytest.mark.parametrize("header", ["DH", "Hole No", "boring", "Sample_ID"])
def test_a_number_of_a_hole_is_not_a_grade(file, header):
    rows = (f"{7 * (k // 3)},{k // 3 * 50},{k // 6 * 50},{k % 3},{k / 10}" for k in range(12))
    assert observed(file(" / ".join([f"{header},x,y,z,au", *rows]))) == [k / 10 for k in range(12)]


@pytest.mark.parametrize("code", ["-9999.99", "1e+30", "-1e21", "-32768", "99999", "-999.99", "1.70141e38"])
def test_sure_codes_are_missing(file, said, code):
    assert observed(file(f"x,y,au / 0,0,1.2 / 100,0,{code} / 0,100,0.8 / 90,90,2")) == [1.2, 0.8, 2]
    assert observed({"x": [0, 100, 0, 90], "y": [0, 0, 100, 90], "au": [1.2, float(code), 0.8, 2]}) == [1.2, 0.8, 2]


@pytest.mark.parametrize("code", [-1, -9, -99, -9.99, 99, 999])
def test_doubtful_codes_are_warned_of_from_a_path_or_from_memory(file, said, code):
    in_memory = {"x": [0, 100, 0, 90], "y": [0, 0, 100, 90], "au": [1.2, code, 0.8, 2]}
    for samples in (file(f"x,y,au / 0,0,1.2 / 100,0,{code} / 0,100,0.8 / 90,90,2"), in_memory):
        assert code in observed(samples)
        assert f"'au' has 1 cell of {code}" in said()


def test_real_values_are_not_codes(file, said):
    assert observed(file("x,y,v / 0,0,-1 / 9,0,-2.5 / 0,9,3 / 9,9,0.5 / 5,5,7")) == [-1, -2.5, 3, 0.5, 7]
    assert observed(file("x,y,v / 0,0,9999 / 9,0,8000 / 0,9,5200 / 9,9,999")) == [9999, 8000, 5200, 999]


def test_rows_of_999_end_lines(file, said):
    read = geology_table_reader(file("4000 50 16 / 4001 50 17 / 999 999 999 / 4010 60 18 / 999 999 999", "a.xyz"))
    assert read["line"].tolist() == [1, 1, 2] and read["SourceRow"].tolist() == [1, 2, 4]


@pytest.mark.parametrize("last", ["Total,4200,4200,8", "Grand total,,,8", "MEAN,1050,1050,2", ",4200,4200,8"])
def test_summary_rows_are_left_out(file, said, last):
    assert observed(file(f"id,x,y,au / A,1000,1000,1 / B,1100,1000,2 / C,1000,1100,3 / D,1100,1100,2 / {last}")) == [
        1,
        2,
        3,
        2,
    ]
    assert "t.csv row 5: left out" in said()


def test_a_far_point_is_named(file, said):
    model(file(layers("A") + " / 8428100,641350,820,A"))
    assert "t.csv row 5: 8450000 or more from the other points" in said()


def test_a_name_may_start_as_a_comment_does(file, said):
    picks = layers("Roof", "#2 Seam", header="surface,x,y,z", row="{name},{x},{y},{z}") + " / #Roof,5,5,900"
    assert names(model(file(picks))) == ["Roof", "#2 Seam"]
    model(file(layers("Roof", "#B", header="surface,x,y,z", row="{name},{x},{y},{z}")))
    assert "skipped as a comment, but looks like a row" in said()


@pytest.mark.parametrize("name", ["Fault Creek Shale", "Faulted sands", "basement", "air", "cover", "surface", "None"])
@pytest.mark.parametrize("contacts_are", ["Bases", "Tops"])
def test_a_name_changes_nothing(file, said, name, contacts_are):
    settings = {"contacts_are": contacts_are, "topography": [[x, y, 51] for x, y in SQUARE]}
    plain, found = (
        model(file(layers("A", each, "C")), column_text=f"A\n{each}\nC", **settings) for each in ("B", name)
    )
    np.testing.assert_array_equal(found.grid["Unit"], plain.grid["Unit"])
    assert len(set(names(found, "Unit"))) == 5


def test_the_column_outranks_a_name_like_a_faults(file, said):
    picks = file(layers("A", "Fault", "C"))
    for column in ("A, s\nFault, s\nC, s", "A\nFault, , conformable\nC"):
        assert names(model(picks, column_text=column), "Unit") == ["A", "Fault", "C", "basement"]


def test_loopstructurals_tables(file, said):
    rows = [f"{x},{y},{z},0,0,Fault_{k}" for k, x in [(1, 30), (2, 70)] for y in (0, 100) for z in (0, 60)]
    faults = file(" / ".join(["X,Y,Z,val,coord,feature_name", *rows, "5,5,5,0,1,Fault_1"]), "faults.csv")
    contacts = file(layers("A", "B", header="X,Y,Z,name"), "contacts.csv")
    order = file("group,index in group,unit name / 0,0,Unseen / 0,1,A / 0,2,B", "order.csv")
    dips = file("X,Y,Z,azimuth,dip,polarity,formation / 9,9,60,270,1,1,Unseen", "dips.csv")
    for setting in ("Automatic", "feature_name"):
        found = model([contacts, faults], dips, column=order, surface_array=setting)
        assert names(found) == ["A", "B", "Fault_1", "Fault_2"]
    levels = file(layers("0", "-20", header="X,Y,Z,val,feature_name", row="{x},{y},{z},{name},strati"))
    assert names(model(levels)) == ["strati 0", "strati -20"]
    said()


def test_lengths_come_in_the_unit_of_the_first_input(file, said):
    contacts = file(layers("A", "B", header="x (m),y (m),z (m),surface"), "c.csv")
    in_feet = file("x_ft,y_ft,z_ft,dip,dipdir / 100,100,100,1,270", "d.csv")
    column = file("surface,thickness (ft) / A, / B,65.6168", "column.csv")
    for dips in (in_feet, geology_table_reader(in_feet)):
        found = model(contacts, dips, column=column, locations=dips)
        np.testing.assert_allclose([found.residuals.points[-1], found.grid.points[0]], 30.48)
    model(file(layers("A", "B")), in_feet)
    assert "is in ft, but the other lengths state no unit" in said()


def test_depths_come_in_the_unit_of_the_collars(file, said):
    logs = file("hole,From_ft,To_ft,unit / A,0,100,Sand / A,100,328,Clay", "logs.csv")
    holes = drillholes(file("hole,x,y,z (m) / A,0,0,100"), intervals=logs)
    assert holes.traces.bounds[4] == pytest.approx(0.0256)
    drillholes(file("hole,x,y,z / A,0,0,100"), intervals=logs)
    assert "'From_ft' is in ft" in said()


def test_the_sheet_that_holds_the_table_is_read(tmp_path, said):
    book = openpyxl.Workbook()
    for row in [["Exported by"], ["Someone", "on a day"]]:
        book.active.append(row)
    for title in ("Dips", "More"):
        sheet = book.create_sheet(title)
        for row in [["x", "y", "z"], [1, 2, 3]]:
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    assert geology_table_reader(tmp_path / "t.xlsx").points.tolist() == [[1, 2, 3]]
    assert "has tables in 'Dips', 'More'" in said()


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("a.las", "~V / VERS. 2.0: / ~A / 1 20", "LAS well log"),
        ("a.txt", "# Petrel / VERSION 1 / BEGIN HEADER / X / 1", "Petrel"),
        ("a.txt", "GOCAD VSet 1 / VRTX 1 0 0 1", "GOCAD object.*Mesh Reader"),
        ("a.str", "ore,1-Jan-20,, / 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0 / 1, 6, 5, 1, / 0, 0, 0, 0, END", "Surpac"),
        ("a.txt", "  0 / SECTION /   2 / ENTITIES", "CAD drawing.*Mesh Reader"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as xlsx"),
        ("a.shp", b"\x00\x00\x27\x0a\x00", "shapefile"),
        ("a.txt", "ncols 2 / nrows 1 / 1 2", "Geology Raster Reader"),
        ("a.csv", "1," * 600_000, "line of over 1,000,000"),
        ("a.csv", "a," * 6000 + " / " + "1," * 6000, "limit is 5,000"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_other_formats_and_sizes_are_named(file, name, content, told):
    with pytest.raises(InputError, match=told):
        model(file(content, name))


def test_too_many_surfaces_are_refused_at_once():
    x, y, z = np.random.default_rng(0).random((3, 100_000))
    with pytest.raises(InputError, match=r"100,000 names .* limit is 500"):
        model({"x": x, "y": y, "z": z, "surface": np.arange(100_000).astype(str)})


def test_a_comment_may_follow_the_count_of_a_geo_eas_file(file):
    assert geology_table_reader(file("T / 3 # columns / East / North / v / 1 2 3", "a.gslib"))["v"].tolist() == [3]


@pytest.mark.real_data
def test_hecho_opens_as_a_section(said):
    folder = shared("maps/hecho/Sparse")
    found = potential_field(sorted(folder.glob("H*.csv")), folder / "Dips.csv", inference="Off", resolution=20)
    assert found.grid.dimensions == (20, 1, 20) and len(names(found)) == 6
    assert "read as a section" in said()


@pytest.mark.real_data
def test_turner_opens_with_its_order_file_and_its_raster(said):
    folder = shared("maps/turner_syncline")
    tables = [folder / f"{name}_clean.csv" for name in ("contacts", "orientations")]
    found = model(*tables, column=folder / "all_sorts_clean.csv", topography=folder / "dtm_rp.tif", inference="Off")
    assert len(names(found)) == 10 and found.map.bounds[4] > 200
    said()
