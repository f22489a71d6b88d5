"""Checks each link between Lithofield and ParaView, and says how to mend a broken one."""

import os
import shutil
from collections.abc import Iterator

from ..environment import LAUNCHED
from .finding import SetupError, program_in
from .gui_settings import lists_plugin, settings_file
from .installing import start_file
from .launch import has_screen
from .runtime import Runtime, samples_folder

_TRY_A_FILTER = """
from paraview import simple
field = simple.RandomField(Resolution=[4, 4, 4], Bands=9)
field.UpdatePipeline()
assert "Value" in field.PointData.keys()
"""
_INSTALL = "Run: lithofield install"


def _runs(runtime: Runtime, environment: dict[str, str]) -> str:
    """The last line of the failure, if a filter cannot run."""
    try:
        runtime.run_python(_TRY_A_FILTER, environment)
    except SetupError as error:
        return str(error).strip().splitlines()[-1]
    return ""


def _checks() -> Iterator[tuple[bool, str, str]]:
    """Whether each link holds, what it is, and the remedy."""
    runtime = Runtime.find()
    yield runtime is not None, "ParaView is found", "Install it, or run: lithofield install --paraview PATH"
    if runtime is None:
        return
    probed = runtime.probe()
    versions = ", ".join(
        f"{name} {probed[name]}" for name in ("paraview", "python", "numpy", "scipy") if name in probed
    )
    recent = tuple(map(int, probed["python"].split("."))) >= (3, 10)
    yield recent, f"{runtime.pvpython} has {versions}", "Python 3.10 is needed. Use ParaView 5.12 or later."
    outdated = runtime.outdated()
    yield not outdated, f"The plugin and its dependencies in {runtime.folder} are up to date", _INSTALL
    if not outdated:
        failure = _runs(runtime, runtime.environment())
        yield not failure, "A filter runs", f"{failure} Run: lithofield uninstall, then lithofield install"
    plain = {name: value for name, value in os.environ.items() if name != LAUNCHED}
    loads = start_file(runtime, probed).exists() and not _runs(runtime, plain)
    yield loads, "A plain pvpython or pvbatch has the filters", f"{_INSTALL}, and leave PYTHONNOUSERSITE unset"
    if program_in(runtime.pvpython, "paraview"):
        settings = settings_file(probed["paraview"])
        listed = settings.exists() and lists_plugin(settings.read_text("latin-1"))
        yield listed, f"{settings} lists the plugin for the GUI", f"Close ParaView. {_INSTALL}"
    yield has_screen() or bool(shutil.which("xvfb-run")), "There is a screen, or a virtual one", "Install xvfb."


def doctor() -> int:
    broken = 0
    for holds, link, remedy in _checks():
        print(f"ok      {link}" if holds else f"FAILED  {link}\n        {remedy}")
        broken += not holds
    print(f"Sample states are in {samples_folder()}")
    return int(broken > 0)
