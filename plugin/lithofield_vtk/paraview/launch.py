"""Starting ParaView's programs with the plugin loaded."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .runtime import Runtime, SetupError
from .variables import ERROR_FILE


def ready_runtime() -> Runtime:
    runtime = Runtime.find()
    if runtime is None:
        raise SetupError("ParaView was not found. Install it, and put the folder that holds pvpython on the PATH.")
    runtime.make_ready()
    return runtime


def has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def run_gui(arguments: Sequence[str]) -> int:
    runtime = ready_runtime()
    if not has_screen():
        raise SetupError("There is no screen to open ParaView on. Use the pvbatch command to run without one.")
    return subprocess.call([runtime.program("paraview"), *arguments], env=runtime.environment())


def run_batch(arguments: Sequence[str]) -> int:
    """The script's exit code, or 1 if that is 0 and a filter reported an error."""
    runtime = ready_runtime()
    command = [runtime.program("pvbatch"), *arguments]
    if not has_screen() and shutil.which("xvfb-run"):
        # xvfb-run would merge the two output streams, so the real one is passed round it.
        restore = ["sh", "-c", 'exec "$@" 2>&4 4>&-', "sh"]
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1200x24"]
        command = ["sh", "-c", 'exec "$@" 4>&2', "sh", *screen, *restore, *command]
    with tempfile.TemporaryDirectory() as folder:
        errors = Path(folder) / "errors"
        code = subprocess.call(command, env={**runtime.environment(), ERROR_FILE: str(errors)})
        return code or int(errors.exists())
