"""The `lithofield` command."""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from .launch import run_batch, run_gui
from .runtime import Runtime, SetupError, samples_folder


def _demo(output: Path) -> int:
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SetupError(f"'{output}' cannot be made: {error.strerror}.") from None
    if Runtime.find() is not None:
        return run_batch([str(samples_folder() / "demo_paraview.py"), str(output)])
    print("ParaView was not found, so the model is built through pyvista, with no picture.", file=sys.stderr)
    return subprocess.call([sys.executable, str(samples_folder() / "demo_pyvista.py"), str(output)])


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="lithofield", description="Geological modelling in ParaView.")
    commands = parser.add_subparsers(dest="command", required=True)
    demo = commands.add_parser("demo", help="build a sample model, and write a picture, a grid and surfaces")
    demo.add_argument("--output", type=Path, default=Path("output"), metavar="DIR", help="default: output")
    commands.add_parser("paraview", help="open ParaView with the plugin; further arguments go to it", add_help=False)
    batch = commands.add_parser("pvbatch", help="run a script with the filters in paraview.simple")
    batch.add_argument("--ranks", type=int, default=1, metavar="N", help="the number of MPI processes")
    batch.add_argument("script", type=Path)
    batch.add_argument("arguments", nargs=argparse.REMAINDER, help="passed to the script")
    options, others = parser.parse_known_args(arguments)
    if others and options.command != "paraview":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        if options.command == "demo":
            return _demo(options.output)
        if options.command == "paraview":
            return run_gui(others)
        if not options.script.is_file():
            raise SetupError(f"There is no script '{options.script}'.")
        return run_batch([str(options.script), *options.arguments], max(options.ranks, 1))
    except SetupError as error:
        print(f"lithofield: {error}", file=sys.stderr)
        return 1
