"""The Python samples of the manual. Those of one page run in order, in one namespace."""

import re

from shared_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def samples(page, in_paraview):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    return [
        block for block in blocks if in_paraview != bool(re.search(r"lithofield_vtk\.pyvista|import lithofield", block))
    ]


def run_samples(page, in_paraview, folder, monkeypatch):
    (folder / "sample_states").symlink_to(ROOT / "sample_states")
    monkeypatch.chdir(folder)
    names = {}
    for block in ["from paraview.simple import *"] * in_paraview + samples(page, in_paraview):
        exec(compile(block, page.name, "exec"), names)
    return names
