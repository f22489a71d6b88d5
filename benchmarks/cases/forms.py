"""Form surfaces: how far a field from dips alone is from the true layering, or from dips that it never saw."""

import time
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

import lithofield as lf
from form_folds import OVERTURNED, PLUNGING, degrees_between, facing_up
from shared_data import shared

_SEEDS = range(5)
_FOLDS = 5
_METHODS = {"Potential Field": lf.PotentialOptions(), "Convolution Anisotropy": lf.ConvolutionOptions()}


def _misses(dips: lf.Orientations, points: np.ndarray, normals: np.ndarray) -> list[float]:
    """In degrees, of each method and then of the nearest dip."""
    data = lf.StructuralData(lf.Contacts([]), dips)
    predictions = [lf.fit_potential_field(data, options).gradient(points) for options in _METHODS.values()]
    predictions.append(dips.vectors[cKDTree(dips.points).query(points)[1]])
    return [degrees_between(each, normals).mean() for each in predictions]


def _row(label: str, misses: list[list[float]]) -> None:
    figures = zip([*_METHODS, "the nearest dip"], np.mean(misses, axis=0))
    print(f"{label}, in degrees: " + ", ".join(f"{name} {miss:.1f}" for name, miss in figures), flush=True)


def forms(folder: Path) -> None:
    """Form surfaces from 60 dips through known folds, and from the Gottesacker's dips with a fifth of them hidden."""
    for label, fold in (("A plunging fold from 60 dips", PLUNGING), ("An overturned fold, no way up", OVERTURNED)):
        for scatter in (0, 5):
            surveys = [fold.dips(60, seed, scatter) for seed in _SEEDS]
            readings = [lf.Orientations(points, facing_up(normals)) for points, normals in surveys]
            misses = [_misses(dips, *fold.dips(1000, seed=99)) for dips in readings]
            _row(f"{label}, with {scatter} degrees of noise", misses)

    dips = lf.io.read_orientations(shared("surveys/gottesacker/derived/dips.csv"))
    groups = [np.random.default_rng(seed).permutation(len(dips)) % _FOLDS for seed in range(2)]
    splits = [group == number for group in groups for number in range(_FOLDS)]
    misses = [_misses(dips.take(~hidden), dips.points[hidden], dips.vectors[hidden]) for hidden in splits]
    _row("Gottesacker, hidden dips", misses)
    start = time.process_time()
    model = lf.fit_model(lf.StructuralData(lf.Contacts([]), dips))
    print(f"Its own score, after {time.process_time() - start:.1f} s: {model.messages[0]}")
