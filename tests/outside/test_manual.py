"""The manual's links, and its samples for plain Python. Those for ParaView run in tests/in_paraview."""

import re
import subprocess
import sys

import pytest

from manual import PAGES, scripts
from shared_data import ROOT

SCRIPTS = scripts(in_paraview=False)


@pytest.mark.slow
@pytest.mark.parametrize("page", SCRIPTS)
def test_the_samples_run(page, tmp_path):
    (tmp_path / "sample_states").symlink_to(ROOT / "sample_states")
    (tmp_path / "sample.py").write_text(SCRIPTS[page], encoding="utf-8")
    done = subprocess.run([sys.executable, "sample.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "ERR" in done.stderr) == (0, False), done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
