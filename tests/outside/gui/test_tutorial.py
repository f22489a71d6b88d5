"""The tutorial, by clicks alone. With `PICTURES=docs/pictures`, it also renews the tutorial's pictures."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from clicking import (
    APPLY,
    MAIN,
    PANEL,
    Session,
    State,
    add_filter,
    choose,
    click_eye,
    event,
    load_state,
    menu,
    open_table,
    paraview_version,
    select,
    shows,
    tick,
    typed,
)
from lithofield_vtk.installer.dependencies import version_of

pytestmark = pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")

MESSAGES = f"{PANEL}/Messages/Messages"
MISTAKE = "Potential Field: The contact\n  error must be zero or a\n  positive number, not -1.0."
LAYERS = ["Cover", "Sandstone", "Shale", "Limestone"]
MODEL, SECTION = "PotentialField1", "CrossSection1"


def row(number, cell):
    return f"PropertyCollection/container/1pqProxyWidget{number - 1}/{cell}"


def toggle_output_messages():
    return menu("menu_View", "", "Output Messages")


def start_afresh():
    asks = version_of(paraview_version()) < (5, 12)
    yes = event(f"{MAIN}/1QMessageBox0/qt_msgbox_buttonbox/1QPushButton0", "activate")
    return menu("menu_Edit", "", "actionDelete_All") + yes * asks


def undo_and_redo():
    """That makes the new view and its displays over again."""
    return menu("menu_Edit", "", "actionEditUndo") + menu("menu_Edit", "", "actionEditRedo")


def model_and_section(gui):
    events = [*open_table("block_contacts"), *open_table("block_orientations"), *gui.checkpoint("data")]
    events += [*open_table("block_ground"), *select(0), *add_filter("PotentialField", Orientations=1, Topography=2)]
    # The first Apply fails.
    events += [*typed("ContactError/DoubleLineEdit0", "-1"), *APPLY, *shows(MESSAGES, "plainText", MISTAKE)]
    events += [*gui.checkpoint("mistake"), *toggle_output_messages()]
    events += [*typed("ContactError/DoubleLineEdit0", "0"), *APPLY, *gui.checkpoint("first")]

    events += [*tick("EditColumn"), *shows(f"{PANEL}/{row(1, 'Surface')}/ComboBox", "currentText", "Fault")]
    events += choose(row(1, "Surface"), "Cover") + choose(row(1, "Relation"), "erode")
    events += choose(row(2, "Surface"), "Fault") + choose(row(2, "Relation"), "fault")
    events += [*typed(row(1, "Color/Color"), "tan"), *APPLY, *gui.checkpoint("surfaces")]
    events += [*tick("BuildSolids"), *APPLY, *gui.checkpoint("solids")]

    events += [*add_filter("CrossSection", Contacts=0), *APPLY, *undo_and_redo()]
    points = f"{PANEL}/InteractivePolyLine/PointsTable"
    events += event(points, "setCurrent", "0.0") + event(f"{PANEL}/InteractivePolyLine/Add", "activate")
    events += event(points, "edit", "1.1") + event(points, "editAccepted", "1.1,400")
    events += [
        *APPLY,
        *click_eye("3/3"),
        *click_eye("3/1"),
        *click_eye("2"),
        *select("4/0"),
        *gui.checkpoint("section"),
    ]
    events += menu("menu_File", "", "actionFileSaveData")
    events += event(f"{MAIN}/FileSaveDialog", "filesSelected", str(gui.folder / "figure.png"))
    return events + event(f"{MAIN}/WriterSettingsDialog/widget/OKButton", "activate")


def geological_map(gui):
    events = [event for name in ("contacts", "dips", "ground", "column") for event in open_table(f"map_{name}")]
    events += [*select(0), *add_filter("PotentialField", Orientations=1, Topography=2, Column=3), *APPLY]
    events += [
        *click_eye("2"),
        *click_eye("4/4"),
        *select("4/4"),
        *typed("VerticalExaggeration/DoubleLineEdit0", "2"),
        *APPLY,
    ]
    return events + gui.checkpoint("map")


def estimate(gui):
    events = [*open_table("soil"), *add_filter("Variogram"), *choose("Transform", "Log"), *APPLY]
    events += undo_and_redo()
    events += [*gui.checkpoint("variogram"), *select(0), *add_filter("Kriging", Model="0/0/2"), *APPLY]
    return events + gui.checkpoint("estimate")


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    gui = Session(tmp_path_factory.mktemp("tutorial"))
    events = [*model_and_section(gui), *start_afresh(), *geological_map(gui), *start_afresh(), *estimate(gui)]
    events += [*start_afresh(), *load_state(gui.folder / "section.pvsm"), *gui.checkpoint("loaded")]
    log = gui.play(events)
    assert "Success =  true" in log, log
    assert "ERR" not in log and "Traceback" not in log, log
    assert gui.exit_code == 0
    if os.environ.get("PICTURES"):
        keep_pictures(gui.folder, Path(os.environ["PICTURES"]))
    return gui.folder


def keep_pictures(folder, pictures):
    views = (300, 200, 1495, 1212)
    for name, box in {
        "surfaces": None,
        "section": views,
        "map": (300, 200, 1495, 965),
        "estimate": views,
        "figure": None,
    }.items():
        picture = Image.open(folder / f"{name}.png").convert("RGB").crop(box)
        picture.thumbnail((1200, 1000), Image.Resampling.LANCZOS)
        picture.quantize(256, dither=Image.Dither.NONE).save(pictures / f"tutorial_{name}.png", optimize=True)


def scene_of(folder, name, kind="RenderView"):
    state = State(folder / f"{name}.pvsm")
    (view,) = state.views(kind)
    return state, view, state.displays(view)


def share_of_screen(folder, name, colour):
    """That has a colour's hue and saturation, however it is lit."""
    pixels = np.asarray(Image.open(folder / f"{name}.png").convert("RGB"), dtype=float) + 1e-9
    wanted = np.array(list(bytes.fromhex(colour[1:])))
    return (pixels @ wanted / np.linalg.norm(pixels, axis=2) / np.linalg.norm(wanted) > 0.9993).mean()


def test_the_data_look_like_geology(played):
    state, view, shown = scene_of(played, "data")
    assert state.legends(view) == {"surface": [*LAYERS, "Fault"]}
    assert state.values(shown["block_orientations.csv", 0], "Representation") == ["3D Glyphs"]
    sight = np.subtract(state.numbers(view, "CameraPosition"), state.numbers(view, "CameraFocalPoint"))
    assert sight[2] / np.linalg.norm(sight) == pytest.approx(0.5, abs=0.05)


def test_a_mistake_is_told_once_and_the_next_apply_is_like_a_first(played):
    assert (played / "errors").read_text().splitlines() == [" ".join(MISTAKE.split())]
    state, view, _ = scene_of(played, "mistake")
    assert list(state.legends(view)) == ["surface"]
    state, view, shown = scene_of(played, "first")
    assert state.legends(view) == {"Surface": [*LAYERS, "Fault"]}
    assert {name for name, _ in shown} == {"block_contacts.csv", "block_orientations.csv", "block_ground.csv", MODEL}
    assert state.colours(shown[MODEL, 1]) == state.colours(shown["block_contacts.csv", 0])


def test_a_unit_has_one_colour_everywhere_and_the_column_may_give_it(played):
    state, _, shown = scene_of(played, "first")
    expected = {**state.colours(shown[MODEL, 1]), "Cover": "#d2b48c"}
    state, view, shown = scene_of(played, "solids")
    assert state.legends(view)["Unit"] == [*LAYERS, "basement"]
    found = [state.colours(shown[key]) for key in [("block_contacts.csv", 0), (MODEL, 0), (MODEL, 1), (MODEL, 3)]]
    state, _, shown = scene_of(played, "section", "SectionView")
    for colours in [*found, state.colours(shown[SECTION, 1])]:
        assert [colours[name] for name in LAYERS] == [expected[name] for name in LAYERS]
    for name in LAYERS:
        assert share_of_screen(played, "solids", expected[name]) > 0.002, name
        assert share_of_screen(played, "figure", expected[name]) > 0.02, name


def test_the_section_has_its_bend_its_own_view_and_scales(played):
    state, view, shown = scene_of(played, "section", "SectionView")
    assert list(shown) == [(SECTION, 1)]
    assert state.legends(view) == {"Unit": [*LAYERS, "basement"]}
    assert state.values(state.values(view, "AxesGrid")[0], "XTitle") == ["Distance"]
    assert state.numbers(state.views("CrossSection")[0], "Points")[4] == 400
    # It is about 800 high, and fills its view.
    assert 400 < state.numbers(view, "CameraParallelScale")[0] < 800
    assert (SECTION, 0) in scene_of(played, "section")[2]


def test_the_map_is_named_and_exaggerated_with_its_data(played):
    state, view, shown = scene_of(played, "map")
    names = ["Chalk", "Marl", "Sandstone", "Shale", "Limestone", "Conglomerate", "basement"]
    assert state.legends(view) == {"Unit": names}
    assert {tuple(state.numbers(display, "Scale")) for display in shown.values()} == {(1, 1, 2)}
    assert share_of_screen(played, "map", state.colours(shown[MODEL, 4])["Marl"]) > 0.002


def test_the_variogram_has_points_curves_pairs_and_titles(played):
    state, view, shown = scene_of(played, "variogram", "XYChartView")
    titles = [state.values(view, f"{axis}AxisTitle")[0] for axis in ("Bottom", "Left", "Right")]
    assert titles == ["Distance", "Semivariance", "Pairs"]
    assert state.values(view, "LeftAxisUseCustomRange") == ["1"]

    def series(setting, size=1):
        values = state.values(shown["Variogram1", 0], f"Series{setting}")
        return {values[row]: values[row + 1 : row + 1 + size] for row in range(0, len(values), size + 1)}

    assert {flag for (flag,) in series("Visibility").values()} == {"1"}
    assert [series("LineStyle")[name] for name in ("copper", "copper model")] == [["0"], ["1"]]
    assert series("PlotCorner")["N pairs, copper"] == ["1"]
    colours = series("Color", 3)
    assert colours["copper"] == colours["copper model"] != colours["copper, azimuth 63"]


def test_kriging_after_a_chart_is_coloured_in_the_scene_on_the_scale_of_its_samples(played):
    state, view, shown = scene_of(played, "estimate")
    assert state.values(shown["Kriging1", 0], "Representation") == ["Surface"]
    assert set(state.legends(view)) == {"copper", "BackTransformed"}
    scales = [state.values(shown[key], "LookupTable")[0] for key in [("soil.csv", 0), ("Kriging1", 0)]]
    assert state.numbers(scales[0], "RGBPoints") == pytest.approx(state.numbers(scales[1], "RGBPoints"))


def test_a_saved_state_opens_as_it_was(played):
    for kind in ("RenderView", "SectionView"):
        seen = []
        for name in ("section", "loaded"):
            state, view, shown = scene_of(played, name, kind)
            seen.append((list(shown), state.legends(view), state.numbers(view, "CameraPosition")))
        assert seen[0] == seen[1]
