"""Making an ordinary start of ParaView load the plugin, and undoing that."""

import json
import os
import shutil
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

from .finding import RECORD, SetupError, home, installations, program_in
from .gui_settings import edit_settings, settings_file, with_plugin, without_plugin
from .runtime import LOCK, Runtime
from .starters import gui_plugin, gui_programs, start_file, starts_folder, write_starters
from .trials import try_pvpython


def install(runtime: Runtime) -> None:
    """Register the plugin with ParaView's Python and with its GUI, and record that for `uninstall`."""
    _make_work(runtime)
    # An upgraded ParaView gets a new folder, and the old one's entries would load beside it.
    for folder in _folders_for(runtime.pvpython):
        _unregister(folder)
        if folder != runtime.folder:
            shutil.rmtree(folder)
    starter, settings = start_file(runtime), settings_file(runtime.probed.paraview)
    made = [folder for file in (starter, settings) for folder in file.parents if not folder.exists()]
    entries = {"pvpython": runtime.pvpython, "starter": starter, "settings": settings, "folders": made}
    (runtime.folder / RECORD).write_text(json.dumps(entries, default=str))
    for folder in made:
        folder.mkdir(parents=True, exist_ok=True)
    write_starters(runtime)
    for program in gui_programs(runtime):
        edit_settings(settings, partial(with_plugin, program=program.as_posix(), plugin=gui_plugin(runtime)))
    print(f"Installed for ParaView {runtime.probed.paraview} ({runtime.pvpython}), in {runtime.folder}.")
    print("If ParaView is open, close it and run this again: it rewrites its list of plugins as it closes.")


def _make_work(runtime: Runtime) -> None:
    """A folder that was there before may have been damaged, or ParaView's own packages may have changed."""
    is_new = "dependencies" in runtime.outdated()
    try:
        runtime.make_ready()
    except SetupError:
        if is_new:
            raise
    trial = try_pvpython(runtime, runtime.environment())
    if not is_new and (trial.failure or (trial.blas_is_slow and not runtime.probed.has_optimised_blas)):
        print(f"Making {runtime.folder} again. {trial.failure or 'Its BLAS is slow.'}", file=sys.stderr)
        runtime.make_ready(afresh=True)
        trial = try_pvpython(runtime, runtime.environment())
    if trial.failure:
        raise SetupError(f"A filter does not run in {runtime.pvpython}. {trial.failure}")


def _folders_for(place: Path) -> list[Path]:
    """Those of the ParaView at this place, which may have been deleted since."""
    found = program_in(place, "pvpython")
    if found is not None:
        return [folder for folder, pvpython in installations().items() if pvpython.resolve() == found.resolve()]
    gone = {folder: pvpython for folder, pvpython in installations().items() if not pvpython.exists()}
    return [folder for folder, pvpython in gone.items() if pvpython.is_relative_to(os.path.abspath(place))]


def _remove_entries(starter: Path, settings: Path) -> None:
    """The name of a ParaView's folder is in the name of each file that is written for it."""
    starter.unlink(missing_ok=True)
    shutil.rmtree(starter.with_suffix(""), ignore_errors=True)
    edit_settings(settings, partial(without_plugin, mark=starter.stem.removeprefix("lithofield-")))


def _unregister(folder: Path) -> None:
    entries = json.loads((folder / RECORD).read_text())
    _remove_entries(Path(entries["starter"]), Path(entries["settings"]))
    for made in sorted(entries["folders"], key=len, reverse=True):
        with suppress(OSError):
            Path(made).rmdir()
    (folder / RECORD).unlink()


def _remove_lost_entries(runtime: Runtime) -> bool:
    """If the record was deleted, ParaView itself must say where they are. Those of another home are left."""
    starter = start_file(runtime)
    if not starts_folder(starter, runtime.folder):
        return False
    _remove_entries(starter, settings_file(runtime.probed.paraview))
    return True


def uninstall(place: Path | None) -> None:
    """For the ParaView at this place, or for all. Only folders that Lithofield made are removed."""
    installed = installations()
    every = {*installed, *(lock.parent for lock in home().glob(f"*/{LOCK}"))}
    folders = set(_folders_for(place)) if place else every
    had_entries = False
    with suppress(SetupError):
        runtime = Runtime.find()
        if runtime is not None and runtime.folder not in installed:
            folders |= every & {runtime.folder}
            had_entries = _remove_lost_entries(runtime)
    for folder in folders:
        if folder in installed:
            _unregister(folder)
        shutil.rmtree(folder)
    # The first release kept the last ParaView's path in this file.
    (home() / "paraview.txt").unlink(missing_ok=True)
    with suppress(OSError):
        home().rmdir()
    print("Uninstalled." if folders or had_entries else "Lithofield was not installed.")
