"""Solids are cut tile by tile, and no seam may show."""

import numpy as np
import pytest

from faulted_worlds import MOVEMENTS, Wells
from lithofield.geometry.lattice import Lattice
from lithofield.meshing import solids
from lithofield.support.messages import Messages
from shells import assert_watertight, volumes_of


@pytest.mark.slow
@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("columns", [41, 44], ids=["fault on a seam", "fault within tiles"])
def test_tiles_give_the_solids_of_one_piece(columns, split, monkeypatch):
    lattice = Lattice((0, 0, -500), (1000, 1000, 0), (columns, 25, 26))
    rock = Wells(MOVEMENTS["scissor"], 0).model()._fitted.evaluate(lattice)
    in_tiles = solids.unit_solids(rock, lattice, Messages(), split)
    monkeypatch.setattr(solids, "TILE", 100)
    whole = solids.unit_solids(rock, lattice, Messages(), split)

    assert volumes_of(in_tiles).sum() == pytest.approx(1000 * 1000 * 500, rel=1e-12)
    assert volumes_of(in_tiles) == pytest.approx(volumes_of(whole), rel=1e-12)
    for shell, in_one_piece in zip(in_tiles, whole):
        assert_watertight(shell)
        assert shell.cells.shape == in_one_piece.cells.shape
        assert np.sort(shell.points, axis=0) == pytest.approx(np.sort(in_one_piece.points, axis=0))
