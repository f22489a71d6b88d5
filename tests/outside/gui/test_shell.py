"""`Show` in the GUI's own Python gives the same look as Apply."""

import re
import shutil
from pathlib import Path

import pytest

from clicking import Session

SCRIPT = Path(__file__).with_name("in_the_shell.py")


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")
def test_every_check_of_the_script_passes(tmp_path):
    log = Session(tmp_path).run(f"--script={SCRIPT}")
    assert re.findall(r"passed (\w+)", log) == re.findall(r"def (check_\w+)", SCRIPT.read_text()), log
    assert "ERR" not in log and "Traceback" not in log, log
