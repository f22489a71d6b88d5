"""Checks each link between Lithofield and ParaView, and says how to mend a broken one."""

from collections.abc import Iterator
from typing import NamedTuple

from .dependencies import too_old
from .finding import installations, samples_folder
from .gui_settings import lists_plugin, read_settings, settings_file
from .runtime import Runtime
from .screens import can_have_screen
from .starters import gui_plugin, gui_programs, start_file
from .trials import Trial, try_gui, try_pvpython


class Check(NamedTuple):
    """Lithofield works without a link that is not `vital`, though less well."""

    holds: bool
    link: str
    remedy: str
    vital: bool = True


def _install(runtime: Runtime) -> str:
    """With its path, since the bare command means the ParaView that was installed for last."""
    return f'Run: lithofield install "{runtime.pvpython}"'


def _checks(runtime: Runtime | None) -> Iterator[Check]:
    yield Check(runtime is not None, "ParaView is found", "Install it, or run: lithofield install --paraview PATH")
    if runtime is None:
        return
    probed = runtime.probed
    has = {"paraview": probed.paraview, "python": probed.python, **probed.packages}
    versions = ", ".join(f"{name} {has[name]}" for name in ("paraview", "python", "numpy", "scipy") if name in has)
    yield Check(not too_old(probed), f"{runtime.pvpython} has {versions}", too_old(probed))
    is_current = not runtime.outdated()
    yield Check(is_current, f"The plugin and its dependencies in {runtime.folder} are up to date", _install(runtime))
    yield from _python_checks(runtime, is_current)
    yield from _gui_checks(runtime)
    remedy = "Without one, ParaView before 6.0 cannot draw and the GUI cannot be tried. Install xvfb."
    yield Check(can_have_screen(), "There is a screen, or a virtual one", remedy, vital=False)


def _python_checks(runtime: Runtime, is_current: bool) -> Iterator[Check]:
    is_installed = start_file(runtime).exists()
    plain = try_pvpython(runtime, runtime.plain_environment()) if is_installed else Trial("It is not installed.", "")
    trial = try_pvpython(runtime, runtime.environment()) if plain.failure and is_current else plain
    if is_current:
        yield Check(not trial.failure, "A filter runs", f"{trial.failure.rstrip('.')}. {_install(runtime)}")
    if not trial.failure:
        link = f"A Cholesky runs at {trial.cholesky / 1e9:.1f} GFlop/s on one core"
        remedy = f"The BLAS is slow, so large models will take up to ten times as long. {_install(runtime)}"
        yield Check(not trial.blas_is_slow, link, remedy, vital=False)
    remedy = f"{plain.failure} Leave PYTHONNOUSERSITE unset. {_install(runtime)}"
    yield Check(not plain.failure, "A plain pvpython or pvbatch has the filters", remedy)


def _gui_checks(runtime: Runtime) -> Iterator[Check]:
    programs = gui_programs(runtime)
    if not programs:
        return
    settings = settings_file(runtime.probed.paraview)
    listed = any(lists_plugin(read_settings(settings), each.as_posix(), gui_plugin(runtime)) for each in programs)
    yield Check(listed, f"{settings} lists the plugin for the GUI", f"Close ParaView. {_install(runtime)}")
    if listed and can_have_screen():
        trial = try_gui(runtime)
        yield Check(not trial.failure, "A plain start of the GUI runs a filter", f"{trial.failure} {_install(runtime)}")
        remedy = "Install Qt's SVG plugin. Debian calls it qt6-svg-plugins, or libqt5svg5 for Qt 5."
        yield Check("null pixmap" not in trial.log, "The GUI has its icons", remedy, vital=False)


def doctor() -> int:
    runtime = Runtime.find()
    is_broken = False
    for holds, link, remedy, vital in _checks(runtime):
        verdict = "ok" if holds else "FAILED" if vital else "WARNING"
        print(f"{verdict:8}{link}" + ("" if holds else f"\n{'':8}{remedy}"), flush=True)
        is_broken |= vital and not holds
    for pvpython in installations().values():
        if runtime is None or pvpython.resolve() != runtime.pvpython.resolve():
            print(f"It is also installed for {pvpython}. To check that one, give it as --paraview PATH.")
    print(f"Sample states are in {samples_folder()}")
    return int(is_broken)
