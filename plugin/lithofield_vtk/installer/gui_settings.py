"""The list of plugins that ParaView's GUI loads, in its settings file. Every other byte there is left as it is."""

import os
import re
import sys
from pathlib import Path
from xml.sax.saxutils import escape

_SECTION = "[PluginsList]\n"
_EMPTY_LIST = r'"<?xml version=\"1.0\" ?>\n<Plugins>\n</Plugins>\n"'
_ENTRY = re.compile(r'  <Plugin name=\\"Lithofield\\"[^>]*/>\\n')


def settings_file(version: str, platform: str = sys.platform) -> Path:
    variable, usual = ("APPDATA", "AppData/Roaming") if platform == "win32" else ("XDG_CONFIG_HOME", ".config")
    return Path(os.environ.get(variable) or Path.home() / usual) / "ParaView" / f"ParaView{version}.ini"


def _key(program: str) -> str:
    """As Qt writes the name of a setting."""

    def code(found: re.Match[str]) -> str:
        return f"%{ord(found[0]):02X}" if ord(found[0]) < 256 else f"%U{ord(found[0]):04X}"

    return re.sub(r"[^A-Za-z0-9_.\\-]", code, "Local:" + program.replace("/", "\\"))


def lists_plugin(text: str) -> bool:
    return _ENTRY.search(text) is not None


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


def without_plugin(text: str) -> str:
    """Also without a list, or a section, that held nothing else."""
    text = re.sub(rf"^Local%3A.*={re.escape(_EMPTY_LIST)}\n", "", _ENTRY.sub("", text), flags=re.M)
    return text.removeprefix(_SECTION + "\n")
