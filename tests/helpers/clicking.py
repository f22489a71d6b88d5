"""The real GUI, driven through its menus and panels by ParaView's own event player."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import psutil
from PIL import ImageGrab

from lithofield_vtk.installer.gui_settings import settings_file, without_welcome
from lithofield_vtk.installer.launch import ready_runtime
from shared_data import ROOT

MAIN = "pqClientMainWindow"
PANELS = f"{MAIN}/propertiesDock/propertiesPanel"
PANEL = f"{PANELS}/scrollArea/qt_scrollarea_viewport/scrollAreaWidgetContents/PropertiesFrame/ProxyPanel"
PIPELINE = f"{MAIN}/pipelineBrowserDock/pipelineBrowser"
WIDTH, HEIGHT = 1500, 1250


@cache
def paraview_version():
    """Asking ParaView takes some seconds."""
    return ready_runtime().probed.paraview


def event(target, command, arguments=""):
    return [f"<pqevent object={quoteattr(target)} command={quoteattr(command)} arguments={quoteattr(arguments)}/>"]


APPLY = event(f"{PANELS}/Accept", "activate")


def menu(top, path, item):
    return event(f"{MAIN}/menubar", "activate", top) + event(f"{MAIN}/menubar/{top}{path}", "activate", item)


def open_table(name):
    return [
        *menu("menu_File", "", "actionFileOpen"),
        *event(f"{MAIN}/FileOpenDialog", "filesSelected", str(ROOT / "sample_states" / "data" / f"{name}.csv")),
        *event(f"{MAIN}/pqSelectReaderDialog/listWidget", "setCurrent", "2.0"),
        *event(f"{MAIN}/pqSelectReaderDialog/okButton", "activate"),
        *APPLY,
    ]


def select(path):
    """`path` gives the row at each level of the Pipeline Browser, such as "3/1"."""
    return event(PIPELINE, "currentChanged", f"/0/{path}|0")


def click_eye(path):
    index = "".join(f"/{row}:0" for row in f"0/{path}".split("/"))[:-1] + "1"
    return event(PIPELINE, "mousePress", f"1,1,0,9,9,{index}") + event(PIPELINE, "mouseRelease", f"1,0,0,9,9,{index}")


def add_filter(name, dialog=True, **ports):
    """`ports` gives the path of each further input."""
    events = menu("menuFilters", "/Geology", name)
    for port, path in ports.items():
        events += event(f"{MAIN}/SelectInputDialog/buttonFrame/{port}", "set_boolean", "true")
        events += event(f"{MAIN}/SelectInputDialog/pipelineView", "currentChanged", f"/0/{path}|0")
    return events + event(f"{MAIN}/SelectInputDialog/buttonBox/1QPushButton0", "activate") * dialog


def typed(widget, text):
    return event(f"{PANEL}/{widget}", "set_string", text) + event(f"{PANEL}/{widget}", "key", "16777220")


def tick(name):
    return event(f"{PANEL}/{name}/CheckBox", "set_boolean", "true")


def choose(widget, text):
    return event(f"{PANEL}/{widget}/ComboBox", "activated", text)


def shows(target, name, value):
    """The player stops unless a widget's property has this value."""
    return [f"<pqcheck object={quoteattr(target)} property={quoteattr(name)} arguments={quoteattr(value)}/>"]


def load_state(path):
    return [
        *menu("menu_File", "", "actionFileLoadServerState"),
        *event(f"{MAIN}/FileLoadServerStateDialog", "filesSelected", str(path)),
        *event("LoadStateOptionsDialog/widget/OKButton", "activate"),
    ]


@dataclass
class Session:
    """Plays events in a GUI on a screen of its own. Each `checkpoint` leaves a state and a picture in `folder`."""

    folder: Path
    exit_code: int | None = None

    def checkpoint(self, name):
        return [
            *event(MAIN, "pause", "300"),
            *menu("menu_File", "", "actionFileSaveServerState"),
            *event(f"{MAIN}/FileSaveServerStateDialog", "filesSelected", str(self.folder / f"{name}.pvsm")),
            *event(MAIN, "pause", "1000"),
        ]

    def write(self, events):
        (self.folder / "events.xml").write_text("\n".join(["<pqevents>", *events, "</pqevents>"]), encoding="utf-8")

    def play(self, events):
        """Gives all that the GUI printed."""
        self.write(events)
        return self.run(f"--test-script={self.folder / 'events.xml'}", "--exit")

    def run(self, *arguments):
        settings = self.folder / "ParaView" / settings_file(paraview_version()).name
        settings.parent.mkdir(exist_ok=True)
        settings.write_text(without_welcome(f"[MainWindow]\nPosition=@Point(0 0)\nSize=@Size({WIDTH} {HEIGHT})\n"))
        server = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{WIDTH}x{HEIGHT}x24"]
        with subprocess.Popen(server, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as screen:
            try:
                self._run_on(f":{screen.stdout.readline().strip()}", arguments)
            finally:
                screen.terminate()
        return (self.folder / "log").read_text(errors="replace")

    def _run_on(self, display, arguments):
        own = {"DISPLAY": display, "XDG_CONFIG_HOME": self.folder, "LITHOFIELD_ERROR_FILE": self.folder / "errors"}
        command = [sys.executable, "-m", "lithofield_vtk", "paraview", *arguments]
        deadline = time.monotonic() + 200
        with (self.folder / "log").open("w") as log:
            gui = subprocess.Popen(command, env={**os.environ, **own}, cwd=self.folder, stdout=log, stderr=log)
        while gui.poll() is None and time.monotonic() < deadline:
            for state in self.folder.glob("*.pvsm"):
                if not state.with_suffix(".png").exists():
                    time.sleep(0.4)
                    ImageGrab.grab(xdisplay=display).save(state.with_suffix(".png"))
            time.sleep(0.1)
            if "critical: In event" in (self.folder / "log").read_text(errors="replace"):
                break
        with suppress(psutil.NoSuchProcess):
            for process in [*psutil.Process(gui.pid).children(recursive=True), gui] if gui.poll() is None else []:
                process.kill()
        self.exit_code = gui.wait()


class State:
    """What a saved state says is on the screen."""

    def __init__(self, path):
        root = ElementTree.parse(path)
        self.proxies = {proxy.get("id"): proxy for proxy in root.iterfind(".//ServerManagerState/Proxy")}
        self.names = {item.get("id"): item.get("name") for item in root.iterfind(".//ProxyCollection/Item")}

    def values(self, proxy, name):
        found = proxy.find(f"Property[@name='{name}']")
        children = [] if found is None else [each for each in found if each.tag != "Domain"]
        return [self.proxies.get(each.get("value")) if each.tag == "Proxy" else each.get("value") for each in children]

    def numbers(self, proxy, name):
        return [float(value) for value in self.values(proxy, name)]

    def views(self, kind="RenderView"):
        return [proxy for proxy in self.proxies.values() if proxy.get("type") == kind]

    def _visible(self, view):
        return [each for each in self.values(view, "Representations") if self.values(each, "Visibility") == ["1"]]

    def displays(self, view):
        """The visible ones, by their source's name and port."""
        links = ((each, each.find("Property[@name='Input']/Proxy")) for each in self._visible(view))
        return {
            (self.names[link.get("value")], int(link.get("output_port"))): display
            for display, link in links
            if link is not None
        }

    def colours(self, display):
        """By name, in the legend's order."""
        (colour_map,) = self.values(display, "LookupTable")
        parts = [round(255 * part) for part in self.numbers(colour_map, "IndexedColors")]
        names = self.values(colour_map, "Annotations")[1::2]
        return {name: "#" + bytes(parts[3 * row : 3 * row + 3]).hex() for row, name in enumerate(names)}

    def legends(self, view):
        """The names under each title."""
        bars = [each for each in self._visible(view) if each.get("type") == "ScalarBarWidgetRepresentation"]
        return {self.values(bar, "Title")[0]: list(self.colours(bar)) for bar in bars}
