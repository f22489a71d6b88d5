"""Making an ordinary start of ParaView load the plugin, and undoing that."""

import json
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from .finding import chosen_file, home, program_in
from .gui_settings import settings_file, with_plugin, without_plugin
from .runtime import LOCK, Runtime, samples_folder

_RECORD = "installed.json"


def start_file(runtime: Runtime, probed: dict[str, str]) -> Path:
    return Path(probed["site"]) / f"lithofield-{runtime.folder.name}.pth"


def _edit(path: Path, change: Callable[[str], str]) -> None:
    """A file that ends up empty is removed. Latin-1 carries any bytes through."""
    path = Path(os.path.realpath(path))
    before = path.read_bytes().decode("latin-1") if path.exists() else ""
    after = change(before.replace("\r\n", "\n")).replace("\n", "\r\n" if "\r\n" in before else "\n")
    if not after:
        path.unlink(missing_ok=True)
    elif after != before:
        # Importing the engine takes a second, which the other commands should not wait for.
        from lithofield.support.files import draft_of

        with draft_of(path) as draft:
            draft.write_bytes(after.encode("latin-1"))


def install(runtime: Runtime) -> None:
    """Register the plugin with ParaView's Python and with its GUI, and record that for `uninstall`."""
    probed = runtime.probe()
    starter = start_file(runtime, probed)
    settings = settings_file(probed["paraview"])
    # An upgraded ParaView gets a new folder, and the old one's entries would load beside it.
    for record in home().glob(f"*/{_RECORD}"):
        if json.loads(record.read_text())["pvpython"] == str(runtime.pvpython):
            _unregister(record)
    made = [folder for file in (starter, settings) for folder in file.parents if not folder.exists()]
    entries = {"pvpython": runtime.pvpython, "starter": starter, "settings": settings, "folders": made}
    (runtime.folder / _RECORD).write_text(json.dumps(entries, default=str))
    for folder in made:
        folder.mkdir(parents=True, exist_ok=True)
    script = str(runtime.folder / "packages" / "lithofield_vtk" / "paraview" / "startup.py")
    arguments = str(runtime.folder), probed["executable"], str(samples_folder())
    run = f"exec(open({script!a}).read() + {f'start{arguments!a}'!a}, {{}})"
    starter.write_text(f"import os; os.path.isfile({script!a}) and {run}\n")
    # Kitware's Linux packages start the GUI through a wrapper.
    for program in filter(None, [program_in(runtime.pvpython, name) for name in ("paraview", "paraview-real")]):
        _edit(settings, partial(with_plugin, program=program.resolve().as_posix(), plugin=runtime.plugin))
    chosen_file().write_text(str(runtime.pvpython), encoding="utf-8")
    print(f"Installed for ParaView {probed['paraview']} ({runtime.pvpython}), in {runtime.folder}.")
    print("If ParaView is open, close it and run this again: it rewrites its list of plugins as it closes.")


def _unregister(record: Path) -> None:
    entries = json.loads(record.read_text())
    Path(entries["starter"]).unlink(missing_ok=True)
    _edit(Path(entries["settings"]), without_plugin)
    for folder in sorted(entries["folders"], key=len, reverse=True):
        with suppress(OSError):
            Path(folder).rmdir()
    record.unlink()


def uninstall() -> None:
    """For every ParaView. Only folders that Lithofield made are removed, whatever else its home holds."""
    folders = [lock.parent for lock in home().glob(f"*/{LOCK}")]
    for folder in folders:
        if (folder / _RECORD).exists():
            _unregister(folder / _RECORD)
        shutil.rmtree(folder)
    chosen_file().unlink(missing_ok=True)
    with suppress(OSError):
        home().rmdir()
    print("Uninstalled." if folders else "Lithofield was not installed.")
