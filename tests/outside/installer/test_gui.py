"""The real GUI, driven through its menus and panels by ParaView's own event player."""

import os
import shutil
import subprocess
import sys
from xml.sax.saxutils import quoteattr

import pytest

from shared_data import ROOT

MAIN = "pqClientMainWindow"
PANELS = f"{MAIN}/propertiesDock/propertiesPanel"
PANEL = f"{PANELS}/scrollArea/qt_scrollarea_viewport/scrollAreaWidgetContents/PropertiesFrame/ProxyPanel"
PIPELINE = f"{MAIN}/pipelineBrowserDock/pipelineBrowser"
APPLY = [(f"{PANELS}/Accept", "activate", "")]


def menu(top, path, item):
    return [(f"{MAIN}/menubar", "activate", top), (f"{MAIN}/menubar/{top}{path}", "activate", item)]


def open_table(name):
    return [
        *menu("menu_File", "", "actionFileOpen"),
        (f"{MAIN}/FileOpenDialog", "filesSelected", str(ROOT / "sample_states" / "data" / f"{name}.csv")),
        (f"{MAIN}/pqSelectReaderDialog/listWidget", "setCurrent", "2.0"),
        (f"{MAIN}/pqSelectReaderDialog/okButton", "activate", ""),
        *APPLY,
    ]


def select(row):
    return [(PIPELINE, "currentChanged", f"/0/{row}|0")]


def add_filter(name, dialog=True, **ports):
    """`ports` gives the row, in the pipeline, of each further input."""
    events = menu("menuFilters", "/Geology", name)
    for port, row in ports.items():
        events.append((f"{MAIN}/SelectInputDialog/buttonFrame/{port}", "set_boolean", "true"))
        events.append((f"{MAIN}/SelectInputDialog/pipelineView", "currentChanged", f"/0/{row}|0"))
    return events + [(f"{MAIN}/SelectInputDialog/buttonBox/1QPushButton0", "activate", "")] * dialog + APPLY


def typed(widget, text):
    return [(f"{PANEL}/{widget}", "set_string", text), (f"{PANEL}/{widget}", "key", "16777220"), *APPLY]


def state(action, dialog, path):
    return [*menu("menu_File", "", action), (f"{MAIN}/{dialog}", "filesSelected", str(path))]


def play(folder, events, screen=("xvfb-run", "-a", "-s", "-screen 0 1500x1100x24")):
    lines = (f"<pqevent object={quoteattr(o)} command={quoteattr(c)} arguments={quoteattr(a)}/>" for o, c, a in events)
    (folder / "events.xml").write_text("\n".join(["<pqevents>", *lines, "</pqevents>"]))
    launcher = [sys.executable, "-m", "lithofield_vtk", "paraview"]
    command = [*screen, *launcher, "--dr", f"--test-script={folder / 'events.xml'}", "--exit"]
    environment = {**os.environ, "LITHOFIELD_ERROR_FILE": str(folder / "errors")}
    return subprocess.run(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=90
    )


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs xvfb-run")
def test_a_first_model_with_a_mistake_saved_and_loaded(tmp_path):
    events = [*open_table("folds_contacts"), *open_table("folds_dips"), *select(0)]
    events += add_filter("PotentialField", Orientations=1)
    events += [*typed("ContactError/DoubleLineEdit0", "-1"), *typed("ContactError/DoubleLineEdit0", "2.5")]
    events += state("actionFileSaveServerState", "FileSaveServerStateDialog", tmp_path / "first.pvsm")
    events += state("actionFileLoadServerState", "FileLoadServerStateDialog", tmp_path / "first.pvsm")
    events.append(("LoadStateOptionsDialog/widget/OKButton", "activate", ""))
    done = play(tmp_path, events)
    # The error made on purpose also sets the exit code.
    assert "Success =  true" in done.stdout, done.stdout
    assert (tmp_path / "errors").read_text().splitlines() == [
        "Potential Field: The contact error must be zero or a positive number, not -1.0."
    ]
    assert "ERR" not in done.stdout and "Traceback" not in done.stdout
    assert 'value="2.5"' in (tmp_path / "first.pvsm").read_text()
