"""Run as ParaView starts, once Lithofield is installed. The installer copies it to the site folder of its Python.

It imports nothing of Lithofield, so that a start which does not use it costs nothing, and a lost folder can be named.
"""

import os
import sys
from importlib import import_module
from types import SimpleNamespace


def running_program() -> str:
    """The file that this process runs. `sys.executable` names one that does not exist, and that ParaViews may share."""
    if sys.platform == "win32":
        import _winapi

        return _winapi.GetModuleFileName(0)
    if sys.platform == "darwin":
        import ctypes

        path = ctypes.create_string_buffer(4096)
        ctypes.CDLL(None)._NSGetExecutablePath(path, ctypes.byref(ctypes.c_uint32(len(path))))  # noqa: SLF001
        return os.path.realpath(os.fsdecode(path.value))
    return os.path.realpath("/proc/self/exe")


def in_python(programs: list[str], folder: str, gateway: str, samples: str) -> None:
    """Called from a `.pth` file, which every Python of this version reads. `programs` are the folders of ours."""
    place, name = os.path.split(os.path.normcase(running_program()))
    is_ours = place in map(os.path.normcase, programs) and name.startswith(("pv", "paraview"))
    if is_ours and _find(folder, gateway, samples):
        import_module(gateway).load_with_simple()


def in_gui(folder: str, gateway: str, samples: str) -> SimpleNamespace:
    """Called from the plugin that the GUI lists. The filters join the menus only if the gateway can answer for them."""
    xml = "<ServerManagerConfiguration/>"
    if _find(folder, gateway, samples):
        import_module(gateway).use_our_packages()
        with open(os.path.join(folder, "plugin", "Lithofield.xml"), encoding="utf-8") as file:
            xml = file.read()
    # ParaView takes a plugin's XML from any of its objects with this attribute, which its own decorators set.
    return SimpleNamespace(_pvsm_proxy_xml=xml)


def _find(folder: str, gateway: str, samples: str) -> bool:
    """Make the gateway importable, unless the launcher has brought a copy of its own."""
    if os.environ.get("LITHOFIELD_LAUNCHED"):
        return False
    plugin = os.path.join(folder, "plugin")
    needed = [os.path.join(plugin, "Lithofield.xml"), os.path.join(plugin, "python", f"{gateway}.py")]
    if not all(map(os.path.isfile, needed)):
        print(f"Lithofield's files are gone from {folder}. Run: lithofield doctor", file=sys.stderr)
        return False
    sys.path.append(os.path.join(plugin, "python"))
    os.environ.setdefault("LITHOFIELD_SAMPLES", samples)
    return True
