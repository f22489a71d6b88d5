"""Benchmarks of the filters that model surfaces."""

import json
import runpy
import sys
from pathlib import Path
from typing import Any

import numpy as np

from harness import HERE, lithofield, peer, run, show, write_table

BOX = {"AutomaticBounds": 0, "Bounds": [0, 10_000, 0, 10_000, -4000, 1000], "Resolution": [100, 100, 100]}


def height(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return 500 * np.sin(x / 900 + np.sin(y / 2500)) + 150 * np.cos(y / 1300)


def folded_layers(folder: Path, contacts: int, orientations: int) -> dict[str, Path]:
    """Three folded surfaces in a block 10 km wide."""
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 10_000, (2, contacts))
    surface = np.arange(contacts) % 3
    first = write_table(folder / "contacts.csv", x=x, y=y, z=height(x, y) - 700 * (surface + 1), surface=surface)
    x, y = random.uniform(0, 10_000, (2, orientations))
    normals = np.array([height(x - 0.5, y) - height(x + 0.5, y), height(x, y - 0.5) - height(x, y + 0.5), 0 * x + 1])
    gx, gy, gz = normals / np.linalg.norm(normals, axis=0)
    z = height(x, y) - random.uniform(500, 2300, orientations)
    return {"Contacts": first, "Orientations": write_table(folder / "dips.csv", x=x, y=y, z=z, gx=gx, gy=gy, gz=gz)}


def potential(folder: Path) -> None:
    """501 contacts + 730 orientations, solved, evaluated on 100^3 points and contoured"""
    inputs = folded_layers(folder, 501, 730)
    ours = lithofield("PotentialField", inputs, **BOX)
    show("Lithofield", ours)
    show("Lithofield, first Apply", {"seconds": ours["first"]})
    plain = lithofield("PotentialField", inputs, Inference="Off", **BOX)
    show("Lithofield, with Inference Off", plain, ours)
    show("Lithofield, with Uncertainty", lithofield("PotentialField", inputs, 1, ComputeUncertainty=1, **BOX), ours)
    result = peer("loopstructural_layers.py", "LoopStructural", *inputs.values())
    show(f"LoopStructural {result['version']}, default interpolator", result, ours)
    show("The same, against Inference Off", result, plain)
    result = peer("gempy_layers.py", "gempy", *inputs.values())
    show(f"GemPy {result['version']}, scaled from two small grids", result, ours)


def hinge_axes(folder: Path, count: int) -> Path:
    """Axes along the crests of `height`."""
    random = np.random.default_rng(1)
    y = random.uniform(0, 10_000, count)
    x = 900 * (np.pi / 2 + np.pi * random.integers(0, 3, count) - np.sin(y / 2500))
    tx = -900 / 2500 * np.cos(y / 2500)
    tz = height(x + tx / 2, y + 0.5) - height(x - tx / 2, y - 0.5)
    z = height(x, y) - random.uniform(500, 2300, count)
    return write_table(folder / "axes.csv", x=x, y=y, z=z, tx=tx, ty=np.ones(count), tz=tz)


def convolution(folder: Path) -> None:
    """501 contacts + 730 orientations + 42 axes on 100^3 points"""
    inputs = {**folded_layers(folder, 501, 730), "FoldAxes": hinge_axes(folder, 42)}
    plain = lithofield("PotentialField", inputs, **BOX)
    show("Potential Field", plain)
    varying = lithofield("ConvolutionAnisotropy", inputs, 3, **BOX)
    show(f"Convolution Anisotropy, {varying['seconds'] / plain['seconds']:.1f} times as long", varying)


def folds(folder: Path) -> None:
    """the error of each method on sparse folds, turned, enlarged and at map coordinates"""
    samples = runpy.run_path(str(HERE.parent / "sample_states" / "folds.py"))
    for name, fold in samples["FOLDS"].items():
        errors = samples["method_errors"](fold.moved(37, 200, (5e5, 7e6, -300)))
        print(f"  {name:<12}", *(f"{method} {error:.3f}" for method, error in errors.items()), sep="  ", flush=True)


def _perth() -> tuple[dict[str, Path], dict[str, Any]]:
    """Its inputs, or none if the data are absent, and its settings."""
    models = runpy.run_path(str(HERE.parent / "tests" / "real_data" / "real_models.py"))["REAL_MODELS"]
    *files, bounds, column = models["perth"]
    paths = [HERE.parents[1] / "shared" / "data" / name for name in files]
    if not paths[0].exists():
        print("  Skipped: it needs ../shared/data/gempy_perth.")
        paths = []
    return dict(zip(("Contacts", "Orientations"), paths)), {**BOX, "Bounds": bounds, "ColumnText": column}


def section(folder: Path) -> None:
    """a section with a bend, faults and contacts through Perth on 100^3 points, moved and drawn again"""
    inputs, settings = _perth()
    if inputs:
        job = json.dumps({"inputs": inputs, "properties": settings}, default=str)
        result = run(sys.executable, "-m", "lithofield_vtk", "pvbatch", HERE / "redraw_section.py", job)
        ours = {"seconds": result["section"]}
        show("Cross Section", ours)
        show("ParaView's Slice: one plane, and outlines alone", {"seconds": result["slice"]}, ours)


def perth(folder: Path) -> None:
    """the Perth basin, 8 units and 8 faults, on 100^3 points"""
    inputs, settings = _perth()
    if not inputs:
        return
    ours = lithofield("PotentialField", inputs, **settings)
    show("Lithofield, with surfaces", ours)
    show("Lithofield, with solids too", lithofield("PotentialField", inputs, 1, BuildSolids=1, **settings), ours)
    result = peer("gempy_perth.py", "gempy pandas", *inputs.values(), settings["ColumnText"], *settings["Bounds"])
    show(f"GemPy {result['version']}, no surfaces, scaled from two small grids", result, ours)
