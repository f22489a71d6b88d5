"""The `lithofield` command."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib import metadata, util
from pathlib import Path

from ..environment import PARAVIEW
from .doctor import doctor
from .finding import SetupError, samples_folder, script_for_paraview
from .installing import install, uninstall
from .launch import found_runtime, run_batch, run_gui
from .runtime import Runtime
from .states import relocate


def _demo(output: Path) -> int:
    output.mkdir(parents=True, exist_ok=True)
    if Runtime.find() is not None:
        return run_batch([str(samples_folder() / "demo_paraview.py"), str(output)])
    if util.find_spec("pyvista") is None:
        raise SetupError("ParaView was not found. Install it, give --paraview PATH, or install the pyvista extra.")
    print("ParaView was not found, so the model is built through pyvista, with no picture.", file=sys.stderr)
    return subprocess.call([sys.executable, str(samples_folder() / "demo_pyvista.py"), str(output)])


def _render(state: Path, output: Path, data: Path | None, replacements: list[str]) -> int:
    if not all("=" in each for each in replacements):
        raise SetupError("--replace takes NAME=FILE, such as contacts.csv=new/picks.csv.")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "state.pvsm"
        relocate(state, copy, data, dict(each.split("=", 1) for each in replacements))
        output.mkdir(parents=True, exist_ok=True)
        return run_batch([str(script_for_paraview("render_state.py")), str(copy), str(output)])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="lithofield", description="Geological modelling in ParaView.")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, help: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help, add_help=name != "paraview", allow_abbrev=False)
        added.add_argument("--paraview", metavar="PATH", help="ParaView's folder or program, if it is not found")
        return added

    for name, help in [
        ("install", "make an ordinary start of ParaView load the plugin"),
        ("uninstall", "undo install, for one ParaView if its path is given and else for all"),
        ("doctor", "check the installation, and say how to mend it"),
    ]:
        command(name, help).add_argument("path", nargs="?", metavar="PATH", help="the same as --paraview")
    command("paraview", "open ParaView with the plugin; further arguments go to it")
    batch = command("pvbatch", "run a script with the filters in paraview.simple")
    batch.add_argument("--ranks", type=int, default=1, metavar="N", help="the number of MPI processes")
    batch.add_argument("script", type=Path)
    batch.add_argument("arguments", nargs=argparse.REMAINDER, help="passed to the script")
    render = command("render", "save the pictures and the outputs of a saved state")
    render.add_argument("state", type=Path)
    render.add_argument("--data", type=Path, metavar="DIR", help="take files of the same names from this folder")
    render.add_argument("--replace", action="append", default=[], metavar="NAME=FILE", help="read FILE for NAME")
    for each in (render, command("demo", "build a sample model, and write a picture, a grid and surfaces")):
        each.add_argument("--output", type=Path, default=Path("output"), metavar="DIR", help="default: output")
    return parser


def _run(options: argparse.Namespace, others: list[str]) -> int:
    match options.command:
        case "install":
            install(found_runtime())
        case "uninstall":
            chosen = os.environ.get(PARAVIEW)
            uninstall(Path(chosen).expanduser() if chosen else None)
        case "doctor":
            return doctor()
        case "demo":
            return _demo(options.output)
        case "render":
            return _render(options.state, options.output, options.data, options.replace)
        case "paraview":
            return run_gui(others)
        case "pvbatch":
            if not options.script.is_file():
                raise SetupError(f"There is no script '{options.script}'.")
            return run_batch([str(options.script), *options.arguments], max(options.ranks, 1))
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    parser.add_argument("--version", action="version", version=metadata.version("lithofield"))
    options, others = parser.parse_known_args(arguments)
    if others and options.command != "paraview":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    chosen = options.paraview or getattr(options, "path", None)
    if chosen:
        os.environ[PARAVIEW] = chosen
    try:
        return _run(options, others)
    except (SetupError, OSError) as error:
        print(f"lithofield: {error}", file=sys.stderr)
        return 1
