"""The manual's samples for ParaView. Each page has a session, a folder and a namespace of its own."""

import pytest
from paraview import simple

from manual import scripts
from shared_data import ROOT

pytestmark = pytest.mark.usefixtures("kept_fits")

SCRIPTS = scripts(in_paraview=True)


@pytest.mark.slow
@pytest.mark.parametrize("page", SCRIPTS)
def test_the_samples_run(page, tmp_path, monkeypatch):
    (tmp_path / "sample_states").symlink_to(ROOT / "sample_states")
    monkeypatch.chdir(tmp_path)
    exec(compile(f"from paraview.simple import *\n{SCRIPTS[page]}", f"the samples of {page}", "exec"), {})
    for source in simple.GetSources().values():
        source.UpdatePipeline()
