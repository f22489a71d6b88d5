"""What the Properties panel shows and holds, and what pvbatch leaves alone."""

import pytest
from paraview import simple

from lithofield_vtk.filters import FILTERS
from pipeline import array, output, read
from shared_data import ROOT

DATA = ROOT / "sample_states" / "data"


def block(**settings):
    return simple.PotentialField(Contacts=read(DATA / "block_contacts.csv"), Resolution=[10] * 3, **settings)


def panel_text(source):
    output(source)
    source.UpdatePropertyInformation()
    return " ".join(source.GetPropertyValue("Messages").split())


def test_a_warning_follows_the_score_in_the_panel_and_is_logged_once(errors):
    model = block(ColumnText="surface, color\nCover, puce\nFault\nSandstone\nShale\nLimestone")
    text = panel_text(model)
    score, warning, _ = text.partition(" a little. Warning: ")
    assert score.startswith("With each hole hidden") and warning and "Bounds:" not in score and "Bounds:" in text
    logged = errors()
    assert [line for line in logged if "'color'" in line] == [line for line in logged if "'color'" in line][:1] != []
    model.Resolution = [8] * 3
    assert "'color'" in panel_text(model)
    assert not [line for line in errors() if "'color'" in line]


def test_rows_give_the_same_column_as_a_table():
    rows = block(
        EditColumn=1,
        ColumnSurfaces=["Cover", "Fault", "Sandstone", "Shale", "Limestone"],
        ColumnRelations=["erode", "fault", "conformable", "conformable", "conformable"],
        ColumnStopsOn=["left from when this was a fault"],
    )
    table = block(Column=read(DATA / "block_column.csv"))
    assert array(output(rows), "Unit").tolist() == array(output(table), "Unit").tolist()


def test_two_columns_are_refused(errors):
    output(block(EditColumn=1, ColumnSurfaces=["Cover"], ColumnText="Cover"))
    assert errors() == ["Potential Field: there is both a Column Text and a column under Edit Column. Clear one."]


@pytest.mark.parametrize("cls", FILTERS, ids=lambda cls: cls.__name__)
def test_a_panel_is_short_and_says_which_inputs_are_optional(cls):
    usual = [each for each in cls.properties() if not (each.advanced or each.shown_when)]
    assert len(usual) <= 16
    proxy = simple.servermanager.ProxyManager().GetPrototypeProxy("filters" if cls.inputs else "sources", cls.__name__)
    for port, source in enumerate(cls.inputs):
        assert proxy.GetProperty(source.name).GetXMLLabel().endswith("(ᴏᴘᴛɪᴏɴᴀʟ)") == (port > 0)
        assert hasattr(getattr(simple.servermanager.filters, cls.__name__), source.name)


def test_a_script_gets_paraviews_own_look():
    display = simple.Show(read(DATA / "block_contacts.csv"))
    assert not display.ColorArrayName[1] and not display.RenderPointsAsSpheres


def test_save_data_writes_a_figure(tmp_path):
    section = simple.CrossSection(Input=simple.OutputPort(block(BuildSolids=1), "Solids"))
    section.Points = [0, 200, 0, 1000, 700, 0, 2000, 700, 0]
    simple.SaveData(str(tmp_path / "section.svg"), section, Title="A to B")
    assert all(f">{text}<" in (tmp_path / "section.svg").read_text() for text in ("A to B", "Shale"))
