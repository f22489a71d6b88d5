"""The manual's Python samples, those of one page in one script, and its links."""

import re
import subprocess
import sys

import pytest

from shared_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
UPDATE_ALL = "for source in GetSources().values():\n    source.UpdatePipeline()"


def scripts(page):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    plain = [block for block in blocks if re.search(r"lithofield_vtk\.pyvista|import lithofield", block)]
    if plain:
        yield pytest.param([], plain, id=page.name)
    if others := [block for block in blocks if block not in plain]:
        launcher = ["-m", "lithofield_vtk", "pvbatch"]
        yield pytest.param(
            launcher, ["from paraview.simple import *", *others, UPDATE_ALL], id=f"{page.name} in ParaView"
        )


@pytest.mark.parametrize(("launcher", "blocks"), [script for page in PAGES for script in scripts(page)])
def test_the_samples_run(launcher, blocks, tmp_path):
    (tmp_path / "sample_states").symlink_to(ROOT / "sample_states")
    (tmp_path / "sample.py").write_text("\n".join(blocks), encoding="utf-8")
    done = subprocess.run([sys.executable, *launcher, "sample.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "ERR" in done.stderr) == (0, False), done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
