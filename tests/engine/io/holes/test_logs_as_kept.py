"""Tops, bases, elevations, open ends, codes and slivers, from the text of their tables."""

import numpy as np
import pytest

from lithofield import Topography
from lithofield.drilling.ground import warn_of_collars_off_ground
from lithofield.drilling.logs import overlay
from lithofield.io.columns.meanings import Meanings
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from lithofield.io.holes.codes import read_codes
from lithofield.io.holes.collars import read_collars, read_paths
from lithofield.io.holes.logs import read_hole_logs
from lithofield.io.text.files import parse_table
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages, as_texts

COLLARS = "hole,x,y,z,max_depth A,0,0,500,100 B,100,0,510,100"
NO_LENGTHS = "hole,x,y,z A,0,0,500 B,100,0,510"
PILE = "Clay Sand Marl Chalk"
FULL_A = "A,0,Clay A,10,Sand A,30,Marl A,60,Chalk"
PICKS_OF_A = ["Clay 10", "Sand 30", "Marl 60"]
LOG_OF_A = ["Clay 0-10", "Sand 10-30", "Marl 30-60", "Chalk 60-100"]


class Read:
    """What Drillholes makes of some tables. In their texts a blank ends a row, and a tilde is a blank."""

    def __init__(self, folder, *logs, collars=COLLARS, column="", surveys="", codes="", least=0.0, chosen=None):
        def table(name, text, choices=None):
            (folder / name).write_text(text.replace(" ", "\n").replace("~", " "))
            return Meanings(parse_table(folder / name, Messages()), choices or {})

        messages = Messages()
        tables = [table(f"log{number}.csv", text, chosen) for number, text in enumerate(logs)]
        heads = table("collars.csv", collars)
        holes = read_collars(heads, messages, None, tables)
        paths = read_paths(holes, heads, table("surveys.csv", surveys) if surveys else None, "automatic", messages)
        entries = entries_of(column_table(column.replace(" ", "\n"))) if column else []
        grouping = read_codes(table("codes.csv", codes).table) if codes else None
        self.logs = read_hole_logs(tables, holes, paths, entries, messages, grouping, least)
        if self.logs.unit:
            self.rows = self.logs.contacts(paths, holes.names, messages)
        self.said = "\n".join(as_texts(messages))

    def picks(self, hole):
        rows = self.rows.take(~self.rows.inside & (self.rows.hole == hole))
        return [f"{name} {depth:g}" for name, depth in zip(rows.surface, rows.depth)]

    def log(self, hole):
        rows = self.rows.take(self.rows.is_interval & (self.rows.hole == hole))
        return [f"{name} {a:g}-{b:g}" for name, a, b in zip(rows.surface, rows.from_depth, rows.to_depth)]


@pytest.fixture
def read(tmp_path):
    return lambda *logs, **more: Read(tmp_path, *logs, **more)


@pytest.mark.parametrize("column", ["", PILE])
@pytest.mark.parametrize(
    "log",
    [
        *(f"hole,{header},unit {FULL_A}" for header in ("md", "from", "top", "Top~Depth", "depth", "MD_TOP")),
        f"well,md,top {FULL_A}",
        f"well,md,horizon {FULL_A}",
        "hole,md,unit A,60,Chalk A,10,Sand a,0,Clay A,30,Marl A,10,Sand",
        "hole,from,to,unit A,0,,Clay A,10,,Sand A,30,,Marl A,60,,Chalk",
        *(
            f"hole,{header},unit A,10,Clay A,30,Sand A,60,Marl A,100,Chalk"
            for header in ("to", "base", "depth_to_base", "depth")
        ),
        *(
            f"hole,{header},unit A,500,Clay A,490,Sand A,470,Marl A,440,Chalk"
            for header in ("z", "top_elevation", "top~(m~asl)", "top")
        ),
        "hole,base_rl,unit A,490,Clay A,470,Sand A,440,Marl A,400,Chalk",
        *(
            f"hole,{headers},unit A,500,490,Clay A,490,470,Sand A,470,440,Marl A,440,400,Chalk"
            for headers in ("top_elevation,bottom_elevation", "top,base", "z_from,z_to")
        ),
        "hole,from,to,unit A,60,,Chalk A,,10,Clay A,10,,Sand A,30,60,Marl",
        "hole,top_z,base_z,unit A,,490,Clay A,490,470,Sand A,,440,Marl A,440,,Chalk",
    ],
)
def test_every_form_of_a_log_says_the_same(read, log, column):
    found = read(log, column=column)
    assert (found.picks("A"), found.log("A")) == (PICKS_OF_A, LOG_OF_A)


@pytest.mark.parametrize("column", ["", PILE])
@pytest.mark.parametrize(
    ("tops", "picks", "log"),
    [
        ("B,0,Clay B,35,Marl B,70,Chalk", ["Sand 35", "Marl 70"], ["Marl 35-70", "Chalk 70-100"]),
        ("B,0,Clay B,12,Sand", ["Clay 12"], ["Clay 0-12"]),
        ("B,40,Marl", ["Sand 40"], []),
        ("B,0,Clay B,20,Marl B,20,Sand", ["Clay 20", "Sand 20"], ["Clay 0-20"]),
        ("B,0,Sand B,15,Marl", ["Sand 15"], ["Sand 0-15"]),
    ],
)
def test_a_top_that_is_not_listed_is_unknown(read, column, tops, picks, log):
    found = read(f"hole,md,unit {FULL_A} {tops}", column=column)
    assert (found.picks("B"), found.log("B")) == (picks, log)


@pytest.mark.parametrize(
    ("bases", "picks", "log"),
    [
        ("B,12,Clay B,70,Marl", ["Clay 12", "Marl 70"], ["Clay 0-12", "Chalk 70-100"]),
        ("B,35,Sand B,100,Marl", ["Sand 35"], ["Marl 35-100"]),
        ("B,20,Sand B,20,Clay", ["Clay 20", "Sand 20"], ["Clay 0-20"]),
    ],
)
def test_so_is_a_base(read, bases, picks, log):
    found = read(f"hole,base,unit A,10,Clay A,30,Sand A,60,Marl {bases}", column=PILE)
    assert (found.picks("B"), found.log("B")) == (picks, log)


def test_holes_of_no_known_length(read):
    tops = read(f"hole,md,unit {FULL_A}", collars=NO_LENGTHS)
    assert tops.log("A")[-1] == "Chalk 60-62" and "just below their last top" in tops.said
    bases = "unit A,10,Clay A,30,Sand"
    assert read(f"hole,to,{bases}", collars=NO_LENGTHS).picks("A") == ["Clay 10"]
    named = read(f"hole,base,{bases}", collars=NO_LENGTHS)
    assert named.picks("A") == ["Clay 10", "Sand 30"] and "Warning: the last base of A" in named.said


@pytest.mark.parametrize(("column", "cover"), [("Sand Marl", "above Sand"), ("Soil Clay Sand Marl", "Clay")])
def test_the_youngest_top_is_the_base_of_what_is_above(read, column, cover):
    found = read("hole,md,unit A,10,Sand A,20,Coal A,30,Marl", column=column)
    assert (found.picks("A"), found.log("A")) == ([f"{cover} 10", "Sand 30"], ["Sand 10-30", "Marl 30-100"])
    assert found.rows.top_of[:2].tolist() == ["Sand", "Marl"] and "the column lacks: Coal" in found.said


def test_the_order_comes_from_holes_that_each_see_a_little(read):
    generator = np.random.default_rng(0)
    names = [f"U{number}" for number in generator.permutation(12)]
    rows = []
    for hole in range(150):
        depths = generator.uniform(1, 2000) + np.cumsum(generator.uniform(5, 30, 12))
        rows += [f"H{hole},{depths[unit]:.2f},{names[unit]}" for unit in generator.choice(12, 3, replace=False)]
    rows += [f"H150,10,{names[9]}", f"H150,20,{names[2]}"]
    collars = " ".join(["hole,x,y,z", *(f"H{hole},{hole},{hole % 7},5" for hole in range(151))])
    found = read(" ".join(["hole,md,unit", *rows]), collars=collars)
    assert found.logs.tops.order == names
    assert "1 tops lie below that of an older unit, and are used as they are: 1 in H150" in found.said


def test_doubts_about_the_order_are_told(read):
    found = read("hole,md,unit A,0,Clay A,10,Sand A,60,Chalk B,0,Clay B,30,Marl B,60,Chalk")
    assert found.logs.tops.order == PILE.split() and "not settle the order of some units: 'Sand' over" in found.said
    found = read(f"hole,md,unit {FULL_A}", column="Clay Silt Sand Marl Chalk")
    assert found.picks("A") == PICKS_OF_A and "Warning: no hole lists 'Silt'" in found.said
    found = read(f"hole,md,unit {FULL_A} B,0,Clay B,9,Marl", column="Clay,,erode Sand Marl Chalk")
    assert "may be an unconformity: 1 in B" in found.said


def test_repeated_negative_and_blank_tops(read):
    found = read(f"hole,md,unit {FULL_A} B,-5,Clay B,11,Sand B,12,Sand B,30,Marl B,55,Marl B,,Chalk Z,5,Sand")
    assert found.picks("B") == ["Clay 11.5"]
    for text in ("above the collar (log0.csv row 5)", "no depth", "their mean: 1 in B", "depth: 2 in B", "collar: Z"):
        assert text in found.said


def test_faults_and_bodies_among_tops(read):
    tops = "B,0,Clay B,10,Sand B,20,Dyke B,24,Sand B,30,Marl B,40,Thrust B,50,Marl B,80,Chalk"
    others = " ".join(FULL_A.replace("A,", f"{hole},") for hole in "ACD")
    collars = f"{COLLARS} C,0,100,500,100 D,99,99,500,100"
    found = read(f"hole,md,unit {others} {tops}", column=f"Thrust,,fault Dyke,,vein {PILE}", collars=collars)
    assert found.picks("B") == ["Clay 10", "Dyke 20", "Dyke 24", "Sand 30", "Thrust 40", "Sand 50", "Marl 80"]
    assert found.log("B") == ["Clay 0-10", "Dyke 20-24", "Sand 24-30", "Marl 50-80", "Chalk 80-100"]


def test_rock_types_and_assays_with_one_end_run_on(read):
    found = read("hole,to,lith A,5,sand A,9,clay A,20,sand A,30,clay")
    assert found.log("A") == ["sand 0-5", "clay 5-9", "sand 9-20", "clay 20-30"] and "units recur" in found.said
    pieces = overlay(read("hole,to,au A,2,1.5 A,3,7").logs.known)
    assert (pieces.sizes.tolist(), pieces.columns["au"].tolist()) == ([2, 1], [1.5, 7])


def test_open_ends_are_not_guessed_at(read):
    found = read("hole,from,to,unit A,0,,Clay A,,30,Sand A,30,60,Marl A,60,70,Chalk")
    assert found.log("A") == ["Marl 30-60", "Chalk 60-70"] and "Left out 2 intervals" in found.said
    assert overlay(read("hole,from,to,au A,0,1,2 A,1,,9").logs.known).sizes.tolist() == [1]


def test_elevations_follow_a_bent_hole(read):
    surveys = "hole,depth,azimuth,dip A,0,90,-90 A,80,90,-30 B,0,0,-30"
    found = read("hole,z,unit A,500,Clay A,470,Sand A,430,Marl B,510,Clay B,490,Sand", surveys=surveys)
    assert found.rows.points[:3, 2] == pytest.approx([470, 430, 490])
    assert found.picks("B") == ["Clay 40"]
    with pytest.raises(InputError, match="row 2: the hole never comes down"):
        read("hole,z,unit A,500,Clay A,470,Sand", surveys="hole,depth,azimuth,dip A,0,0,0 B,0,0,-90")


def test_a_depth_that_may_be_either_end(read):
    log = "hole,depth,unit A,10,Clay A,30,Sand"
    assert "Warning: 'depth' of log0.csv is taken as the top" in read(log).said
    as_bases = read(log, chosen={"to": "depth"})
    assert as_bases.picks("A") == ["Clay 10", "Sand 30"] and "Warning" not in as_bases.said


def test_tops_beside_assays_and_logs_of_other_holes(read):
    logged = "hole,from,to,unit B,0,20,Clay B,20,50,Sand"
    found = read(f"hole,md,unit {FULL_A}", "hole,from,to,au A,5,15,3", logged)
    assert (found.picks("A"), found.picks("B")) == (PICKS_OF_A, ["Clay 20"])
    pieces = overlay(found.logs.known)
    assert pieces.columns["unit"][pieces.columns["au"] == 3].tolist() == ["Clay", "Sand"]


@pytest.mark.parametrize(
    ("logs", "more", "words"),
    [
        (["hole,from,bis,unit A,0,10,Clay A,10,30,Sand A,30,60,Marl"], {}, "no to, though 'bis' may be it"),
        (["hole,from,bis,unit A,0,10,Clay A,10,30,Sand B,0,6,Clay B,6,9,Sand"], {}, "though 'bis' may be it"),
        (["hole,from,bis,unit A,20,25,Ore B,40,42,Ore"], {}, "though 'bis' may be it"),
        (["hole,from,length,unit A,20,5,Ore B,40,2,Ore"], {}, "'length', but no to"),
        (["hole,depth,gamma A,1,50 A,2,60"], {}, "no from and to"),
        (["hole,tvdss,unit A,1,Clay"], {}, "no from, to, depth or elevation"),
        (["hole,md,unit A,-10,Clay A,-30,Sand"], {}, "mostly above the collars"),
        ([f"hole,md,unit {FULL_A}", "hole,base,unit B,5,Clay"], {}, "both a table of tops and one of bases"),
        ([f"hole,md,unit {FULL_A}"], {"column": "Lias Trias"}, "has none of the tops"),
        ([f"hole,md,unit {FULL_A}"], {"least": np.nan}, "Minimum Thickness must be"),
        ([f"hole,md,unit {FULL_A}"], {"codes": "code,unit x,Clay"}, "has none of the codes"),
        ([f"hole,md,unit {FULL_A}"], {"codes": "code,unit Clay,Top clay,Low"}, "in both 'Top' and 'Low'"),
        ([f"hole,md,unit {FULL_A}"], {"codes": "name,colour Clay,red"}, "needs the columns code and unit"),
    ],
)
def test_what_cannot_be_read_is_refused(read, logs, more, words):
    with pytest.raises(InputError, match=words):
        read(*logs, **more)


def test_codes_group_intervals(read):
    log = "hole,from,to,lith A,0,4,CL A,4,10,1 A,10,20,sst A,20,25,NR A,25,35,sst A,35,60,Marl"
    found = read(log, codes="code,unit CL,Clay 1,Clay SST,Sand NR,")
    assert found.log("A") == ["Clay 0-10", "Sand 10-20", "Sand 25-35", "Marl 35-60"]
    assert "lacks 'Marl'" in found.said and "'NR' have no unit" in found.said
    assert overlay(found.logs.known).columns["as_logged"].tolist() == ["CL", "1", "sst", "NR", "sst", "Marl"]


def test_only_the_highest_member_has_the_top_of_a_unit(read):
    tops = "hole,md,unit A,0,Clay A,10,S1 A,20,S2 A,30,M B,0,Clay B,22,S2 B,33,Mrl"
    found = read(tops, codes="code,unit Clay,Clay S1,Sand S2,Sand M,Marl Mrl,Marl")
    assert (found.picks("A"), found.picks("B")) == (["Clay 10", "Sand 30"], ["Sand 33"])
    assert found.log("B") == ["Marl 33-100"] and "tops of 'S2' lie within" in found.said


@pytest.mark.parametrize(
    ("rows", "log"),
    [
        ("0,10,Clay 10,10.5,Marl 10.5,20,Clay 20,40,Sand", ["Clay 0-20", "Sand 20-40"]),
        ("0,1,Soil 1,10,Clay 10,11,Marl 11,40,Sand", ["Clay 0-10", "Sand 10-40"]),
        ("0,9,Clay 9,10.5,Sand 10.5,11,Coal 11,12,Sand 12,40,Marl", ["Clay 0-9", "Sand 9-12", "Marl 12-40"]),
        ("0,9,Clay 9,10,Sand 10,11,Sand 11,12,Marl", ["Clay 0-9", "Sand 9-11", "Marl 11-12"]),
        ("0,9,Clay 9,9.1,Dyke 9.1,12,Clay", ["Clay 0-9", "Dyke 9-9.1", "Clay 9.1-12"]),
    ],
)
def test_slivers_are_absorbed(read, rows, log):
    text = " ".join(["hole,from,to,unit", *(f"A,{row}" for row in rows.split())])
    assert read(text, least=2.0, column=f"Dyke,,vein Soil {PILE}").log("A") == log


def test_a_sliver_between_tops_has_no_thickness(read):
    found = read(f"hole,md,unit {FULL_A} B,0,Clay B,21,Sand B,20,Marl B,50,Chalk", least=2.0, column=PILE)
    assert found.picks("B") == ["Clay 20.5", "Sand 20.5", "Marl 50"] and "older unit" not in found.said


def test_well_headers(read):
    heads = "API~Number,Well~Name,Easting,Northing,Datum~Elevation,Ground~Elevation"
    collars = f"{heads} 490250000100,Lease,0,0,110,100 490250000200,Lease,50,0,112,"
    found = read("API,Formation,MD 490250000200,Sand,12 490250000200,Marl,40", collars=collars)
    assert found.rows.points[:2].tolist() == [[50, 0, 100], [50, 0, 72]] and found.rows.hole[0] == "490250000200"
    assert "Warning: 'KB' of collars.csv" in read(f"hole,md,unit {FULL_A}", collars="hole,x,y,z,KB A,0,0,5,9").said


@pytest.mark.parametrize(
    ("scatter", "errors"), [(0, {}), (2, {}), (2, {7: 30, 3: -60}), (0, dict.fromkeys(range(40), 50))]
)
def test_collars_off_the_ground_are_named(scatter, errors):
    generator = np.random.default_rng(1)
    corners = np.array([[0, 0, 0], [1000, 0, 100], [0, 1000, 0], [1000, 1000, 100]], dtype=float)
    points = generator.uniform(0, 1000, (40, 3))
    points[:, 2] = points[:, 0] / 10 + 1 + generator.normal(0, scatter, 40) + [errors.get(k, 0) for k in range(40)]
    messages = Messages()
    names = np.array([f"H{hole}" for hole in range(40)])
    ground = Topography.from_points(corners)
    warn_of_collars_off_ground(names, points, np.full(40, 200.0), ground, messages)
    said = "".join(as_texts(messages))
    assert said.startswith(f"Warning: {len(errors)} collars off the ground") if errors else not said
    assert ("ground: H3 is" in said and "below it, H7 is" in said) == (len(errors) == 2)


@pytest.mark.parametrize("header", ["surface", "Unit Name", "Units of the quarry\nsurface"])
@pytest.mark.parametrize("names", [["Made Ground", "Blue Clay"], ["Seam 1", "Upper Red Marl", "Seam 2", "Chalk"]])
def test_a_single_column_is_not_split_at_blanks(tmp_path, header, names):
    (tmp_path / "column.csv").write_text("\n".join([header, *names]))
    assert [entry.surface for entry in entries_of(parse_table(tmp_path / "column.csv", Messages()))] == names


def test_a_title_of_one_word_leaves_a_table_split_at_blanks(tmp_path):
    (tmp_path / "points.txt").write_text("Surface\nx y z\n1 2 3\n4 5 6\n")
    assert list(parse_table(tmp_path / "points.txt", Messages()).columns) == ["x", "y", "z"]
