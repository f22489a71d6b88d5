"""Benchmarks of the sources of Convolution Anisotropy."""

import time
from pathlib import Path

import numpy as np

import curved
import folds
import lithofield as lf
import worlds

_SEEDS = range(4)
_METHODS = {
    "Potential Field": lf.PotentialOptions(),
    "First Pass": lf.ConvolutionOptions(source="first pass"),
    "Automatic": lf.ConvolutionOptions(),
    "Learned": lf.ConvolutionOptions(source="learned"),
}


def sources(folder: Path) -> None:
    """the sources of Convolution Anisotropy, on the thesis's vein, on sparse folds and on worlds with known units"""
    _vein(folder / "kriged_vein.png")
    for name, fold in folds.FOLDS.items():
        fold = fold.moved(37, 200, (5e5, 7e6, -300))
        found = {
            source: lf.fit_potential_field(fold.data(as_lines=False), lf.ConvolutionOptions(source=source))
            for source in ("automatic", "kriged directions", "learned")
        }
        errors = [f"{source} {folds.fold_error(fold, field):.3f}" for source, field in found.items()]
        print(f"  {name:<18}", *errors, sep="  ", flush=True)

    print(f"  Rock in the wrong unit, as the mean of {len(_SEEDS)} seeds. Every other seed has noise and dips.")
    seconds = [_world(name, make, is_map=False) for name, make in (curved.BELTS | worlds.WORLDS).items()]
    seconds += [_world(name, worlds.WORLDS[name], is_map=True) for name in ("folded", "buckled", "steep")]
    totals = dict(zip(_METHODS, np.sum(seconds, axis=0)))
    for method, other in (("Automatic", "First Pass"), ("Learned", "Potential Field")):
        print(f"  The fits by {method} take {totals[method] / totals[other]:.1f} times the CPU of those by {other}")


def _world(name: str, make, is_map: bool) -> np.ndarray:
    """Prints its row, and gives each method's seconds."""
    wrong, seconds = np.zeros((2, len(_METHODS)))
    for seed in _SEEDS:
        world, rough = make(seed), seed % 2
        if is_map:
            data = worlds.mapped(world, seed, noise=10 * rough, degrees=4 * rough)
        else:
            data = worlds.drilled(world, seed, side=7 if name in curved.BELTS else 6, dips=10 * rough, noise=2 * rough)
        for number, options in enumerate(_METHODS.values()):
            start = time.process_time()
            model = lf.fit_model(data, options, worlds.column_of(data))
            seconds[number] += time.process_time() - start
            wrong[number] += worlds.share_wrong(world, model, 600 if is_map else None) / len(_SEEDS)
    label = f"{name}, {'map' if is_map else 'holes'}"
    print(f"  {label:<18}", *(f"{method} {share:.2%}" for method, share in zip(_METHODS, wrong)), sep="  ", flush=True)
    return seconds


def _vein(picture: Path) -> None:
    from matplotlib.figure import Figure

    data = curved.elliptical_vein()
    methods = {
        "Potential Field": lf.PotentialOptions(),
        "Fold Axes": lf.ConvolutionOptions(source="fold axes"),
        "Kriged Directions": lf.ConvolutionOptions(source="kriged directions"),
    }
    points = curved.VEIN_MAP[:]
    x, y, true = (
        part.reshape(curved.VEIN_MAP.shape).squeeze() for part in (*points.T[:2], curved.outside_vein(points))
    )
    figure = Figure(figsize=(10, 3.6), layout="tight")
    for plot, (method, options) in zip(figure.subplots(1, 3), methods.items()):
        field = lf.fit_potential_field(data, options)
        overlap = curved.vein_overlap(field)
        print(f"  The elliptical vein's overlap with the truth, by {method}: {overlap:.2f}", flush=True)
        plot.contourf(x, y, field.potential(points).reshape(x.shape), [-np.inf, field.isovalues[0]], colors="#e8b04a")
        plot.contour(x, y, true, [0], colors="black", linewidths=0.8, linestyles="dashed")
        along = data.fold_axes.vectors[:, :2] / np.linalg.norm(data.fold_axes.vectors, axis=1, keepdims=True)
        plot.plot(*(data.fold_axes.points[:, :2] + np.multiply.outer([-0.3, 0.3], along)).transpose(2, 0, 1), "#1f5fa8")
        plot.plot(*data.contacts.points.T[:2], "ko", markersize=4)
        plot.set(title=f"{method}: overlap {overlap:.2f}", aspect="equal", xticks=[], yticks=[])
    figure.savefig(picture, dpi=100)
