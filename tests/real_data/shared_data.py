"""Real data and trusted answers, read in place from the folder beside the checkout."""

import os
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
# conftest.py sets this for each test.
in_unmarked_test = False


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if path.exists() and not in_unmarked_test:
        return path
    # Benchmarks read the same data, and have no pytest.
    import pytest

    if in_unmarked_test:
        pytest.fail(f"A test that reads ../shared/{relative} needs @pytest.mark.real_data.")
    return (pytest.fail if os.environ.get("LITHOFIELD_REQUIRE_DATA") else pytest.skip)(f"needs ../shared/{relative}")


def columns(relative, delimiter=","):
    return np.genfromtxt(shared(relative), delimiter=delimiter, names=True, dtype=None, encoding="utf-8")


def stacked(table, names):
    return np.column_stack([table[name] for name in names.split()]).astype(float)
