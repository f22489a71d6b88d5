"""The examples of docs/architecture.md, each added to a copy of the source by one file and one line."""

import os
import re
import shutil
import subprocess
import sys

from shared_data import ROOT

USE_BOTH = """
import numpy as np
import lithofield as lf
from lithofield_vtk.pyvista import contact_depths

model = lf.parse_model("wendland(10)")
assert np.allclose(model.gamma([[5, 0, 0]]), 1 - 0.5**4 * 3)
found = contact_depths([[0, 0, -5], [1, 0, 3]], elevation=1)
assert found["Depth"].tolist() == [6, -2]
assert "row 2: above the datum" in found.field_data["Messages"][-1]
"""


def test_a_shape_and_a_filter_are_added_as_the_manual_says(tmp_path):
    for folder in ("engine", "plugin", "tools"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.nbi", "*.nbc"))
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    examples = re.findall(r"Write `(.*?)`:\s+```py\n(.*?)```\s+Then add `(.*?)`", page, re.S)
    assert len(examples) == 2
    for name, source, line in examples:
        (tmp_path / name).write_text(source, encoding="utf-8")
        registry = (tmp_path / name).with_name("__init__.py")
        *imports, last = re.finditer(r"^from .*\n", registry.read_text(), re.M)
        assert imports
        registry.write_text(last.string[: last.end()] + line + "\n" + last.string[last.end() :])

    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(str(tmp_path / name) for name in ("engine", "plugin"))}
    for arguments in (["tools/write_pyvista.py"], ["-c", USE_BOTH]):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
