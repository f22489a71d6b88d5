"""Benchmarks of ellipsoids that follow a model's normals, or are learned from the samples."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lithofield as lf
import valley
import winding
from harness import peer, rms
from lithofield_vtk.pyvista import kriging, potential_field
from shared_data import columns, shared, stacked

Trial = tuple[lf.Samples, NDArray, NDArray]
SEEDS = range(8)


def _score(trials: Iterable[Trial], **options: Any) -> tuple[float, float, int]:
    """The RMS error at all the hidden points, the CPU time, and how many times learning was kept."""
    errors, kept = [], 0
    start = time.process_time()
    for samples, points, truth in trials:
        fitted = lf.fit_kriging(samples, options=lf.KrigingOptions(**options))
        errors.append(fitted.estimate(points).values[:, 0] - truth)
        kept += any("anisotropy is kept" in text for text in fitted.messages)
    return rms(np.concatenate(errors)), time.process_time() - start, kept


def _compare(label: str, trials: list[Trial], **options: Any) -> None:
    plain, plain_time, _ = _score(trials)
    error, seconds, kept = _score(trials, local_anisotropy=True, **options)
    print(
        f"  {label:<44}{error:.3f} against {plain:.3f}: {error / plain:.3f} of it, kept in {kept} of {len(trials)}, "
        f"{seconds / plain_time:.1f} times the time",
        flush=True,
    )


def _gradient() -> None:
    case = "cases/ore/gradient_as_long_axis"
    truth = columns(f"{case}/truth.csv")
    points = stacked(truth, "x y z")
    bounds = np.column_stack([points.min(axis=0) - 20, points.max(axis=0) + 20]).ravel()
    grid = potential_field(
        shared(f"{case}/contacts.csv"), compute_gradient=True, bounds=bounds, progress_bar=False
    ).grid
    for text in ("1 exponential(150)", ""):
        found = []
        for each in (grid, None):
            estimate = kriging(shared(f"{case}/samples.csv"), None, each, points, model_text=text, progress_bar=False)
            found.append(rms(estimate.grid["Estimate"] - truth["zn"]))
        print(f"  A model's Gradient, {text or 'no model given':<24}{found[0]:.3f} against {found[1]:.3f} with no grid")


def learned(folder: Path) -> None:
    """RMS error at hidden points with a model's normals, or with learned ellipsoids, against the default's"""
    _gradient()
    _score([winding.scattered(winding.winding_map, 0, count=60)], local_anisotropy=True)
    for label, field, smoothness in [
        ("a winding field", winding.winding_map, 1.5),
        ("a rough winding field", winding.winding_map, 0.5),
        ("a round field", winding.round_map, 1.5),
        ("a rough round field", winding.round_map, 0.5),
    ]:
        _compare(f"500 samples of {label}", [winding.scattered(field, seed, smoothness=smoothness) for seed in SEEDS])
    _compare("64 holes through folded beds", [winding.drilled(seed) for seed in range(4)])

    trials = [*valley.splits(0), *valley.splits(1)]
    line = valley.centre_line()
    _compare("Oise, in hidden blocks of 2 km", trials)
    _compare("Oise, with the centre line", trials, trends=[line])
    print(f"  {'Oise, the line alone, ratio fitted':<44}{_score(trials, trends=[line], anisotropy_ratio=0)[0]:.3f}")
    _beside_gstlearn(folder, trials[: valley.PARTS], line)


def _beside_gstlearn(folder: Path, trials: list[Trial], line: NDArray) -> None:
    """On one split only, since gstlearn is slow here."""
    rows = {}
    for number, (samples, points, truth) in enumerate(trials):
        # gstlearn needs repeated locations merged.
        places, owners = np.unique(samples.points[:, :2], axis=0, return_inverse=True)
        means = np.bincount(owners.ravel(), samples.values["thickness"]) / np.bincount(owners.ravel())
        rows |= {
            f"known{number}": np.column_stack([places, means]),
            f"hidden{number}": np.column_stack([points, truth]),
        }
    np.savez(folder / "valley.npz", line=line, count=len(trials), **rows)
    result = peer("gstlearn_valley.py", "gstlearn", folder / "valley.npz")
    ours = _score(trials, local_anisotropy=True, trends=[line])[0]
    print(f"  {'Oise, with the centre line, on one split':<44}{ours:.3f} against {result['error']:.3f}", end=" ")
    print(f"by gstlearn {result['version']}")
