import numpy as np
import pytest

from lithofield import InputError
from lithofield.tables.meanings import Meanings
from lithofield.tables.structural import read_contacts, read_fold_axes, read_orientations
from lithofield.tables.text import read_table

# A plane that dips 30 degrees to the east.
NORMAL = np.array([0.5, 0, np.sqrt(0.75)])


@pytest.fixture
def table(tmp_path):
    def read(content, **chosen):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Meanings(read_table(path, []), {name.replace("_", " "): column for name, column in chosen.items()})

    return read


@pytest.mark.parametrize(
    "content",
    [
        "x,y,z,surface\n1.5,2,3,Grès 1\n4,5,-6,007\n",
        "X;Y;Z;Formation\r\n1,5;2;3;Grès 1\r\n4;5;-6;007",
        "Easting (m)\tNorthing (m)\tRL\thorizon\r1.5\t2\t3\tGrès 1\r\r4\t5\t-6\t007\r",
        'x y  z name\n 1.5 2  3 "Grès 1"\n4 5 -6 007\n',
        ",x,y,z,unit,\n0,1.5,2,3, Grès 1 ,\n1,4,5,-6,007,\n,,,,,\n",
        "x,y,z,surface\n1.5,2,3,Grès 1\n4,5,-6,007\n".encode("utf-16"),
        "x,y,z,surface\n1.5,2,3,Grès 1\n4,5,-6,007\n".encode("utf-8-sig"),
        "x,y,z,surface\n1.5,2,3,Grès 1\n4,5,-6,007\n".encode("cp1252"),
    ],
)
def test_layouts_give_the_same_contacts(table, content):
    contacts = read_contacts(table(content), [])
    assert contacts.points.tolist() == [[1.5, 2, 3], [4, 5, -6]]
    assert contacts.surface.tolist() == ["Grès 1", "007"]


@pytest.mark.parametrize(
    ("header", "row", "sign"),
    [
        ("dip,dip_direction", "30,90", 1),
        ("Dip,azimuth,polarity", "30,90,1", 1),
        ("dip,azimuth,polarity", "30,90,-1", -1),
        ("dip,azimuth,polarity", "30,90,0", -1),
        ("dip,dipdir", "-30,270", 1),
        ("dip,dipdir", "330,-90", 1),
        ("dip,dipdir", "150,270", -1),
        ("strike,dip", "0,30", 1),
        ("strike_deg,dip_deg,overturned", "0,30,yes", -1),
        ("G_x,G_y,G_z", f"0.5,0,{NORMAL[2]}", 1),
        ("OrientX,OrientY,OrientZ", f"0.5,0,{NORMAL[2]}", 1),
        ("nx,ny,nz,polarity", f"0.5,0,{NORMAL[2]},-1", -1),
        ("gx,gy,gz,dip,azimuth,polarity", f"-0.5,0,{-NORMAL[2]},30,90,-1", -1),
        ("gx,gy,gz,dip,azimuth", ",,,30,90", 1),
    ],
)
def test_conventions_give_the_same_normal(table, header, row, sign):
    found = read_orientations(table(f"x,y,z,{header}\n0,0,0,{row}\n"), []).vectors
    np.testing.assert_allclose(found, [sign * NORMAL], atol=1e-12)


def test_unknown_names_can_be_chosen(table):
    chosen = table("a,b,c,d,e\n1,2,3,30,90\n", x="a", y="b", z="c", dip="d", dip_direction="e")
    np.testing.assert_allclose(read_orientations(chosen, []).vectors, [NORMAL], atol=1e-12)


def test_rows_without_an_orientation_are_reported(table):
    messages = []
    found = read_orientations(table("x;y;z;gx;gy;gz\n0;0;0;-99999;-99999;-99999\n1;0;0;0;0;1\n"), messages)
    assert found.row.tolist() == [2]
    assert "t.csv row 1" in " ".join(messages)


def test_blank_cells_are_missing_and_not_zero(table):
    values = table("x,y,v\n0,0,\n1,0,NA\n2,0,.5\n").table.scalars("v")
    np.testing.assert_array_equal(values, [np.nan, np.nan, 0.5])


def test_plunge_is_positive_down(table):
    axes = read_fold_axes(table("x,y,z,trend,plunge\n0,0,0,90,30\n1,1,1,0,\n"), [])
    np.testing.assert_allclose(axes.vectors, [[np.sqrt(0.75), 0, -0.5], [0, 1, 0]], atol=1e-12)
    assert axes.has_plunge.tolist() == [True, False]


def test_a_closed_line_has_the_tangents_of_its_circle(table):
    angles = np.linspace(0, 2 * np.pi, 13)
    rows = "".join(f"{np.cos(a)},{np.sin(a)},0,ring\n" for a in angles)
    axes = read_fold_axes(table("x,y,z,line\n" + rows), [])
    np.testing.assert_allclose(axes.vectors[:, :2], np.column_stack([-np.sin(angles), np.cos(angles)]), atol=1e-9)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x,y,z\n", "no rows"),
        ("1,2,3\n4,5,6\n", "no header"),
        ("x,y,z\n1,2,3\n1,2\n", "row 2: 2 cells"),
        ("x,y,z\n1,2,3,4\n", "row 1: 4 cells"),
        ("x,y,z\n1,2,3\n1,,3\n", "row 2: a coordinate is missing"),
        ("x,y,z\n1,2,3\n1,2O,3\n", "row 2: '2O' in the column 'y'"),
        ("x,y,z\n1,2,1e999\n", "row 1: '1e999'"),
        ("x,X,z\n1,2,3\n", "both 'x' and 'X'"),
        ("x,y,Elev_m\n1,2,3\n", "'Elev_m' may be it"),
        ("a,b\n1,2\n", "no coordinates"),
        ("x,y,z,surface\n1,2,3,a\n1,2,4,\n", "row 2: 'surface' is blank"),
        ('x,y,z,surface\n1,2,3,"a\n1,2,4,b\n', "quotation mark"),
        (b"\x89PNG\0\0", "not a text table"),
    ],
)
def test_bad_tables_are_named(table, content, message):
    with pytest.raises(InputError, match=message):
        read_contacts(table(content), [])


def test_names_that_look_like_numbers_stay_apart(table):
    assert read_contacts(table("x,y,z,surface\n0,0,5,1.1\n0,0,2,1.10\n"), []).surface.tolist() == ["1.1", "1.10"]


def test_dips_that_wrap_are_listed(table):
    messages = []
    read_orientations(table("x,y,z,dip,dipdir\n0,0,0,6,90\n1,0,0,270,6\n"), messages)
    assert "row 2: 'dip' is outside" in messages[0]
