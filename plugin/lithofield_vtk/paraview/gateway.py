"""How ParaView reaches the filters, even when the installation is broken.

From 5.13, ParaView crashes if a plugin's class cannot be made. So the XML names the classes of this module, which needs
nothing but Python and VTK, and gives a stand-in for a filter that cannot be imported. The installer copies it to
`plugin/python` in the folder that is kept for this ParaView.
"""

import os
import sys
from importlib import import_module, util
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakSet

_FOLDER = Path(__file__).parents[2]
_XML = _FOLDER / "plugin" / "Lithofield.xml"
_PATHS = [str(_FOLDER / "packages"), str(_FOLDER / "dependencies")]
_stand_ins: WeakSet[Any] = WeakSet()


class _OurPackagesFirst:
    """An import hook. A place on `sys.path` would not do, since ParaView puts its own folders in front later."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, _PATHS) if path is None else None
        # A folder such as `bin` would pass for a package with no origin.
        return spec if spec is not None and spec.origin else None


class _PluginAfterSimple:
    """An import hook that acts once, to load the plugin just after `paraview.simple`."""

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
            is_connected = module.__name__ == name and module.servermanager.ActiveConnection
            if is_connected and not hasattr(module, "PotentialField"):
                module.LoadPlugin(str(_XML), remote=False, ns=vars(module))

        spec.loader.exec_module = execute_and_load
        return spec


def use_our_packages() -> None:
    if _OurPackagesFirst not in sys.meta_path:
        sys.meta_path.insert(0, _OurPackagesFirst)
        sys.path.extend(path for path in _PATHS if path not in sys.path)


def load_with_simple() -> None:
    use_our_packages()
    sys.meta_path.insert(0, _PluginAfterSimple())


def __getattr__(name: str) -> Any:
    """The class of the filter of this name."""
    if name.startswith("_"):
        raise AttributeError(name)
    use_our_packages()
    try:
        import_module("lithofield_vtk.paraview.gui").start_if_in_gui()
        return getattr(import_module("lithofield_vtk.filters"), name)
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        problem = f"Lithofield cannot start ({cause}). To find out why, run: lithofield doctor"
        return lambda: _stand_in(name, problem)


def _stand_in(name: str, problem: str) -> Any:
    """An algorithm with the filter's ports, which takes any setting and gives empty outputs."""
    import textwrap
    from xml.etree import ElementTree

    from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase

    class StandIn(VTKPythonAlgorithmBase):
        def __getattr__(self, method: str) -> Any:
            if not method.startswith(("Set", "Add", "Clear", "List", "Write", "CanRead")):
                raise AttributeError(method)
            answer = {"List": [], "CanR": 1}.get(method[:4])
            return lambda *values: answer

        def GetMessages(self) -> str:
            return textwrap.fill(problem, 34)

        def FillInputPortInformation(self, port: int, info: Any) -> int:
            info.Set(self.INPUT_IS_OPTIONAL(), 1)
            info.Set(self.INPUT_IS_REPEATABLE(), 1)
            return 1

        def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
            return 1

    # A state makes many filters at once, and one message serves for all.
    if not _stand_ins:
        _report(problem)
    declared = ElementTree.parse(_XML).findall(f"ProxyGroup/*[@name='{name}']/*")
    tags = [element.tag for element in declared]
    stand_in = StandIn(nInputPorts=tags.count("InputProperty"), nOutputPorts=tags.count("OutputPort"))
    _stand_ins.add(stand_in)
    return stand_in


def _report(problem: str) -> None:
    from vtkmodules.vtkCommonCore import vtkOutputWindow

    vtkOutputWindow.GetInstance().DisplayErrorText(problem + "\n")
    if os.environ.get("LITHOFIELD_ERROR_FILE"):
        with open(os.environ["LITHOFIELD_ERROR_FILE"], "a", encoding="utf-8") as log:
            print(problem, file=log)
