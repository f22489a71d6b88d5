"""Pointing a saved state at its data."""

import os
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

from ..environment import SAMPLES
from .finding import SetupError, samples_folder


def relocate(state: Path, target: Path, data: Path | None, replacements: Mapping[str, str]) -> None:
    """Copy a state, taking each file from `replacements` or `data` by its name, or else where it was, or beside it."""
    try:
        tree = ElementTree.parse(state)
    except (OSError, ElementTree.ParseError) as error:
        raise SetupError(f"'{state}' is not a readable ParaView state: {error}.") from None
    if tree.find(".//ServerManagerState") is None and tree.getroot().tag != "ServerManagerState":
        raise SetupError(f"'{state}' is not a ParaView state.")
    if data is not None and not data.is_dir():
        raise SetupError(f"There is no folder '{data}'.")
    names = set()
    for setting in tree.iterfind(".//Proxy[@group='sources']/Property"):
        for element in setting.iterfind("Element") if setting.get("name") in ("FileName", "FileNames") else ():
            saved = os.path.expandvars(element.get("value", "").replace(f"${SAMPLES}", str(samples_folder())))
            name = PureWindowsPath(saved).name
            if name:
                names.add(name)
                places = [*([data / name] if data else []), state.parent / saved, state.parent / name]
                places = [Path(replacements[name])] if name in replacements else places
                found = next((place for place in places if place.exists()), None)
                if found is None:
                    raise SetupError(f"'{places[0]}' was not found. Point to it with --data or --replace.")
                print(f"Reading {found}", flush=True)
                element.set("value", str(found.absolute()))
    if data is not None and not any((data / name).exists() for name in names):
        raise SetupError(f"'{data}' has none of the state's files: {', '.join(sorted(names))}.")
    unknown = sorted(set(replacements) - names)
    if unknown:
        raise SetupError(f"The state reads no '{unknown[0]}'. It reads: {', '.join(sorted(names))}.")
    tree.write(target, encoding="utf-8")
