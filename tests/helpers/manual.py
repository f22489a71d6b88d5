"""The pages of the manual, and the Python samples in them."""

import re

from shared_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def scripts(in_paraview):
    """By the name of each page, those of its samples that are for ParaView, or else the others, as one script."""
    found = {}
    for page in PAGES:
        blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
        plain = [block for block in blocks if re.search(r"lithofield_vtk\.pyvista|import lithofield", block)]
        if chosen := [block for block in blocks if (block not in plain) == in_paraview]:
            found[page.name] = "\n".join(chosen)
    assert found
    return found
