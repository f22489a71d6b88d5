"""Ore that is logged without its host, from Drillholes to a closed solid."""

import pytest
from paraview import simple

from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import messages, output, read

BOX = {"AutomaticBounds": 0, "Bounds": [-200, 400, -200, 400, -200, 0], "Resolution": [31, 31, 21]}


@pytest.fixture
def holes(tmp_path):
    places = [(x, y) for x in range(0, 201, 50) for y in range(0, 201, 50)]
    collars = [f"H{x}_{y},{x},{y},0,200" for x, y in places]
    logs = [f"H{x}_{y},{80 + x / 10},{110 + x / 10},Ore" for x, y in places if x > 0 and 0 < y < 200]
    (tmp_path / "collars.csv").write_text("\n".join(["hole,x,y,z,max_depth", *collars]))
    (tmp_path / "logs.csv").write_text("\n".join(["hole,from,to,unit", *logs]))
    return simple.Drillholes(Collars=read(tmp_path / "collars.csv"), Intervals=read(tmp_path / "logs.csv"))


@pytest.mark.parametrize("port", ["Traces", "Samples", "Contacts"])
def test_every_output_gives_the_waste(holes, port):
    model = simple.PotentialField(Contacts=simple.OutputPort(holes, port), ColumnText="Ore, , vein", **BOX)
    assert 220 < points_of(output(model, "Surfaces"))[:, 0].max() < 290
    assert "taken as 'Waste'" in messages(model) and "13 holes with no log" in messages(model)


def test_the_reach_is_a_setting_and_a_cell_of_the_column(holes):
    model = simple.PotentialField(Contacts=holes, ColumnText="Ore, , intrusion", Reach=30, **BOX)
    short = points_of(output(model, "Surfaces"))[:, 0].max()
    model.ColumnText = "surface, relation, reach\nOre, intrusion, 120"
    assert 200 < short < 230 < points_of(output(model, "Surfaces"))[:, 0].max() < 320
