"""Running the `lithofield` command as a user would."""

import os
import subprocess
import sys


def lithofield(*arguments, cwd, **environment):
    command = [sys.executable, "-m", "lithofield_vtk", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env={**os.environ, **environment}, capture_output=True, text=True)
