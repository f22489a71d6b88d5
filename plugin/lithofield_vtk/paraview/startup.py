"""Run as ParaView's Python starts, once Lithofield is installed. It loads the plugin with `paraview.simple`.

It imports nothing of Lithofield, so that a start which does not use it costs nothing.
"""

import os
import sys
from importlib import util
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class _WithPlugin:
    """An import hook that acts once, to load the plugin just after `paraview.simple`."""

    def __init__(self, plugin: str) -> None:
        self.plugin = plugin

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name != "paraview.simple":
            return None
        sys.meta_path.remove(self)
        spec: Any = util.find_spec(name)
        if spec is None:
            return None
        execute = spec.loader.exec_module

        def execute_and_load(module: ModuleType) -> None:
            execute(module)
            if (
                module.__name__ == name
                and module.servermanager.ActiveConnection
                and not hasattr(module, "PotentialField")
            ):
                module.LoadPlugin(self.plugin, remote=False, ns=vars(module))

        spec.loader.exec_module = execute_and_load
        return spec


def start(folder: str, executable: str, samples: str) -> None:
    """Another Python may read the same site folder, and must be left alone."""
    place, name = os.path.split(sys.executable)
    ours = sys.executable == executable or (
        place == os.path.dirname(executable) and name.lower().startswith(("pv", "paraview"))
    )
    if ours and not os.environ.get("LITHOFIELD_LAUNCHED"):
        sys.path[:0] = [os.path.join(folder, part) for part in ("packages", "dependencies")]
        os.environ.setdefault("LITHOFIELD_SAMPLES", samples)
        sys.meta_path.insert(0, _WithPlugin(os.path.join(folder, "plugin", "Lithofield.xml")))
