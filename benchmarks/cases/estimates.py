"""Benchmarks of kriging and simulation."""

import sys
from pathlib import Path

import numpy as np

import lithofield as lf
from harness import HERE, gstat, lithofield, peer, run, show, write_table

from .samples import scattered

MODEL = "0.1 nugget + 0.9 spherical(300)"
BOX = {"Bounds": [0, 1000] * 3, "Resolution": [50] * 3, "ModelText": MODEL}


def kriging(folder: Path) -> None:
    """estimate, variance and leave-one-out errors in 3D, on 50^3 points"""
    few, many = scattered(folder, 1000), scattered(folder, 20_000)
    ours = lithofield("Kriging", {"Input": few}, 3, Neighborhood="All", AutomaticBounds=0, **BOX)
    show("Lithofield, all of 1,000 samples", ours)
    result = peer("geone_grid.py", "geone", "kriging", few)
    show(f"geone {result['version']}", result, ours)
    ours = lithofield("Kriging", {"Input": many}, Neighborhood="Nearest", AutomaticBounds=0, **BOX)
    show("Lithofield, the nearest 32 of 20,000 samples", ours)
    result = gstat("gstat_kriging.R", many)
    show(f"gstat {result['version']}", result, ours)


def simulation(folder: Path) -> None:
    """one realization in 3D"""
    samples, box = scattered(folder, 1000), {**BOX, "AutomaticBounds": 0, "Transform": "None"}
    ours = lithofield("Simulation", {"Input": samples}, Method="Sequential", Neighbors=24, **box)
    show("Lithofield, sequential, 24 neighbours, 50^3, 1,000 samples", ours)
    result = peer("geone_grid.py", "geone", "simulation", samples)
    show(f"geone {result['version']}", result, ours)
    field = {**BOX, "Resolution": [100] * 3, "ModelText": "spherical(300)"}
    ours = lithofield("RandomField", {}, Method="Turning Bands", Bands=100, **field)
    show("Lithofield, 100 turning bands, 100^3", ours)
    result = peer("gstlearn_bands.py", "gstlearn")
    show(f"gstlearn {result['version']}", result, ours)


def resource(folder: Path) -> None:
    """from Babbitt's three tables to a million blocks in two domains, their swaths and their tonnes"""
    tables = HERE.parents[1] / "shared" / "data" / "babbitt"
    if not tables.exists():
        print("  It needs ../shared/data/babbitt.")
        return
    show(
        "Lithofield, with the variograms",
        run(sys.executable, "-m", "lithofield_vtk", "pvbatch", HERE / "babbitt.py", tables),
    )


def _hold_outs() -> dict[str, list[tuple[np.ndarray, np.ndarray]]]:
    """Training and test rows of x, y and value."""
    random, data, cases = np.random.default_rng(0), HERE.parents[1] / "shared" / "data", {}
    if data.exists():
        meuse = np.genfromtxt(data / "meuse" / "meuse.csv", delimiter=",", names=True)
        folds = [random.permutation(155) % 5 == fold for _ in range(4) for fold in range(5)]
        for name, values in [("Meuse, zinc", meuse["zinc"]), ("Meuse, log zinc", np.log(meuse["zinc"]))]:
            rows = np.column_stack([meuse["x"], meuse["y"], values])
            cases[name] = [(rows[~fold], rows[fold]) for fold in folds]
        y, x = np.mgrid[0.5:50, 0.5:50].reshape(2, -1)
        truth = np.column_stack([x, y, np.loadtxt(data / "gslib_cluster" / "true.dat", skiprows=4)[:, 0]])
        cases["Geo-EAS clustered set"] = [
            (np.loadtxt(data / "gslib_cluster" / "cluster.dat", skiprows=7)[:, :3], truth)
        ]
    for text in [
        "0.2 nugget + spherical(30)",
        "exponential(40)",
        "0.05 nugget + matern(30)",
        "0.1 nugget + spherical(60, 20, azimuth=30)",
    ]:
        points = random.uniform(0, 100, (800, 2))
        fields = lf.simulate(points, None, lf.parse_model(text), lf.SimulationOptions(method="lu"))
        cases[text] = [tuple(np.split(np.column_stack([points, fields(k).values]), [200])) for k in range(10)]
    return cases


def accuracy(folder: Path) -> None:
    """RMS hold-out error with default settings, beside gstat's automatic fit"""
    for name, splits in _hold_outs().items():
        errors = [
            lf.fit_kriging(lf.Samples(a[:, :2], {"v": a[:, 2]})).estimate(b[:, :2]).values[:, 0] - b[:, 2]
            for a, b in splits
        ]
        rows = np.vstack(
            [np.c_[part, [[k, test]] * len(part)] for k, split in enumerate(splits) for test, part in enumerate(split)]
        )
        theirs = gstat(
            "gstat_hold_out.R",
            write_table(folder / "splits.csv", **dict(zip(("x", "y", "v", "split", "test"), rows.T))),
        )["rms"]
        ours = np.sqrt(np.mean(np.concatenate(errors) ** 2))
        print(f"  {name:<46}Lithofield {ours:<10.4g}gstat {theirs:<10.4g}ratio {ours / theirs:.3f}", flush=True)
