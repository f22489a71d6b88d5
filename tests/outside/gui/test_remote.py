"""The GUI with a separate server."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from clicking import APPLY, Session, State, add_filter, open_table, select, tick
from lithofield_vtk.installer.launch import ready_runtime
from shared_data import ROOT

APART = ["unshare", "--net", *["--map-root-user"] * (os.geteuid() != 0)] if sys.platform == "linux" else ["false"]


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")
def test_a_model_and_its_section_are_made_on_a_server(tmp_path):
    if subprocess.run([*APART, "true"]).returncode:
        pytest.skip("needs a network namespace")
    # Nothing can be installed from within the namespace.
    ready_runtime()
    gui = Session(tmp_path)
    events = [*open_table("folds_contacts"), *add_filter("PotentialField"), *tick("BuildSolids"), *APPLY]
    gui.write([*events, *select("0/0/3"), *add_filter("CrossSection"), *APPLY, *gui.checkpoint("remote")])
    command = [*APART, sys.executable, Path(__file__).with_name("with_a_server.py"), tmp_path]
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(str(ROOT / "tests" / name) for name in ("helpers", "real_data")),
    }
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert "Success =  true" in done.stdout, done.stdout
    assert "ERR" not in done.stdout and "Traceback" not in done.stdout and "Cross Section:" not in done.stdout
    state = State(tmp_path / "remote.pvsm")
    (flat,) = state.displays(state.views("SectionView")[0]).values()
    assert state.values(flat, "ColorArrayName")[-1] == "Unit"
