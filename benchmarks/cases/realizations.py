"""Benchmarks of simulated geological models."""

from pathlib import Path

import numpy as np

import ensembles
import real_maps
import worlds
from harness import HERE, lithofield, show
from lithofield import fit_model

from .surfaces import BOX, folded_layers


def realizations(folder: Path) -> None:
    """100 realizations of 501 contacts + 730 orientations on 64^3 points"""
    inputs, settings = folded_layers(folder, 501, 730), {**BOX, "Resolution": [64] * 3}
    ours = lithofield("PotentialField", inputs, **settings)
    show("The best estimate alone", ours)
    for count in (10, 100):
        show(
            f"With {count} realizations", lithofield("PotentialField", inputs, 1, Realizations=count, **settings), ours
        )


def calibration(folder: Path) -> None:
    """how often the truth lies within the bands of realizations"""
    if (HERE.parents[1] / "shared").exists():
        data, hidden = real_maps.claudius()
        wide, narrow = ensembles.shares_in_bands(fit_model(data), hidden, 200)
        print(f"  Claudius A to C: {wide:.0%} of hidden picks in the 90% band, and {narrow:.0%} in the 50% band")
    kinds = {
        "36 exact holes": worlds.drilled,
        "36 holes, with picks 2 m astray": lambda world, seed: worlds.drilled(world, seed, noise=2.0),
    }
    for label, sampled in kinds.items():
        cases = [(make(seed), seed) for seed, make in enumerate(3 * ensembles.WORLDS)]
        held = np.concatenate([ensembles.volumes_in_band(world, sampled(world, seed), 50) for world, seed in cases])
        print(f"  {label}: {held.mean():.0%} of {len(held)} true volumes between P10 and P90", flush=True)
