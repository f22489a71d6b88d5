"""Benchmarks of kriging along the beds of a model."""

import time
from pathlib import Path

import numpy as np

import lithofield as lf
from folded_grades import BOX, FoldedGrades
from harness import gstat, rms, write_table
from shared_data import shared

_WORLDS = 8
_SPLITS = 5
_COMPOSITE = 3.0
_ALL = "with the lens drawn from all the logs"
_LENSES = {"Tom West": "TSBF TSGF TSPF TSSX TSFM", "Tom East, west limb": "TELW TEMW"}


def layered(folder: Path) -> None:
    """kriging along a model's beds: in generated folds, and in the lenses of the Tom zone"""
    _folded_beds()
    _tom_zone(folder)


def _folded_beds() -> None:
    rows = []
    for seed in range(_WORLDS):
        world = FoldedGrades(seed)
        samples, targets, model = world.samples(), world.targets(), world.model()
        truth = world.grade(targets)
        best = lf.parse_model(f"0.04 nugget + exponential({world.along}, across={world.across})")
        row = []
        for given, layering in [(None, None), (None, model.layering(BOX)), (best, world.true_layering())]:
            start = time.process_time()
            kriging = lf.fit_kriging(samples, given, lf.KrigingOptions(layering=layering))
            row.append(rms(kriging.evaluate(targets)["Estimate"] - truth))
            kriging.evaluate(BOX)
            row.append(time.process_time() - start)
        rows.append(row)
    plain, plain_time, followed, followed_time, ideal, _ = np.mean(rows, axis=0)
    print(f"  36 holes through folded beds, mean of {_WORLDS} worlds. RMS error of the default: {plain:.3f}")
    print(f"    with Layering: {followed / plain:.2f} of that, in {followed_time / plain_time:.1f} times the time")
    print(f"    given the true beds and the true variogram: {ideal / plain:.2f} of that", flush=True)


def _lens(codes: str) -> dict[str, np.ndarray]:
    """Composites of the ore that has these codes."""
    folder = shared("surveys/tom_zone")
    tables = [folder / "assay.csv", folder / "interp.csv"]
    holes = lf.io.read_drillholes(folder / "collar.csv", folder / "survey.csv", tables, headers={"logged unit": "code"})
    rows = holes.composites(_COMPOSITE)
    kept = np.isin(rows["code"], codes.split()) & np.isfinite(rows["Zn_pct"])
    return {name: values[kept] for name, values in rows.items()}


def _walls(points: np.ndarray, holes: np.ndarray) -> dict[str, np.ndarray]:
    """Where each hole enters and leaves the ore. Holes come from both sides, so the lens's plane tells which wall."""
    pole = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][2]
    ends = []
    for hole in np.unique(holes):
        own = points[holes == hole]
        if len(own) > 1:
            ends.append(own[[0, -1]] if (own[0] - own[-1]) @ pole * pole[2] > 0 else own[[-1, 0]])
    x, y, z = np.reshape(ends, (-1, 3)).T
    return {"x": x, "y": y, "z": z, "surface": np.tile(["hanging wall", "footwall"], len(ends))}


def _layering(points: np.ndarray, holes: np.ndarray, box: lf.Lattice) -> lf.Layering:
    return lf.fit_model(lf.io.read_structural_data(_walls(points, holes))[0]).layering(box)


def _tom_zone(folder: Path) -> None:
    for name, codes in _LENSES.items():
        rows = _lens(codes)
        points, holes, zinc = rows["points"], rows["hole"], rows["Zn_pct"]
        names, numbers = np.unique(holes, return_inverse=True)
        split = np.random.default_rng(0).permutation(len(names))[numbers] % _SPLITS
        box = lf.Lattice(tuple(points.min(axis=0) - 10), tuple(points.max(axis=0) + 10), (64, 64, 64))
        estimates = {label: np.empty(len(zinc)) for label in ("the mean", "one ellipsoid", "with Layering", _ALL)}
        whole = _layering(points, holes, box)
        for hidden in np.arange(_SPLITS)[:, None] == split:
            # The lens is modelled without the hidden holes too.
            lens = _layering(points[~hidden], holes[~hidden], box)
            samples = lf.Samples(lf.Sites(points[~hidden], hole=holes[~hidden]), {"zinc": zinc[~hidden]})
            estimates["the mean"][hidden] = zinc[~hidden].mean()
            for label, layering in [("one ellipsoid", None), ("with Layering", lens), (_ALL, whole)]:
                kriging = lf.fit_kriging(samples, options=lf.KrigingOptions(layering=layering))
                estimates[label][hidden] = kriging.evaluate(points[hidden])["Estimate"]
        print(f"  {name}: zinc in {len(zinc):,} composites of {len(names)} holes, a fifth hidden at a time. RMS, in %:")
        for label, found in estimates.items():
            print(f"    {label:<46}{rms(found - zinc):.3f}", flush=True)
        table = write_table(folder / "tom.csv", **dict(zip("xyz", points.T)), v=zinc, split=split)
        best = gstat("gstat_ellipsoids.R", table)["rms"]
        print(f"    {'gstat, its best ellipsoid at the hidden holes':<46}{best:.3f}")
