"""Ordinary starts of the real ParaView after `lithofield install`, in a home folder of the test's own."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from commands import lithofield
from lithofield_vtk.installer.gui_settings import edit_settings, without_welcome
from lithofield_vtk.installer.launch import on_ranks, ready_runtime
from lithofield_vtk.installer.runtime import Runtime
from lithofield_vtk.installer.screens import with_screen
from shared_data import ROOT

MAKE_A_FILTER = """
from paraview.simple import *
field = RandomField(Resolution=[5, 5, 5])
field.UpdatePipeline()
print(field.GetDataInformation().GetNumberOfCells(), "cells")
"""
SAY_WHOSE = "import lithofield_vtk; print(lithofield_vtk.__file__)"
OPEN_A_STATE = f"""
import os
from paraview.simple import *
try:
    LoadState({str(ROOT / "sample_states" / "drillholes.pvsm")!r})
    RenderAllViews()
    open("survived", "w").close()
finally:
    os._exit(0)
"""


class User:
    """Their folders start as copies of the compiled one, which saves building them again."""

    def __init__(self, folder):
        self.folder, self.home = folder, folder / "a home é"
        self.variables = {"HOME": str(self.home), "LITHOFIELD_HOME": "", "XDG_CONFIG_HOME": str(self.home / ".config")}

    def copy_for(self, runtime):
        copy = self.home / ".lithofield" / runtime.folder.name
        source = ready_runtime().folder
        shutil.copytree(source, copy, ignore=shutil.ignore_patterns("dependencies", "installed.json"))
        (copy / "dependencies").mkdir()
        for package in (source / "dependencies").iterdir():
            (copy / "dependencies" / package.name).symlink_to(package)
        return copy

    def lithofield(self, *arguments, **variables):
        return lithofield(*arguments, cwd=self.folder, **self.variables, **variables)

    def runs(self, *command, script, **variables):
        """All that a plainly started program prints."""
        (self.folder / "script.py").write_text(script)
        plain = {name: value for name, value in {**os.environ, **self.variables, **variables}.items() if value}
        last = "--script=script.py" if command[-1] == "paraview" else "script.py"
        done = subprocess.run(with_screen([*map(str, command), last]), cwd=self.folder, env=plain, **CAPTURED)
        return done.stdout

    def traces(self):
        settings = [path for path in self.home.rglob("*.ini") if "Lithofield." in path.read_text()]
        return settings + [path for path in self.home.rglob("*") if "lithofield" in path.name]


CAPTURED = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "timeout": 90}


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


def test_after_install_plain_programs_have_the_filters_and_uninstall_leaves_nothing(user):
    runtime = Runtime.find()
    user.copy_for(runtime)
    assert user.lithofield("install").returncode == 0
    checked = user.lithofield("doctor")
    assert checked.returncode == 0, checked.stdout
    assert "ok      A plain start of the GUI runs a filter" in checked.stdout
    assert "ok      The GUI has its icons" in checked.stdout
    assert "GFlop/s" in checked.stdout
    ranks = on_ranks(2, runtime) if shutil.which("mpiexec") else []
    printed = user.runs(*ranks, "pvbatch", script=MAKE_A_FILTER)
    assert "64 cells" in printed and "ERR" not in printed
    assert user.lithofield("uninstall").returncode == 0
    assert "No module named" in user.runs("pvpython", script=SAY_WHOSE)
    assert user.traces() == []


def test_a_broken_installation_is_named_once_and_never_crashes(user):
    folder = user.copy_for(Runtime.find())
    assert user.lithofield("install").returncode == 0
    (folder / "packages" / "lithofield" / "solver" / "system.py").unlink()
    edit_settings(next(user.home.rglob("ParaView*.ini")), without_welcome)

    printed = user.runs("paraview", script=OPEN_A_STATE)
    assert (user.folder / "survived").exists(), printed
    assert printed.count("lithofield doctor") == 1, printed
    assert "Traceback" not in printed and "ERR" not in printed

    (user.folder / "script.py").write_text(MAKE_A_FILTER)
    done = user.lithofield("pvbatch", "script.py")
    assert done.returncode == 1
    assert done.stderr.count("lithofield doctor") == 1 and "lithofield.solver.system" in done.stderr

    shutil.rmtree(folder)
    assert "Run: lithofield doctor" in user.runs("pvpython", script="print()")
    checked = user.lithofield("doctor")
    assert (checked.returncode, "Run: lithofield install" in checked.stdout) == (1, True)
    assert user.lithofield("uninstall").stdout == "Uninstalled.\n"
    assert user.traces() == []


def test_two_paraviews_with_one_python_keep_their_own_packages(user, monkeypatch):
    first = Runtime.find()
    other = user.folder / "another ParaView" / "bin" / "pvpython"
    other.parent.mkdir(parents=True)
    shutil.copy(first.pvpython, other)
    with monkeypatch.context() as changed:
        changed.setenv("LITHOFIELD_PARAVIEW", str(other))
        second = Runtime.find()
    folders = [user.copy_for(runtime) for runtime in (first, second)]

    assert user.lithofield("install").returncode == 0
    assert "No module named" in user.runs(other, script=SAY_WHOSE)
    assert user.lithofield("install", other).returncode == 0
    for pvpython, folder in zip((first.pvpython, other), folders):
        assert Path(user.runs(pvpython, script=SAY_WHOSE).strip()).is_relative_to(folder)
    assert "There is no pvbatch" in user.lithofield("pvbatch", "--paraview", other, "script.py").stderr

    shutil.rmtree(other.parents[1])
    assert user.lithofield("uninstall", other.parents[1]).stdout == "Uninstalled.\n"
    assert [folder.exists() for folder in folders] == [True, False]
    assert Path(user.runs(first.pvpython, script=SAY_WHOSE).strip()).is_relative_to(folders[0])


def test_pvbatch_has_the_filters_in_a_static_build(tmp_path):
    """Such a build ignores PV_PLUGIN_PATH, as this wrapper makes the real one do."""
    real = Runtime.find()
    (tmp_path / "pvbatch").write_text(f'#!/bin/sh\nunset PV_PLUGIN_PATH\nexec {real.program("pvbatch")} "$@"\n')
    (tmp_path / "pvbatch").chmod(0o755)
    shutil.copy(real.pvpython, tmp_path / "pvpython")
    user = User(tmp_path)
    with pytest.MonkeyPatch.context() as changed:
        changed.setenv("LITHOFIELD_PARAVIEW", str(tmp_path))
        static = Runtime.find()
    user.copy_for(static)
    (tmp_path / "script.py").write_text(MAKE_A_FILTER)
    assert user.lithofield("pvbatch", "--paraview", tmp_path, "script.py").stdout == "64 cells\n"
