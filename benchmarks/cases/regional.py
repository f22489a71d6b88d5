"""Benchmarks at the size of real surveys."""

import os
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from harness import HERE, Result, lithofield, peer, show, write_table

from .surfaces import BOX, folded_layers, height, hinge_axes


def regional(folder: Path) -> None:
    """2,248 contacts + 2,533 orientations + 2,339 fold axes, exactly, on 100^3 points"""
    inputs = {**folded_layers(folder, 2248, 2533), "FoldAxes": hinge_axes(folder, 2339)}
    show("Potential Field", lithofield("PotentialField", inputs, 1, **BOX))
    show("Convolution Anisotropy", lithofield("ConvolutionAnisotropy", inputs, 1, **BOX))


def _show_subset(label: str, result: Result) -> None:
    show(label, result)
    print(*(f"    {text}" for text in result["messages"] if text.startswith(("Fitted", "Warning"))), sep="\n")


def dense(folder: Path) -> None:
    """every pick within 2 m, on 64^3 points"""
    picks = [HERE.parents[1] / "shared" / "data" / "claudius" / f"{name}Points.csv" for name in "ABC"]
    if picks[0].exists():
        _show_subset(
            "Lithofield, 15,000 Claudius picks", lithofield("PotentialField", {"Contacts": picks}, 1, Tolerance=2)
        )
    x, y = np.random.default_rng(0).uniform(0, 10_000, (2, 200_000))
    contacts = write_table(folder / "dense.csv", x=x, y=y, z=height(x, y))
    ours = lithofield("PotentialField", {"Contacts": contacts}, 1, Tolerance=2)
    _show_subset("Lithofield, 200,000 contacts", ours)
    result = peer("ferreus_surface.py", "ferreus-rbf", contacts, 2)
    show(f"ferreus-rbf {result['version']}, largest misfit {result['misfit']:.2g}", result, ours)


def refinement(folder: Path) -> None:
    """501 contacts + 730 orientations, with surfaces at an effective 513^3"""
    settings = {**BOX, "Resolution": [65] * 3, "SurfaceRefinement": 3}
    show("Lithofield", lithofield("PotentialField", folded_layers(folder, 501, 730), 3, **settings))


def scaling(folder: Path) -> None:
    """501 contacts + 730 orientations on more points, and on more ranks"""
    inputs = folded_layers(folder, 501, 730)

    def timed(side: int, **more: Any) -> Result:
        return lithofield("PotentialField", inputs, 2, **{**BOX, "Resolution": [side] * 3, **more})

    show("1 million points", timed(100))
    show("10 million points", timed(216))
    with patch.dict(os.environ, dict.fromkeys(["NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")):
        two = timed(216, ranks=2)
        show("10 million points, two ranks of one thread", two)
        show("10 million points, one rank of one thread", timed(216), two)
