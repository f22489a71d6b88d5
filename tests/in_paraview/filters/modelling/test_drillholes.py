from collections import Counter

import numpy as np
import pytest
from paraview import simple
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read
from shared_data import shared

COLLARS = "hole,x,y,z\nA,0,0,0\nB,100,0,0\nC,0,100,0\nD,100,100,0\n"
DYKE_TABLES = {"Contacts": "contacts", "Orientations": "dips", "Column": "column"}


@pytest.fixture
def holes(tmp_path):
    def make(**texts):
        properties = {name: texts.pop(name) for name in list(texts) if not isinstance(texts[name], str)}
        for name, text in {"Collars": COLLARS, **texts}.items():
            (tmp_path / f"{name}.csv").write_text(text)
            properties[name] = read(tmp_path / f"{name}.csv")
        return simple.Drillholes(**properties)

    return make


@pytest.mark.parametrize(
    ("name", "down", "slant", "level"), [("dip", -90, -60, 0), ("dip", 90, 60, 0), ("inc", 0, 30, 90)]
)
def test_straight_and_circular_holes(holes, name, down, slant, level):
    quarter = 50 * np.pi
    found = holes(
        Surveys=f"hole,depth,azimuth,{name}\na,{quarter},90,{level}\nA,0,0,{down}\nB,20,30,{slant}\nZ,0,0,{down}\n",
        Intervals="hole,from,to,au\nA,0,200,1\nB,0,200,1\n",
        CompositeLength=10,
    )
    points, depths = points_of(output(found, "Samples")), np.arange(5, 200, 10)
    turned = np.minimum(depths, quarter) / 100
    arc = np.column_stack(
        [100 * (1 - np.cos(turned)) + (depths - quarter).clip(min=0), 0 * depths, -100 * np.sin(turned)]
    )
    np.testing.assert_allclose(points[:20], arc, atol=1e-9)
    np.testing.assert_allclose(
        points[20:], np.array([100, 0, 0]) + np.outer(depths, [0.25, 0.75**0.5 / 2, -(0.75**0.5)]), atol=1e-9
    )
    assert "no collar: Z" in messages(found) and "no survey: C, D" in messages(found)


def test_composites_weigh_by_length_and_flaws_are_reported(holes):
    rows = "A,0,1,2\nA,1,4,6\nA,1,4,6\nA,1,4,99\nA,3,6,1\nB,0,3,5\nB,7,8,9\n"
    found = holes(Intervals="hole,from,to,au\n" + rows, CompositeLength=4)
    assert array(output(found, "Samples"), "au").tolist() == [5, 1, 5, 9]
    found.ShortComposites = "Drop"
    assert array(output(found, "Samples"), "au").tolist() == [5, 1, 5]
    for text in [
        "used once: 1 in A",
        "first is used: 1 in A",
        "row is used: 1 in A",
        "gaps: 1 in B",
        "Intervals.csv: C, D",
        "1 composite",
        "19.6% of 'au' (9)",
    ]:
        assert text in messages(found)


def test_density_weights_composites(holes):
    found = holes(Intervals="hole,from,to,zn,SG\nA,0,1,10,4\nA,1,2,3,3\n", CompositeLength=2)
    found.DensityArray = "SG"
    assert [array(output(found, "Samples"), name)[0] for name in ("zn", "SG", "assayed_mass")] == [7, 3.5, 7]


def test_holes_that_lack_repeat_or_stop_in_a_unit(holes):
    logs = {"A": "top mid low", "B": "top low", "C": "top mid top mid low", "D": "top mid"}
    rows = [
        f"{hole},{10 * k},{10 * k + 10},{unit}" for hole, units in logs.items() for k, unit in enumerate(units.split())
    ]
    found = holes(Intervals="\n".join(["hole,from,to,unit", *rows]), Column="surface\nTop\nMid\nLow\n")
    contacts = output(found, "Contacts")
    assert array(contacts, "surface")[:12] == "Top Mid Top Top Top Top Mid Top Low Low Low Mid".split()  # noqa: SIM905
    assert (-points_of(contacts)[:12, 2]).tolist() == [10, 20, 10, 10, 20, 30, 40, 10, 30, 20, 50, 20]
    assert array(contacts, "inside").tolist() == [0] * 8 + [1] * (4 + len(rows))
    intervals = zip(*(array(contacts, name)[12:] for name in ("hole", "from", "to", "surface")))
    assert [f"{hole},{top:g},{bottom:g},{unit.lower()}" for hole, top, bottom, unit in intervals] == rows
    assert "overturned: 1 in C" in messages(found) and "skip a unit of the column: 1 in B" in messages(found)


def test_contacts_flow_into_a_model_that_honours_a_short_hole(holes):
    rows = (
        "".join(f"{hole},0,10,top\n{hole},10,20,mid\n{hole},20,30,low\n" for hole in "ABC")
        + "D,0,10,top\nD,10,28,mid\n"
    )
    found = holes(Intervals="hole,from,to,unit\n" + rows, Column="surface\ntop\nmid\nlow\n", CompositeLength=2)
    samples = simple.OutputPort(found, "Samples")
    model = simple.PotentialField(Contacts=simple.OutputPort(found, "Contacts"), Column=found.Column, Locations=samples)
    assert np.array(array(output(model), "UnitNames"))[array(output(model), "Unit")].tolist() == array(
        output(model), "unit"
    )


def test_logs_of_bent_holes_reach_the_model_through_a_saved_table(holes, tmp_path):
    rows = "".join(f"{hole},0,40,top\n{hole},40,60,mid\n{hole},60,200,low\n" for hole in "ABC")
    surveys = "".join(f"{hole},0,0,-90\n{hole},150,45,-40\n" for hole in "ABCD")
    found = holes(
        Intervals="hole,from,to,unit\n" + rows + "D,0,40,top\nD,40,200,low\n",
        Surveys="hole,depth,azimuth,dip\n" + surveys,
        CompositeLength=1,
    )
    simple.SaveData(str(tmp_path / "saved.csv"), simple.OutputPort(found, "Contacts"), Precision=12)
    samples = simple.OutputPort(found, "Samples")
    model = simple.PotentialField(Contacts=read(tmp_path / "saved.csv"), ColumnText="top\nmid\nlow", Locations=samples)
    grid = output(model)
    assert np.array(array(grid, "UnitNames"))[array(grid, "Unit")].tolist() == array(grid, "unit")
    assert "Pinching out" in messages(model) and "Conflict" not in messages(model)


def shared_holes(name, **properties):
    tables = {port: read(shared(f"cases/{name}/{port.lower()}.csv")) for port in ("Collars", "Intervals", "Column")}
    contacts = simple.OutputPort(simple.Drillholes(**tables), "Contacts")
    box = {"AutomaticBounds": 0, "Bounds": [0, 1000, 0, 1000, -500, 0], "Resolution": [23, 23, 23]}
    return simple.PotentialField(Contacts=contacts, Column=tables["Column"], **box, **properties)


def surface_points(model, name):
    surfaces = output(model, "Surfaces")
    own = array(surfaces, "SurfaceId") == array(surfaces, "SurfaceNames").index(name)
    corners = vtk_to_numpy(surfaces.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    return points_of(surfaces)[corners[own].ravel()]


@pytest.mark.real_data
@pytest.mark.parametrize("halvings", [0, 1])
def test_a_surface_ends_where_its_unit_pinches_out(halvings):
    model = shared_holes("logs/pinch_out", SurfaceRefinement=halvings, BuildSolids=1)
    base = surface_points(model, "B")
    assert base[:, 0].max() == pytest.approx(600, abs=25)
    assert base[:, 2].max() == pytest.approx(-150, abs=0.5)
    assert array(output(model, "Solids"), "Volumes") == pytest.approx([15e7, 4.5e7, 20.5e7, 10e7], rel=0.02)


@pytest.mark.real_data
def test_a_vein_thinner_than_a_cell_has_both_walls_and_cuts_the_beds():
    tables = {port: read(shared(f"cases/bodies/dyke_mapped/{name}.csv")) for port, name in DYKE_TABLES.items()}
    box = {"AutomaticBounds": 0, "Bounds": [0, 1000, 0, 1000, -500, 0], "Resolution": [12, 5, 8]}
    model = simple.PotentialField(**tables, **box, BuildSolids=1, ComputeUncertainty=1, ComputeGradient=1)
    assert array(output(model, "Surfaces"), "SurfaceNames") == ["Dyke", "A", "B"]
    pole = np.array([np.sin(np.radians(70)), 0, np.cos(np.radians(70))])
    walls, bed = ((surface_points(model, name) - [400, 0, 0]) @ pole for name in ("Dyke", "A"))
    assert set(walls.round()) == {-20, 20}
    assert np.abs(bed).min() == pytest.approx(20, abs=0.1)
    assert array(output(model, "Solids"), "Volumes")[0] == pytest.approx(40 / pole[0] * 500 * 1000, rel=0.01)


def real(folder, *names, **properties):
    inputs = {
        port: read(shared(f"data/{folder}/{name}.csv"))
        for port, name in zip(("Collars", "Surveys", "Intervals"), names)
    }
    return simple.Drillholes(**inputs, **properties)


@pytest.mark.real_data
@pytest.mark.slow
def test_babbitt_desurveys_and_flows_into_variogram():
    found = real("babbitt", "collar_BABBITT", "survey_BABBITT", "assay_BABBITT")
    assert "positive down" in messages(found)
    fine = simple.Drillholes(
        Collars=found.Collars, Surveys=found.Surveys, Intervals=found.Intervals[0], CompositeLength=2, MinimumCoverage=0
    )
    ours = points_of(output(fine, "Samples"))
    # The published midpoints run straight between stations, so only holes that never turn can agree.
    surveys, published = output(found.Surveys), output(read(shared("data/babbitt/babbitt_points.csv")))
    attitudes = Counter(hole for hole, *_ in set(zip(*(array(surveys, name) for name in ("BHID", "AZ", "DIP")))))
    straight = np.array([attitudes[hole] == 1 for hole in array(published, "BHID")])
    assert straight.sum() > 3000
    assert cKDTree(ours).query(points_of(published)[straight])[0].max() < 1.02
    assert "along holes" in array(
        output(simple.Variogram(Input=simple.OutputPort(found, "Samples")), "Bins"), "direction"
    )


@pytest.mark.real_data
@pytest.mark.slow
def test_dh2loop_desurveys_and_flows_into_potential_field():
    found = real("drillholes_dh2loop", "DB_Collar_Export", "DB_Survey_Export", "DB_Lithology_Export")
    assert all(text in messages(found) for text in ("negative down", "CET_Litho", "that conflict"))
    assert points_of(output(found))[:, 2].max() == pytest.approx(points_of(output(found.Collars))[:, 2].max())
    model = simple.PotentialField(Contacts=simple.OutputPort(found, "Contacts"), Resolution=[8] * 3)
    assert output(model, "Surfaces").GetNumberOfCells() > 0


def test_remarks_among_assays_feet_and_the_collars_own_direction(holes):
    found = holes(
        Collars="hole,x (m),y (m),z (m),azimuth,dip\nA,0,0,0,90,0\nB,0,9,0,,\n",
        Surveys="hole,depth,azimuth,dip\nB,0,0,-90\n",
        Intervals="hole,from (ft),to (ft),au\nA,0,10,1\nA,10,20,NS\nA,20,30,5\n",
        CompositeLength=9.144,
    )
    assert array(output(found, "Samples"), "au") == pytest.approx([3])
    assert points_of(output(found, "Samples"))[0] == pytest.approx([4.572, 0, 0])
