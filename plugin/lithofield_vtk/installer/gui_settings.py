"""The list of plugins that ParaView's GUI loads, in its settings file. Every other byte there is left as it is."""

import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from xml.sax.saxutils import escape

from .dependencies import version_of

_SECTION = "[PluginsList]\n"
_EMPTY_LIST = r'"<?xml version=\"1.0\" ?>\n<Plugins>\n</Plugins>\n"'
_ENTRY = re.compile(r'  <Plugin name=\\"Lithofield\\"[^>]*/>\\n')
_WELCOME = "GeneralSettings.ShowWelcomeDialog"


def settings_file(version: str, platform: str = sys.platform) -> Path:
    """From 6.0, all versions share one file, in which each program has its own list."""
    variable, usual = ("APPDATA", "AppData/Roaming") if platform == "win32" else ("XDG_CONFIG_HOME", ".config")
    name = "ParaView.ini" if version_of(version) >= (6, 0) else f"ParaView{version}.ini"
    return Path(os.environ.get(variable) or Path.home() / usual) / "ParaView" / name


def read_settings(path: Path) -> str:
    """Latin-1 carries any bytes through."""
    return path.read_text("latin-1") if path.exists() else ""


def edit_settings(path: Path, change: Callable[[str], str]) -> None:
    """A file that ends up empty is removed."""
    path = Path(os.path.realpath(path))
    before = read_settings(path)
    after = change(before)
    if not after:
        path.unlink(missing_ok=True)
    elif after != before:
        # Importing the engine takes a second, which the other commands should not wait for.
        from lithofield.host import draft_of

        line_end = "\r\n" if before and b"\r\n" in path.read_bytes() else "\n"
        with draft_of(path) as draft:
            draft.write_bytes(after.replace("\n", line_end).encode("latin-1"))


def _key(program: str) -> str:
    """As Qt writes the name of a setting."""

    def code(found: re.Match[str]) -> str:
        return f"%{ord(found[0]):02X}" if ord(found[0]) < 256 else f"%U{ord(found[0]):04X}"

    return re.sub(r"[^A-Za-z0-9_.\\-]", code, "Local:" + program.replace("/", "\\"))


def lists_plugin(text: str, program: str, plugin: Path) -> bool:
    """Whether this program loads the plugin as it starts. ParaView may have spelt the rest of the path its own way."""
    line = re.search(rf"^{re.escape(_key(program))}=.*", text, re.M)
    entries = _ENTRY.findall(line[0]) if line else []
    ending = f"{plugin.parent.name}/{plugin.name}"
    return any(ending in entry and r"auto_load=\"1\"" in entry for entry in entries)


def with_plugin(text: str, program: str, plugin: Path) -> str:
    path = escape(plugin.as_posix(), {'"': "&quot;", "\\": "&#92;"}).encode("ascii", "xmlcharrefreplace").decode()
    entry = rf"  <Plugin name=\"Lithofield\" filename=\"{path}\" auto_load=\"1\" />\n"
    key = _key(program)
    if _SECTION not in text:
        text = _SECTION + "\n" + text
    if not re.search(rf"^{re.escape(key)}=", text, re.M):
        text = text.replace(_SECTION, f"{_SECTION}{key}={_EMPTY_LIST}\n", 1)

    def extended(line: re.Match[str]) -> str:
        others = _ENTRY.sub("", line[0]) if "</Plugins>" in line[0] else f"{key}={_EMPTY_LIST}"
        return others.replace("</Plugins>", entry + "</Plugins>", 1)

    return re.sub(rf"^{re.escape(key)}=.*", extended, text, flags=re.M)


def without_plugin(text: str, mark: str) -> str:
    """Without the entries whose path holds `mark`, and without a list, or a section, that held nothing else."""
    text = _ENTRY.sub(lambda entry: "" if mark in entry[0] else entry[0], text)
    text = re.sub(rf"^Local%3A.*={re.escape(_EMPTY_LIST)}\n", "", text, flags=re.M)
    return text.removeprefix(_SECTION + "\n")


def without_welcome(text: str) -> str:
    others = re.sub(rf"^{re.escape(_WELCOME)}=.*\n", "", text, flags=re.M)
    return f"[General]\n{_WELCOME}=false\n\n{others}"
