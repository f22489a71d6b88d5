"""Logs as they are kept, through Drillholes and on into a model."""

import itertools

import numpy as np
import pytest
from paraview import simple

from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read, write_and_read
from shared_data import columns, shared

pytestmark = pytest.mark.usefixtures("kept_fits")

PILE = ["Clay", "Sand", "Marl", "Chalk"]
BOX = {"AutomaticBounds": 0, "Bounds": [50, 950, 50, 950, -99, 99], "Resolution": [7, 7, 24]}
FOOT = 0.3048


def case(name, **files):
    return {port: read(shared(f"cases/holes/{name}/{file}.csv")) for port, file in files.items()}


def model_of(source, port="Contacts", kind="PotentialField", **properties):
    return getattr(simple, kind)(Contacts=simple.OutputPort(source, port), **BOX, **properties)


def units_of(model):
    return np.array(array(output(model), "UnitNames"))[array(output(model), "Unit")]


def tops_of_planes(x, y):
    return np.array([60 - 0.02 * x, 20 - 0.03 * x + 0.01 * y, -40 - 0.03 * x])


def share_off_the_planes(model, names=PILE):
    x, y, z = points_of(output(model)).T
    return np.mean(units_of(model) != np.array(names)[(z < tops_of_planes(x, y)).sum(axis=0)])


@pytest.fixture
def wells(tmp_path):
    """Nine wells through the planes. Some lack a top, and none lists that of the Clay."""
    x, y = np.array(list(itertools.product([100.0, 500, 900], [100.0, 450, 900]))).T
    holes = [f"W{number}" for number in range(9)]
    collars = write_and_read(tmp_path / "collars.csv", hole=holes, x=x, y=y, z=np.full(9, 100), td=np.full(9, 220))
    listed = [(hole, unit) for hole in range(9) for unit in range(3) if (hole, unit) not in [(1, 1), (4, 0), (5, 2)]]
    hole, unit = np.array(listed).T
    depths = 100 - tops_of_planes(x, y)[unit, hole]
    tops = write_and_read(tmp_path / "tops.csv", hole=np.array(holes)[hole], md=depths, unit=np.array(PILE)[unit + 1])
    return simple.Drillholes(Collars=collars, Intervals=tops, CompositeLength=7)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("tops_by_depth", {"Intervals": "tops", "Surveys": "surveys", "Column": "column"}),
        *(("logs_in_other_forms", {"Intervals": form}) for form in ("bases", "elevations", "blank_ends")),
    ],
)
def test_each_form_gives_the_planes(name, files):
    tables = case(name, Collars="collars", **files)
    model = model_of(simple.Drillholes(**tables), Column=tables.get("Column"))
    assert share_off_the_planes(model) < 0.01
    assert "Warning" not in model.GetClientSideObject().GetMessages()


@pytest.mark.real_data
def test_names_of_two_words():
    tables = case("two_word_names", Collars="collars", Intervals="intervals", Column="column")
    model = model_of(simple.Drillholes(**tables), Column=tables["Column"])
    assert share_off_the_planes(model, ["Made Ground", "Terrace Gravel", "Blue Clay", "Upper Chalk"]) < 0.01


@pytest.mark.real_data
def test_a_collar_with_a_wrong_datum_is_named():
    ground = simple.Plane(Origin=[0, 0, 100], Point1=[1000, 0, 100], Point2=[0, 1000, 100])
    holes = simple.Drillholes(**case("wrong_datum_well", Collars="collars", Intervals="intervals"), Topography=ground)
    assert "Warning: 1 collar off the ground: BH019 is 150 above it." in messages(holes)


@pytest.mark.parametrize(
    "collars", ["hole,x,y\nA,0,0\nB,50,9", "hole,x,y,z\nA,0,0,10\nB,50,9,", "hole,x,y,depth\nA,0,0,9\nB,50,9,9"]
)
def test_codes_slivers_and_collars_that_lack_a_height(tmp_path, collars):
    rows = "".join(f"{hole},0,4,cl\n{hole},4,5,si\n{hole},5,5.2,pt\n{hole},5.2,9,sa\n" for hole in "AB")
    texts = {
        "Collars": collars,
        "Intervals": "hole,from,to,lith\n" + rows,
        "Codes": "code,unit\ncl,Mud\nsi,Mud\npt,Peat\nsa,Sand",
        "Topography": "x,y,z\n0,0,10\n100,0,30\n0,100,10\n100,100,30",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    holes = simple.Drillholes(**{name: read(tmp_path / f"{name}.csv") for name in texts}, MinimumThickness=0.5)
    assert points_of(output(holes, "Contacts"))[:2, 2] == pytest.approx([4.8, 14.8])
    assert array(output(holes), "UnitNames") == ["Mud", "Sand"] and "off the ground" not in messages(holes)


@pytest.mark.parametrize(
    ("column", "names"),
    [("", ["above Sand", *PILE[1:]]), ("\n".join(PILE), PILE), ("Sand\nMarl\nChalk", ["above Sand", *PILE[1:]])],
)
def test_missing_tops_pinch_nothing_out(wells, column, names):
    model = model_of(wells, ColumnText=column)
    assert share_off_the_planes(model, names) < 0.01 and "Pinching" not in messages(model)
    traces = output(wells)
    unknown = np.array(array(traces, "between"))[array(traces, "Unit") < 0]
    assert {"Sand and Chalk", "collar and Marl", "Marl and end"} <= set(unknown)


def test_tops_are_named_by_the_column_of_the_model(wells):
    model = model_of(wells, ColumnText="Clay\nSand\nChalk")
    assert share_off_the_planes(model, ["Clay", "Sand", "Sand", "Chalk"]) < 0.01
    assert "the column lacks: Marl" in messages(model)


@pytest.mark.real_data
@pytest.mark.parametrize("kind", ["PotentialField", "ConvolutionAnisotropy"])
def test_traces_and_samples_make_the_model_of_contacts(kind):
    holes = simple.Drillholes(**case("tops_by_depth", Collars="collars", Intervals="tops", Surveys="surveys"))
    potentials = [array(output(model_of(holes, port, kind)), "Potential") for port in ("Contacts", "Traces", "Samples")]
    np.testing.assert_array_equal(potentials[1:], [potentials[0]] * 2)


def fitted_picks(source):
    residuals = output(model_of(source, 0), "Residuals")
    return np.unique(points_of(residuals).round(3), axis=0)


def moved(source):
    transform = simple.Transform(Input=source)
    transform.Transform.Translate = [0, 0, -5]
    transform.Transform.Rotate = [0, 0, 10]
    transform.Transform.Scale = [1, 1, 2]
    return transform


def clipped(source, origin, normal):
    clip = simple.Clip(Input=source)
    clip.ClipType.Origin, clip.ClipType.Normal = origin, normal
    return clip


@pytest.mark.slow
@pytest.mark.parametrize("port", ["Traces", "Samples"])
def test_the_contacts_follow_what_other_filters_do(wells, port, tmp_path):
    drawn, contacts = simple.OutputPort(wells, port), simple.OutputPort(wells, "Contacts")
    every = fitted_picks(contacts)
    assert len(every) >= 24
    np.testing.assert_allclose(fitted_picks(moved(drawn)), fitted_picks(moved(contacts)), atol=2e-3)
    np.testing.assert_array_equal(fitted_picks(clipped(drawn, [700, 0, 0], [1, 0, 0])), every[every[:, 0] < 700])

    simple.SaveData(str(tmp_path / "saved.vtp"), drawn)
    saved = simple.OpenDataFile(str(tmp_path / "saved.vtp"))
    dressed = simple.Tube(Input=drawn, Radius=9) if port == "Traces" else simple.Calculator(Input=drawn, Function="1")
    for source in (saved, dressed, simple.GroupDatasets(Input=[drawn])):
        np.testing.assert_array_equal(fitted_picks(source), every)

    shallow = clipped(drawn, [0, 0, -30], [0, 0, -1])
    assert fitted_picks(shallow)[:, 2].min() > -35
    assert "has only parts of" in messages(model_of(shallow, 0))


def test_holes_that_have_lost_their_contacts_are_refused(wells, errors, tmp_path):
    samples = simple.OutputPort(wells, "Samples")
    simple.SaveData(str(tmp_path / "saved.csv"), samples)
    bent = simple.WarpByScalar(Input=samples, Scalars=["POINTS", "piece_id"])
    refusals = [
        (read(tmp_path / "saved.csv"), {}, "lie within units"),
        (bent, {}, "changed their shape"),
        (simple.Reflect(Input=wells), {}, "changed their shape"),
        (simple.PassArrays(Input=wells, CellDataArrays=["Unit"]), {}, "dropped their arrays"),
        (samples, {"SurfaceArray": "hole"}, "choose it as the Unit Array"),
    ]
    for source, properties, words in refusals:
        model = simple.PotentialField(Contacts=source, **properties)
        assert output(model).GetNumberOfPoints() == 0
        assert words in "".join(errors())


@pytest.mark.real_data
@pytest.mark.parametrize("has_column", [False, True])
def test_teapot_from_its_raw_tables(has_column):
    folder = shared("surveys/teapot")
    holes = simple.Drillholes(
        Collars=read(folder / "TeapotDomeWellHeaders_trimmed.csv"),
        Intervals=read(folder / "teapot.csv"),
        Column=read(folder / "derived/column.csv") if has_column else None,
    )
    contacts = output(holes, "Contacts")
    ours = dict(zip(zip(array(contacts, "hole"), array(contacts, "top_of")), FOOT * points_of(contacts)))
    picks = columns("surveys/teapot/derived/picks.csv")
    found = np.array([ours.get((str(hole), top), [np.nan] * 3) for hole, top in zip(picks["hole"], picks["surface"])])
    misses = np.abs(found - np.column_stack([picks[axis] for axis in "xyz"])).max(axis=1)
    # One top is at its collar, and two repeats are a little too far apart to be one pick.
    assert np.isnan(misses).sum() <= 3 and np.nanmax(misses) < 0.011

    above = dict(zip(array(contacts, "top_of"), array(contacts, "surface")))
    assert (above["SSXS"], above["SSXbase"], above["SHNNl"]) == ("above SSXS", "SSXS", "SHNNu")
    assert above["NBRRws"] == ("SHNNbs" if has_column else "StAM")
    for words in ("599 rows", "above the collar", "repeated tops", "at quite another depth"):
        assert words in messages(holes)
