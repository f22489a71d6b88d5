"""Running a filter in one of ParaView's programs, to see whether it works."""

import json
import re
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

from .finding import script_for_paraview
from .gui_settings import read_settings, settings_file, without_welcome
from .runtime import Runtime
from .screens import with_screen

_PATIENCE = 180  # seconds


@dataclass(frozen=True)
class Trial:
    """`failure` is empty if the filter ran. The two speeds are in operations a second, on one core."""

    failure: str
    log: str
    cholesky: float = 0.0
    plain_loops: float = 0.0

    @property
    def blas_is_slow(self) -> bool:
        """An optimised BLAS is over twice as fast as numpy's plain loops, and the reference one a third as fast."""
        return self.cholesky < self.plain_loops


def try_pvpython(runtime: Runtime, environment: dict[str, str]) -> Trial:
    return _try([str(runtime.pvpython), "--dr", str(script_for_paraview("try_filter.py"))], environment)


def try_gui(runtime: Runtime) -> Trial:
    """As the user starts it, but with a copy of the settings, in which the Welcome dialog cannot hold it up."""
    settings = settings_file(runtime.probed.paraview)
    command = with_screen([runtime.program("paraview"), f"--script={script_for_paraview('try_filter.py')}"])
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "ParaView" / settings.name
        copy.parent.mkdir()
        copy.write_bytes(without_welcome(read_settings(settings)).encode("latin-1"))
        return _try(command, {**runtime.plain_environment(), "XDG_CONFIG_HOME": folder, "LITHOFIELD_TRIAL_IN_GUI": "1"})


def _try(command: list[str], environment: dict[str, str]) -> Trial:
    with tempfile.TemporaryDirectory() as folder:
        outcome, log_file = Path(folder) / "outcome", Path(folder) / "log"
        environment = {**environment, "LITHOFIELD_TRIAL_FILE": str(outcome)}
        with log_file.open("wb") as stream:
            process = subprocess.Popen(command, env=environment, cwd=folder, stdout=stream, stderr=stream)
        try:
            ending = f"It ended with the code {process.wait(_PATIENCE)}."
        except subprocess.TimeoutExpired:
            ending = f"It gave no answer in {_PATIENCE} s. A dialog may have been waiting."
            _end(process)
        log = log_file.read_text(errors="replace")
        if not outcome.exists():
            return Trial(" ".join([ending, *log.strip().splitlines()[:1]]), log)
        trial = Trial(log=log, **json.loads(outcome.read_text()))
    complaints = re.findall(r"ERR\| (.*Lithofield.*)", log)
    return replace(trial, failure=complaints[0]) if complaints and not trial.failure else trial


def _end(process: subprocess.Popen[bytes]) -> None:
    """With the virtual screen, and whatever else it started."""
    started = psutil.Process(process.pid)
    for each in [*started.children(recursive=True), started]:
        with suppress(psutil.NoSuchProcess):
            each.terminate()
    process.wait()
