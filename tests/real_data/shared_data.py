"""Real data and trusted answers, read in place from the folder beside the checkout."""

import os
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        # Benchmarks read the same data, and have no pytest.
        import pytest

        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs ../shared/{relative}")
    return path


def columns(relative, delimiter=","):
    return np.genfromtxt(shared(relative), delimiter=delimiter, names=True, dtype=None, encoding="utf-8")


def stacked(table, names):
    return np.column_stack([table[name] for name in names.split()]).astype(float)
