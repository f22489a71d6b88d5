"""Starting ParaView's programs with the plugin loaded."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..environment import ERROR_FILE, GATEWAY
from .finding import SetupError, program_in, script_for_paraview
from .runtime import Runtime
from .screens import has_screen, with_screen


def found_runtime() -> Runtime:
    runtime = Runtime.find()
    if runtime is None:
        raise SetupError("ParaView was not found. Install it, or give its folder as --paraview PATH.")
    return runtime


def ready_runtime() -> Runtime:
    runtime = found_runtime()
    runtime.make_ready()
    return runtime


def run_gui(arguments: Sequence[str]) -> int:
    runtime = ready_runtime()
    if not has_screen():
        raise SetupError("There is no screen to open ParaView on. Use the pvbatch command to run without one.")
    return subprocess.call([runtime.program("paraview"), *arguments], env=runtime.environment())


def on_ranks(ranks: int, runtime: Runtime) -> list[str]:
    if ranks == 1:
        return []
    mpiexec = program_in(runtime.pvpython, "mpiexec") or shutil.which("mpiexec")
    if mpiexec is None:
        raise SetupError("mpiexec was not found. Install the MPI that this ParaView was built with.")
    version = subprocess.run([mpiexec, "--version"], capture_output=True, text=True).stdout
    # The ranks are on this machine, so they need no network.
    open_mpi = ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "btl", "self,vader"]
    return [str(mpiexec), *(open_mpi if "Open" in version else []), "-n", str(ranks)]


def run_batch(arguments: Sequence[str], ranks: int = 1) -> int:
    """The script's exit code, or 1 if that is 0 and a filter reported an error."""
    runtime = ready_runtime()
    with tempfile.TemporaryDirectory() as folder:
        errors, code_file = Path(folder) / "errors", Path(folder) / "code"
        entry = [str(script_for_paraview("batch_entry.py")), GATEWAY, str(code_file)]
        command = with_screen([*on_ranks(ranks, runtime), runtime.program("pvbatch"), "--", *entry, *arguments])
        code = subprocess.call(command, env={**runtime.environment(), ERROR_FILE: str(errors)})
        return int(code_file.read_text()) if code_file.exists() else code or int(errors.exists())
