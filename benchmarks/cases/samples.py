"""Benchmarks of the filters that work on samples."""

from pathlib import Path

import numpy as np

from harness import gstat, lithofield, show, write_table


def scattered(folder: Path, count: int) -> Path:
    """A sum of random waves, plus noise, in a cube of side 1000."""
    random = np.random.default_rng(0)
    points = random.uniform(0, 1000, (count, 3))
    waves = (np.cos(points @ random.normal(0, 0.012, 3) + random.uniform(0, 7)) for _ in range(60))
    values = sum(waves) / 30**0.5 + 0.3 * random.normal(size=count)
    return write_table(folder / f"{count}.csv", **dict(zip("xyz", points.T)), v=values)


def variogram(folder: Path) -> None:
    """20,000 points in 3D, 15 lags to half the diagonal; then a million points"""
    samples, width = scattered(folder, 20_000), 1000 * 3**0.5 / 30
    for label, azimuths in [("all directions together", []), ("four directions", [0, 45, 90, 135])]:
        directions = [angle for azimuth in azimuths for angle in (azimuth, 0)]
        ours = lithofield("Variogram", {"Input": samples}, LagWidth=width, Directions=directions, FitModel=0)
        show(f"Lithofield, {label}, with the map", ours)
        result = gstat("gstat_variogram.R", samples, width, *azimuths)
        show(f"gstat {result['version']}, {label}", result, ours)
    show("Lithofield, with the default fit", lithofield("Variogram", {"Input": samples}, 3, LagWidth=width))
    show("Lithofield, a million points, all defaults", lithofield("Variogram", {"Input": scattered(folder, 10**6)}, 1))


def reading(folder: Path) -> None:
    """a file of a million rows and seven columns, one of them text"""
    random = np.random.default_rng(0)
    rows = [
        f"DH{k // 200},{x:.2f},{y:.2f},{z:.2f},{a:.3f},{b:.3f},{c:.3f}"
        for k, (x, y, z, a, b, c) in enumerate(random.uniform(0, [5e5, 7e6, 900, 9, 9, 9], (10**6, 6)).tolist())
    ]
    text, path = "\n".join(["hole,x,y,z,cu,ni,s", *rows]), folder / "million.csv"
    for label, content in [
        ("semicolons and decimal commas", text.replace(",", ";").replace(".", ",")),
        ("commas", text),
    ]:
        path.write_text(content)
        ours = lithofield("GeologyTableReader", {}, 3, FileName=str(path))
        show(f"Lithofield, {label}", ours)
    show("ParaView's CSV reader, commas", lithofield("CSVReader", {}, 1, FileName=[str(path)]), ours)
