import numpy as np
import openpyxl
import pytest

from lithofield import InputError, parse_model
from lithofield.io.columns.coordinates import find_points
from lithofield.io.columns.meanings import Meanings
from lithofield.io.datasets.structural import contacts_of, fold_axes_of, orientations_of
from lithofield.io.text.cells import plain_numbers
from lithofield.io.text.files import ReadOptions, parse_table
from lithofield.support.messages import Messages, as_texts

# A plane that dips 30 degrees to the east.
NORMAL = np.array([0.5, 0, np.sqrt(0.75)])


@pytest.fixture
def table(tmp_path):
    def read(content, **chosen):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Meanings(
            parse_table(path, Messages()), {name.replace("_", " "): column for name, column in chosen.items()}
        )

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
        "x,y,z,surface\n1.5,2,3,Grès 1\n4,5,-6,007\n".encode("utf-16-be"),
        "Survey of 2024, north side\n\nx,y,z,surface\n# checked\n1.5,2,3,Grès 1\n4,5,-6,007\n",
        "Picks;;;\nBy the survey;2024;;\nEst;Nord;Cote;Unité\nm;m;m;\n1,5;2;3;Grès 1\n4;5;\u22126;007\n",
        'sep=,\nx,y,z,surface\n"1,5",2,3,Grès 1\nx,y,z,surface\n4,5,-6,007\n',
        '# made by a script\n# x y z name\n1.5D0 2 3 "Grès 1"\n4 5 -6 007\n',
        '"x","y","z","name"\n"1",1.5,2,3,"Grès 1"\n"2",4,5,-6,"007"\n',
        "x|y|z|name\n1.5|2|3|Grès 1\n4|5|-6|007\n",
    ],
)
def test_layouts_give_the_same_contacts(table, content):
    contacts = contacts_of(table(content), Messages())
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
        ("strike,dip", "180,30E", 1),
        ("strike,dip", "S0W,30° ESE", 1),
        ("strike,dip,dip_dir", "180,30,E", 1),
        ("direction,pendage,sens", "N180,30,NE", 1),
        ("Pendage (°),Direction de pendage", "30°,090°", 1),
        ("dip,dipdir", "29°60',N90E", 1),
        ("dip,dipdir", "30,S90E", 1),
        ("dip,dipdir", "30,E", 1),
        ("dip (rad),dipdir (gon)", f"{np.pi / 6},100", 1),
        ("strike/dip", "180/30E", 1),
        ("dip/dipdir", "30/090", 1),
        ("strike_deg,dip_deg,overturned", "0,30,yes", -1),
        ("G_x,G_y,G_z", f"0.5,0,{NORMAL[2]}", 1),
        ("OrientX,OrientY,OrientZ", f"0.5,0,{NORMAL[2]}", 1),
        ("nx,ny,nz,polarity", f"0.5,0,{NORMAL[2]},-1", -1),
        ("gx,gy,gz,dip,azimuth,polarity", f"-0.5,0,{-NORMAL[2]},30,90,-1", -1),
        ("gx,gy,gz,dip,azimuth", ",,,30,90", 1),
    ],
)
def test_conventions_give_the_same_normal(table, header, row, sign):
    found = orientations_of(table(f"x,y,z,{header}\n0,0,0,{row}\n"), Messages()).vectors
    np.testing.assert_allclose(found, [sign * NORMAL], atol=1e-12)


def test_unknown_names_can_be_chosen(table):
    chosen = table("a,b,c,d,e\n1,2,3,30,90\n", x="a", y="b", z="c", dip="d", dip_direction="e")
    np.testing.assert_allclose(orientations_of(chosen, Messages()).vectors, [NORMAL], atol=1e-12)


def test_rows_without_an_orientation_are_reported(table):
    messages = Messages()
    found = orientations_of(table("x;y;z;gx;gy;gz\n0;0;0;-99999;-99999;-99999\n1;0;0;0;0;1\n"), messages)
    assert found.row.tolist() == [2]
    assert "t.csv row 1" in " ".join(as_texts(messages))


def test_blank_cells_are_missing_and_not_zero(table):
    values = table("x,y,v\n0,0,\n1,0,NA\n2,0,.5\n").table.scalars("v")
    np.testing.assert_array_equal(values, [np.nan, np.nan, 0.5])


def test_plunge_is_positive_down(table):
    axes = fold_axes_of(table("x,y,z,trend,plunge\n0,0,0,90,30\n1,1,1,0,\n"), Messages())
    np.testing.assert_allclose(axes.vectors, [[np.sqrt(0.75), 0, -0.5], [0, 1, 0]], atol=1e-12)
    assert axes.has_plunge.tolist() == [True, False]


def test_a_closed_line_has_the_tangents_of_its_circle(table):
    angles = np.linspace(0, 2 * np.pi, 13)
    rows = "".join(f"{np.cos(a)},{np.sin(a)},0,ring\n" for a in angles)
    axes = fold_axes_of(table("x,y,z,line\n" + rows), Messages())
    np.testing.assert_allclose(axes.vectors[:, :2], np.column_stack([-np.sin(angles), np.cos(angles)]), atol=1e-9)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x,y,z\n", "no rows"),
        ("1,2,3,4\n4,5,6,7\n", "no header.*Header Row"),
        ("x;y;z\n1,234;2;3\n", "'1,234'.*Decimal Mark"),
        ("x;y;z\n1,5;2;3\n2,5;2;3\nabc;1;1\n", "row 3: 'abc'"),
        (b"PK\x03\x04junk", "not a readable xlsx"),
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
        contacts_of(table(content), Messages())


def test_names_that_look_like_numbers_stay_apart(table):
    assert contacts_of(table("x,y,z,surface\n0,0,5,1.1\n0,0,2,1.10\n"), Messages()).surface.tolist() == [
        "1.1",
        "1.10",
    ]


def test_dips_that_wrap_are_listed(table):
    messages = Messages()
    orientations_of(table("x,y,z,dip,dipdir\n0,0,0,6,90\n1,0,0,270,6\n"), messages)
    assert "row 2: 'dip' is outside" in as_texts(messages)[0]


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ('x,v\n0,"1,234.5"\n1,"2,000"\n', {}, [1234.5, 2000]),
        ("x;v\n0,5;1.234\n1;2.000.000\n", {}, [1234, 2e6]),
        ("x;v\n0;1 234,5\n1;2\xa0000\n", {}, [1234.5, 2000]),
        ("x;v\n0;1'234.5\n1;12%\n", {}, [1234.5, 12]),
        ("x;v\n0;1,234\n1;2\n", {"decimal_mark": "comma"}, [1.234, 2]),
        ("x,v\n0,<0.01\n1,>10\n", {}, [0.005, 10]),
        ("x;v\n0;< 0,01\n1;2\n", {"below_detection": "missing"}, [np.nan, 2]),
        ("x,v\n0,-999\n1,-99999.0\n", {}, [np.nan, np.nan]),
        ("x,v\n0,-999\n1,-1\n", {"missing_values": (-1,)}, [-999, np.nan]),
        ("A title\n2\nx position\nv\n 0 .06\n 1 -999\n", {}, [0.06, np.nan]),
        ("v\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("x,y\nu,v\n0,1\n", {"header_row": 2}, [1]),
        ("hole,v\n#1,4\n#2,5\n", {"skip_comments": False}, [4, 5]),
    ],
)
def test_numbers_as_people_write_them(tmp_path, content, options, expected):
    (tmp_path / "t.csv").write_text(content, encoding="utf-8")
    np.testing.assert_array_equal(
        parse_table(tmp_path / "t.csv", Messages(), ReadOptions(**options)).scalars("v"), expected
    )


@pytest.mark.parametrize(
    ("content", "z", "message"),
    [
        ("x,y,depth\n0,0,10\n0,1,30\n", [-10, -30], "positive downward"),
        ("x (m),y (m),z (ft)\n0,0,100\n", [30.48], "converted"),
        ("x,y,z\n0,0,-999\n0,1,-1003\n", [-999, -1003], "z is 'z'"),
        ("Longitude,Latitude,z\n116.9,-28.8,5\n", [5], "longitude and latitude"),
        ("x,y,z\n116.9,-28.8,5\n116.95,-28.7,300\n", [5, 300], "longitude and latitude"),
        ("1 2 3\n4 5 6\n", [3, 6], "z is 'z'"),
    ],
)
def test_elevations(table, content, z, message):
    messages = Messages()
    assert find_points(table(content), messages)[:, 2] == pytest.approx(z)
    assert message in " ".join(as_texts(messages))


def test_a_code_page_can_be_chosen(tmp_path):
    (tmp_path / "t.csv").write_text("x,name\n1,Глина\n", encoding="cp1251")
    assert parse_table(tmp_path / "t.csv", Messages(), ReadOptions(encoding="windows-1251")).texts("name") == "Глина"


def test_a_sheet_of_a_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    book.active.append(["Notes only"])
    picks, sums = book.create_sheet("Picks"), book.create_sheet("Sums")
    for row in [["Picks"], [], ["x", "y", "z", "name"], [1.234, "2,5", 3, 7], [4, 5, None, "b"]]:
        picks.append(row)
    picks["D4"].number_format = "000"
    sums.append(["=1+1"])
    book.save(path)
    found = parse_table(path, Messages())
    np.testing.assert_array_equal(find_points(Meanings(found), Messages()), [[1.234, 2.5, 3], [4, 5, np.nan]])
    assert found.texts("name").tolist() == ["007", "b"]
    with pytest.raises(InputError, match="A1 is a formula"):
        parse_table(path, Messages(), ReadOptions(sheet="Sums"))


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(600_000_000)
    with pytest.raises(InputError, match="limit is 500"):
        parse_table(tmp_path / "t.csv", Messages())


def mutations(seeds, alphabet, count):
    random = np.random.default_rng(0)
    for _ in range(count):
        text = seeds[random.integers(len(seeds))]
        for _ in range(random.integers(1, 6)):
            at = random.integers(len(text) + 1)
            text = (
                text[:at]
                + alphabet[random.integers(len(alphabet))] * random.integers(3)
                + text[at + random.integers(4) :]
            )
        yield text


@pytest.mark.slow
def test_fuzzed_tables_give_only_clear_errors(table):
    seeds = [
        "x,y,z,strike,dip,name\n1.5,2,3,N45E,30SE,a\n4,5,<6,10,20,b\n",
        'T\n# c\nx;y;depth;strike/dip\nm;m;m;\n1,5;"2";3;045/30\n4;5;1.234,5;1/2\n',
        "Title\n5\nx\ny\nz\ndip\ndipdir\n1 2 3 4 5\n6 7 8 9 10\n",
    ]
    refused = 0
    for text in mutations(seeds, [*",;\t \n\r\"'#<>.-+e0°/NW\0²٣", "1e999", "nan", "sep=;", "x"], 3000):
        try:
            assert np.isfinite(orientations_of(table(text), Messages()).vectors).all()
        except InputError:
            refused += 1
    assert 500 < refused < 2900


def test_fuzzed_model_texts_give_only_clear_errors():
    seeds = [
        "0.1 nugget + 2 spherical(9, inf, azimuth=40) * gaussian(3)",
        'a: power(2, exponent=1.5); "b c": nugget; a, "b c": 0 nugget',
    ]
    refused = 0
    for text in mutations(seeds, [*'()*+-,;:=". 09e²', "inf", "1e999", "1e-320", "nugget"], 3000):
        try:
            assert parse_model(text).structures
        except InputError:
            refused += 1
    assert 500 < refused < 2990


def test_flaws_deep_in_a_long_file_are_found(table):
    rows = [f"{k},1,2" for k in range(3000)]
    rows[1500:1500], rows[2500:2500] = ["x,y,z"], [",,"]
    assert table("\n".join(["x,y,z", *rows])).table.scalars("x").tolist() == list(range(3000))
    with pytest.raises(InputError, match=r"rows 3001, .*2 cells"):
        table("\n".join(["x,y,z", *rows, *["1,2"] * 1000]))


def test_the_quick_parser_agrees_with_python_or_declines():
    for cell in mutations(["12.5", "-3e4", "", " 7"], "0123456789eE+-. ", 3000):
        if (found := plain_numbers(f"1\0{cell}\0{cell}", ".")) is not None:
            np.testing.assert_array_equal(found, [1, *[float(cell.strip() or "nan")] * 2])
