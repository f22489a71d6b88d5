"""Checks on meshes."""

import numpy as np


def assert_watertight(shell):
    """Every edge is used once in each direction, so the shell is closed, manifold and consistently oriented."""
    edges = np.stack([shell.cells, np.roll(shell.cells, 1, axis=1)], axis=-1).reshape(-1, 2)
    forward, backward = (np.sort(a * len(shell.points) + b) for a, b in (edges.T, edges.T[::-1]))
    assert (forward == backward).all()
    assert (np.diff(forward) > 0).all()


def volumes_of(solids):
    return np.array([solid.volume for solid in solids])
