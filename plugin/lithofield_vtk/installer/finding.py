"""Where ParaView is installed."""

import os
import re
import shutil
import sys
from pathlib import Path

from ..environment import HOME, PARAVIEW


class SetupError(Exception):
    """ParaView cannot be made to run the plugin. The message says how to mend that."""


def home() -> Path:
    return Path(os.environ.get(HOME) or Path.home() / ".lithofield").absolute()


def chosen_file() -> Path:
    """It holds the path of the ParaView that the plugin was last installed for."""
    return home() / "paraview.txt"


def program_in(place: Path, name: str) -> Path | None:
    """One of ParaView's programs, from any of them or from the folder or macOS bundle that holds them."""
    folder = place.parent if place.is_file() else place
    for inner in (".", "bin", "Contents/bin", "Contents/MacOS", "../bin", "../MacOS"):
        for suffix in ("", ".exe"):
            found = folder / inner / (name + suffix)
            if found.is_file():
                return Path(os.path.abspath(found))
    return None


def usual_places(platform: str = sys.platform) -> list[Path]:
    """Where Kitware's packages go, the newest first."""
    folders = {
        "win32": [Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))],
        "darwin": [Path("/Applications"), Path.home() / "Applications"],
    }.get(platform, [Path("/opt"), Path.home()])
    found = [place for folder in folders for place in folder.glob("[Pp]ara[Vv]iew[- ][0-9]*")]
    return sorted(found, key=lambda place: [int(part) for part in re.findall(r"\d+", place.name)], reverse=True)


def find_pvpython() -> Path | None:
    given = os.environ.get(PARAVIEW)
    if given:
        found = program_in(Path(given).expanduser(), "pvpython")
        if found is None:
            raise SetupError(f"There is no pvpython at '{given}'. Give ParaView's folder, in a build that has Python.")
        return found
    remembered = [chosen_file().read_text(encoding="utf-8")] if chosen_file().is_file() else []
    places = [*map(Path, filter(None, [*remembered, shutil.which("pvpython")])), *usual_places()]
    return next(filter(None, (program_in(place, "pvpython") for place in places if place.exists())), None)
