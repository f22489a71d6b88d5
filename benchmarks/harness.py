"""Runs each contender in a process of its own, and prints the comparison."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).resolve().parent
_PEERS = Path(sys.prefix) / "peers"

Result = dict[str, Any]


def run(*command: object) -> Result:
    """The JSON that a command prints after the word RESULT."""
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True)
    if done.returncode or "RESULT" not in done.stdout:
        sys.exit(f"{command} failed:\n{done.stdout}{done.stderr}")
    return dict(json.loads(done.stdout.rpartition("RESULT")[2].splitlines()[0]))


def lithofield(name: str, inputs: dict[str, Any], repeats: int = 5, ranks: int = 1, **properties: Any) -> Result:
    """Time a filter in pvbatch, from the tables in memory to all its outputs."""
    job = {"filter": name, "inputs": {port: list(map(str, np.atleast_1d(paths))) for port, paths in inputs.items()}}
    job |= {"repeats": repeats, "properties": properties}
    return run(
        sys.executable,
        "-m",
        "lithofield_vtk",
        "pvbatch",
        f"--ranks={ranks}",
        HERE / "in_paraview.py",
        json.dumps(job),
    )


def peer(script: str, packages: str, *arguments: object) -> Result:
    """Run a script of peers/ in an environment that is apart from the product's."""
    python = _PEERS / "bin" / "python"
    stamp = _PEERS / f"{packages}.stamp"
    if not stamp.exists():
        print(f"  Installing {packages} in {_PEERS}", flush=True)
        subprocess.run([sys.executable, "-m", "venv", _PEERS], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", *packages.split()], check=True, capture_output=True)
        stamp.touch()
    return run(python, HERE / "peers" / script, *arguments)


def gstat(script: str, *arguments: object) -> Result:
    return run("Rscript", HERE / "peers" / script, *arguments)


def write_table(path: Path, **columns: np.ndarray) -> Path:
    np.savetxt(path, np.column_stack(list(columns.values())), "%.12g", ",", header=",".join(columns), comments="")
    return path


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def show(label: str, result: Result, ours: Result | None = None) -> None:
    line = f"  {label:<58}{result['seconds']:>9.2f} s"
    if "megabytes" in result:
        line += f"  {result['megabytes']:.0f} MB"
    if ours is not None:
        line += f"  {result['seconds'] / ours['seconds']:.1f} times Lithofield's"
    print(line, flush=True)
