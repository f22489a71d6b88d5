"""Runs pytest in ParaView's Python: ./run pvbatch tests/run_in_paraview.py [PYTEST OPTIONS]"""

import os
import sys
from pathlib import Path

import paraview  # noqa: F401

from lithofield_vtk.environment import ERROR_FILE

root = Path(__file__).resolve().parents[1]
# Last on the path, the environment lends pytest and replaces nothing of ParaView's.
sys.path.extend(str(folder) for folder in root.glob(".venv/lib/*/site-packages"))
# Many tests cause errors on purpose.
os.environ.pop(ERROR_FILE, None)
os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"

import pytest  # noqa: E402

# ParaView's own streams go through its output window, which the tests watch.
sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
code = pytest.main(["-p", "no:faulthandler", "-p", "no:cacheprovider", *sys.argv[1:]])
sys.stdout.flush()
sys.exit(int(code))
