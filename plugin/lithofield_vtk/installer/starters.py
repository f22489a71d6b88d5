"""The files, in the site folder of ParaView's Python, that make an ordinary start of ParaView find the plugin."""

from pathlib import Path

from ..environment import GATEWAY
from .dependencies import version_of
from .finding import program_in, samples_folder, script_for_paraview
from .runtime import Runtime

# Every Python of ParaView's version reads the `.pth` file, and this lets the others pass over it at no cost.
_MAY_BE_PARAVIEW = "os.path.basename(sys.executable or '').lower().startswith(('pv', 'paraview', 'vtk'))"


def start_file(runtime: Runtime) -> Path:
    """The scripts that it runs are in a folder of the same name, without the extension."""
    return Path(runtime.probed.site) / f"lithofield-{runtime.folder.name}.pth"


def starts_folder(starter: Path, folder: Path) -> bool:
    script = starter.with_suffix("") / "start.py"
    return script.is_file() and ascii(str(folder)) in script.read_text()


def gui_programs(runtime: Runtime) -> list[Path]:
    """The real files. Kitware's Linux packages start the GUI through a wrapper, and users may add their own."""
    places = (runtime.pvpython, Path(runtime.probed.program))
    found = (program_in(place, name) for place in places for name in ("paraview", "paraview-real"))
    return sorted({program.resolve() for program in found if program})


def gui_plugin(runtime: Runtime) -> Path:
    """What the GUI lists. A script can check the installation first, but 5.11 cannot load one with Python 3.11."""
    if version_of(runtime.probed.paraview) < (5, 12):
        return runtime.plugin
    return start_file(runtime).with_suffix("") / "Lithofield.py"


def write_starters(runtime: Runtime) -> None:
    programs = sorted({str(program.parent) for program in (Path(runtime.probed.program), *gui_programs(runtime))})
    arguments = (programs, str(runtime.folder), GATEWAY, str(samples_folder()))
    source = script_for_paraview("startup.py").read_text(encoding="ascii")
    scripts = start_file(runtime).with_suffix("")
    scripts.mkdir(exist_ok=True)
    (scripts / "Lithofield.py").write_text(f"{source}\n\nfilters = in_gui{arguments[1:]!a}\n")
    (scripts / "start.py").write_text(f"{source}\n\nin_python{arguments!a}\n")
    script = ascii(str(scripts / "start.py"))
    run = f"os.path.isfile({script}) and exec(open({script}).read(), {{}})"
    start_file(runtime).write_text(f"import os, sys; {_MAY_BE_PARAVIEW} and {run}\n")
