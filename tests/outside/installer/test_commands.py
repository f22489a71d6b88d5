import pytest
import pyvista

from commands import lithofield
from shared_data import ROOT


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
