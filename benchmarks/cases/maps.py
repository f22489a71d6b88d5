"""Rough, real and teaching maps: how right the rock below them is, beside LoopStructural given the thicknesses."""

import time
from pathlib import Path

import numpy as np

import hamersley
import map_cases
import rough_maps
import textbook
from harness import HERE

from .geology import SEEDS, mapped_worlds, row, shares_wrong, turner

_CASES = ("dips_overruled", "planar_beds_bend", "thickness_doubled", "mislabelled_contact", "overturned_fold", "lens")
_SETTINGS = ({}, {"inference": "Off"})


def _rough_maps(folder: Path) -> None:
    for name, make in rough_maps.ROUGH_MAPS.items():
        surveys = [rough_maps.surveyed(make(seed), seed) for seed in SEEDS]
        shares = [shares_wrong(folder, each.world, each.data, [each.world.depth]) for each in surveys]
        row(f"{name}, a rough map with 14 dips: rock in the wrong unit", ".1%", *np.mean(shares, axis=0)[0])


def _hamersley() -> None:
    hamersley.ground()
    start = time.perf_counter()
    model = hamersley.hamersley_model()
    row("Hamersley: seconds from its four files to surfaces", ".0f", time.perf_counter() - start)
    row("Hamersley: ground in its mapped unit", ".1%", hamersley.share_in_mapped_unit(model))
    ours, nearest = np.mean([hamersley.hidden_scores(dealing, resolution=8) for dealing in range(4)], axis=0)
    row("Hamersley: the same in a hidden quarter", ".1%", ours)
    row("  by the nearest polygon", ".1%", nearest)


def maps(folder: Path) -> None:
    """errors below maps; worlds are the mean of three seeds, and real maps of four splits"""
    print(f"  {'':<58}", *(f"{name:>14}" for name in ("Lithofield", "Inference Off", "LoopStructural")))
    _rough_maps(folder)
    mapped_worlds(folder)
    if not (HERE.parents[1] / "shared" / "maps").exists():
        print("  Real data are skipped: they need ../shared.")
        return
    for case in _CASES:
        shares = [map_cases.share_right(map_cases.map_model(case, **each), case) for each in _SETTINGS]
        row(f"{case}: rock in the wrong unit", ".1%", *(1 - share for share in shares))
    for name in textbook.MAPS:
        misses = [textbook.miss_of_model(name, from_contours=True, **each) for each in _SETTINGS]
        row(f"Teaching map {name}, from its contours: median miss, m", ".1f", *misses)
    turner(folder)
    _hamersley()
