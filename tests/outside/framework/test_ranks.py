import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista
from scipy.spatial import cKDTree

from shared_data import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("mpiexec"), reason="needs mpiexec")]
SPLIT = ["grid", "surfaces", "refined", "contour", "turned", "sphere", "chained", "kriging", "samples", "field"]
SPLIT += ["Turning Bands", "Spectral", "LU", "Sequential", "mapped", "blocks", "on blocks", "simulated blocks"]
SPLIT += ["odds", "realization", "heights", "surfaces of heights"]


def pvbatch(ranks, *arguments):
    command = [sys.executable, "-m", "lithofield_vtk", "pvbatch", "--ranks", str(ranks), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=100)


def without_ghosts(mesh):
    """ParaView's parallel writer asks for a layer of its neighbours' cells, which must be marked as such."""
    return mesh.extract_cells(mesh.cell_data.get("vtkGhostType", np.zeros(mesh.n_cells)) == 0)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    made = [tmp_path_factory.mktemp("ranks") for _ in range(2)]
    for ranks, folder in enumerate(made, 1):
        done = pvbatch(ranks, Path(__file__).with_name("on_ranks.py"), folder)
        assert (done.returncode, "ERR" in done.stderr) == (0, False), done.stderr
    return made


@pytest.mark.parametrize("name", [*SPLIT, "residuals", "solids"])
def test_two_ranks_give_what_one_does(folders, name):
    one, two = (without_ghosts(pyvista.read(folder / f"{name}.pvtu")) for folder in folders)
    assert one.n_cells == two.n_cells > 0
    assert (int((folders[1] / f"{name}.txt").read_text()) < one.n_cells) == (name in SPLIT)
    sizes = [mesh.compute_cell_sizes() for mesh in (one, two)]
    assert sizes[1]["Area"].sum() == pytest.approx(sizes[0]["Area"].sum(), rel=1e-5)
    apart, nearest = cKDTree(one.points).query(two.points)
    assert apart.max() < 2e-3
    for array in [n for n in one.point_data if not n.startswith("vtk") and name not in ("residuals", "contour")]:
        np.testing.assert_allclose(two[array], one[array][nearest], rtol=1e-6, atol=1e-6, err_msg=array)
    if "blocks" in name:
        nearest = cKDTree(one.cell_centers().points).query(two.cell_centers().points)[1]
        for array in [n for n in one.cell_data if not n.startswith("vtk")]:
            np.testing.assert_allclose(two[array], one[array][nearest], rtol=1e-6, atol=1e-6, err_msg=array)


def test_a_saved_file_is_whole(folders):
    one, two = ((folder / "surfaces.ts").read_text().count("TRGL") for folder in folders)
    assert one == two > 0


FAILING = """
from paraview.simple import *
soil = GeologyTableReader(FileName={path!r})
uneven = ProgrammableFilter(Input=soil, Script='''
from vtkmodules.vtkParallelCore import vtkMultiProcessController
if vtkMultiProcessController.GetGlobalController().GetLocalProcessId() == {rank}:
    self.GetOutput().ShallowCopy(self.GetInput())
''')
Kriging(Input=uneven, Model=OutputPort(Variogram(Input=uneven), "Model")).UpdatePipeline()
Variogram(Input=soil).UpdatePipeline()
print("went on")
"""


@pytest.mark.parametrize("rank", [0, 1])
def test_an_error_on_one_rank_hangs_no_other(tmp_path, rank):
    soil = str(ROOT / "sample_states" / "data" / "soil.csv")
    (tmp_path / "script.py").write_text(FAILING.format(path=soil, rank=rank))
    done = pvbatch(2, tmp_path / "script.py")
    assert done.returncode == 1
    assert "Variogram: " in done.stderr and "went on" in done.stdout
