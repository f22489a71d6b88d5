import os
import subprocess
import sys

import pytest
import pyvista


def lithofield(*arguments, cwd, **environment):
    command = [sys.executable, "-m", "lithofield_vtk.paraview", *map(str, arguments)]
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
