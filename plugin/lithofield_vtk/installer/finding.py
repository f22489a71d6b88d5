"""Where ParaView is installed, and where Lithofield keeps its own files."""

import json
import os
import re
import shutil
import sys
from importlib import util
from pathlib import Path

from ..environment import HOME, PARAVIEW

# In the folder that is kept for a ParaView, this file says what `install` did.
RECORD = "installed.json"
# Where programs lie, seen from a package's folder, a macOS bundle, a conda prefix on Windows, or another program.
_INNER_FOLDERS = (".", "bin", "Contents/bin", "Contents/MacOS", "Library/bin")
_NEIGHBOURS_IN_A_BUNDLE = ("../bin", "../MacOS")


class SetupError(Exception):
    """ParaView cannot be made to run the plugin. The message says how to mend that."""


def home() -> Path:
    return Path(os.environ.get(HOME) or Path.home() / ".lithofield").absolute()


def package_folder(name: str) -> Path:
    spec = util.find_spec(name)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


def script_for_paraview(name: str) -> Path:
    return package_folder("lithofield_vtk") / "paraview" / name


def samples_folder() -> Path:
    """In a wheel the samples are inside the package, and in a checkout at its top."""
    package = package_folder("lithofield_vtk")
    packaged = package / "sample_states"
    return packaged if packaged.is_dir() else package.parents[1] / "sample_states"


def installations() -> dict[Path, Path]:
    """The pvpython that each of our folders was installed for, the latest first."""
    found = {}
    for record in sorted(home().glob(f"*/{RECORD}"), key=os.path.getmtime, reverse=True):
        try:
            found[record.parent] = Path(json.loads(record.read_text())["pvpython"])
        except (ValueError, KeyError, TypeError):
            continue
    return found


def program_in(place: Path, name: str) -> Path | None:
    """One of ParaView's programs, from any of them or from the folder or macOS bundle that holds them."""
    # A link on the PATH may lie among another ParaView's programs.
    folder = place.resolve().parent if place.is_file() else place
    in_a_bundle = folder.parent.name == "Contents"
    for inner in _INNER_FOLDERS + (_NEIGHBOURS_IN_A_BUNDLE if in_a_bundle else ()):
        for suffix in ("", ".exe"):
            found = folder / inner / (name + suffix)
            if found.is_file():
                return Path(os.path.abspath(found))
    return None


def usual_places(platform: str = sys.platform) -> list[Path]:
    """This Python's own prefix, for conda, and then where Kitware's packages go, the newest first."""
    folders = {
        "win32": [Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))],
        "darwin": [Path("/Applications"), Path.home() / "Applications"],
    }.get(platform, [Path("/opt"), Path.home()])
    found = [place for folder in folders for place in folder.glob("[Pp]ara[Vv]iew[- ][0-9]*")]
    found.sort(key=lambda place: [int(part) for part in re.findall(r"\d+", place.name)], reverse=True)
    return [Path(sys.prefix), *found]


def find_pvpython() -> Path | None:
    given = os.environ.get(PARAVIEW)
    if given:
        found = program_in(Path(given).expanduser(), "pvpython")
        if found is None:
            raise SetupError(f"There is no pvpython at '{given}'. Give ParaView's folder, in a build that has Python.")
        return found
    on_the_path = map(Path, filter(None, [shutil.which("pvpython")]))
    places = [*installations().values(), *on_the_path, *usual_places()]
    return next(filter(None, (program_in(place, "pvpython") for place in places if place.exists())), None)
