import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import pyvista

from lithofield_vtk.installer.finding import program_in
from lithofield_vtk.installer.gui_settings import with_plugin, without_plugin
from lithofield_vtk.installer.launch import on_ranks
from lithofield_vtk.installer.runtime import Runtime
from shared_data import ROOT


def lithofield(*arguments, cwd, **environment):
    command = [sys.executable, "-m", "lithofield_vtk", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env={**os.environ, **environment}, capture_output=True, text=True)


@pytest.mark.parametrize("with_paraview", [True, False])
def test_the_demo_writes_a_model(tmp_path, with_paraview):
    done = lithofield("demo", "--output", "a folder", cwd=tmp_path, **({} if with_paraview else {"PATH": ""}))
    assert done.returncode == 0, done.stderr
    assert "Potential" in pyvista.read(tmp_path / "a folder" / "grid.vti").point_data
    assert pyvista.read(tmp_path / "a folder" / "surfaces.vtp").n_cells > 1000
    assert (tmp_path / "a folder" / "model.png").exists() == with_paraview


@pytest.mark.parametrize(
    ("script", "code", "error"),
    [
        ("import sys; print(sys.argv[1:])", 0, ""),
        ("from paraview.simple import *\nRender(CreateRenderView())\nraise SystemExit(7)", 7, ""),
        ("from paraview.simple import *\nGeologyTableReader(FileName='absent.csv').UpdatePipeline()", 1, "absent.csv"),
    ],
)
def test_pvbatch_passes_on_failures(tmp_path, script, code, error):
    (tmp_path / "script.py").write_text(script)
    done = lithofield("pvbatch", "script.py", "--version", "a b", cwd=tmp_path)
    assert done.returncode == code
    assert error in done.stderr
    assert "Traceback" not in done.stderr
    assert code or done.stdout.strip() == "['--version', 'a b']"


def test_a_state_is_rendered_with_other_data(tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "folds_contacts.csv").write_text("x,y,z,surface\n500000,6200000,0,only\n")
    state = ROOT / "sample_states" / "potential_field.pvsm"
    done = lithofield("render", state, "--output", "out", "--data", "new", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert list(pyvista.read(tmp_path / "out" / "Model_Surfaces.vtp").field_data["SurfaceNames"]) == ["only"]
    assert {path.suffix for path in (tmp_path / "out").iterdir()} == {".png", ".vti", ".vtp"}
    failed = lithofield("render", state, "--replace", "folds_dips.csv=absent.csv", cwd=tmp_path)
    assert (failed.returncode, "'absent.csv' was not found" in failed.stderr) == (1, True)


@pytest.mark.parametrize(
    ("pvpython", "gui", "given"),
    [
        ("ParaView-5.13/bin/pvpython", "ParaView-5.13/bin/paraview", "ParaView-5.13"),
        ("ParaView 5.13/bin/pvpython.exe", "ParaView 5.13/bin/paraview.exe", "ParaView 5.13/bin/paraview.exe"),
        ("ParaView.app/Contents/bin/pvpython", "ParaView.app/Contents/MacOS/paraview", "ParaView.app"),
    ],
)
def test_the_layouts_of_kitwares_packages(tmp_path, pvpython, gui, given):
    for program in (tmp_path / pvpython, tmp_path / gui):
        program.parent.mkdir(parents=True, exist_ok=True)
        program.touch()
    assert program_in(tmp_path / given, "pvpython") == tmp_path / pvpython
    assert program_in(tmp_path / pvpython, "paraview") == tmp_path / gui


OTHER_PLUGIN = r"""[PluginsList]
Local%3A\usr\bin\paraview="<?xml version=\"1.0\" ?>\n<Plugins>\n  <Plugin name=\"Mine\" />\n</Plugins>\n"
"""


@pytest.mark.parametrize("before", ["", "[General]\nmine=1\n", "[General]\nmine=1\n\n" + OTHER_PLUGIN])
def test_the_guis_settings_come_back_as_they_were(before):
    once = with_plugin(before, "/usr/bin/paraview", Path('/é "&/Lithofield.xml'))
    assert once == with_plugin(once, "/usr/bin/paraview", Path('/é "&/Lithofield.xml')) != before
    assert without_plugin(once) == before


PROBE = """
from paraview.simple import *
field = RandomField(Resolution=[5, 5, 5])
field.UpdatePipeline()
open("points", "w").write(str(field.GetDataInformation().GetNumberOfCells()))
"""
# The GUI must have loaded the plugin itself, before any script imports paraview.simple.
IN_THE_GUI = f"""
import os
from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager
try:
    assert vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager().HasDefinition("sources", "RandomField")
    exec({PROBE!r})
finally:
    os._exit(0)
"""


def test_after_install_plain_programs_have_the_filters_and_uninstall_leaves_nothing(tmp_path):
    runtime, home = Runtime.find(), tmp_path / "a home"
    runtime.make_ready()
    # A copy of the compiled folder saves building it again.
    shutil.copytree(runtime.folder, home / ".lithofield" / runtime.folder.name)
    (tmp_path / "probe.py").write_text(PROBE)
    (tmp_path / "gui.py").write_text(IN_THE_GUI)
    user = {"HOME": str(home), "LITHOFIELD_HOME": "", "XDG_CONFIG_HOME": ""}

    def has_filters(*command):
        (tmp_path / "points").unlink(missing_ok=True)
        plain = {name: value for name, value in {**os.environ, **user}.items() if value}
        done = subprocess.run(command, cwd=tmp_path, env=plain, capture_output=True, text=True, timeout=100)
        assert "ERR" not in done.stderr
        return (tmp_path / "points").exists() and (tmp_path / "points").read_text() == "64"

    assert "Run: lithofield install" in lithofield("doctor", cwd=tmp_path, **user).stdout
    assert lithofield("install", cwd=tmp_path, **user).returncode == 0
    assert lithofield("doctor", cwd=tmp_path, **user).returncode == 0
    assert has_filters("pvbatch", "probe.py")
    if shutil.which("mpiexec"):
        assert has_filters(*on_ranks(2, runtime), "pvbatch", "probe.py")
    assert has_filters("xvfb-run", "-a", "paraview", "--script=gui.py")
    assert lithofield("uninstall", cwd=tmp_path, **user).returncode == 0
    assert not has_filters("pvbatch", "probe.py")
    assert not [
        path
        for path in home.rglob("*")
        if "lithofield" in path.name or (path.suffix == ".ini" and "Lithofield.xml" in path.read_text())
    ]
