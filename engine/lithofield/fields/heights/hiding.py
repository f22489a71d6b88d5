"""What the other data say of each hole. It comes in closed form from each tile's factorisation (Dubrule, 1983)."""

from dataclasses import dataclass

import numpy as np

from ...selection.splits import middles_of
from ...support.arrays import Floats, Ints
from ...support.work import in_chunks
from .kriging import PileKriging, TiledKriging
from .relief import PileRelief


@dataclass(frozen=True, eq=False)
class Hidden:
    """For each row, in units of potential. NaN where the drift cannot do without it."""

    # Its value less that predicted with its whole group hidden, and the variance of that.
    errors: Floats
    variances: Floats
    # The same with the row alone hidden.
    lone_errors: Floats
    lone_variances: Floats
    # How far the picks of its group are off as a whole, and the variance of that.
    shifts: Floats
    shift_variances: Floats


def solve_and_hide(kriging: TiledKriging, groups: Ints) -> tuple[PileRelief, Hidden]:
    """Rows with the same number in `groups` are hidden together."""
    groups = np.unique(groups, return_inverse=True)[1]
    homes = kriging.home_tiles(middles_of(kriging.places, groups))[groups]
    found = np.full((6, len(groups)), np.nan)
    solved = {}

    def solve(which: slice) -> None:
        tile = kriging.tiles[which.start]
        own = kriging.of_tile(tile)
        solved[which.start] = tile, own.parts()
        at_home = homes[tile.members] == which.start
        found[:, tile.members[at_home]] = _hidden_in(own, np.flatnonzero(at_home), groups[tile.members[at_home]])

    in_chunks("Solving", len(kriging.tiles), 1, solve)
    tiles = tuple(solved[number] for number in sorted(solved))
    return PileRelief(kriging.drift.attitude, kriging.prior.surface_count, tiles), Hidden(*found)


def _hidden_in(kriging: PileKriging, rows: Ints, groups: Ints) -> Floats:
    """The arrays of `Hidden` for some rows of one system."""
    found = np.full((6, len(rows)), np.nan)
    roots = kriging.system.precision_roots(rows)
    weights, is_pick = kriging.weights[rows], kriging.rows.is_pick[rows]
    # A surface that one hole alone has picked cannot be predicted there, but the hole's other picks can.
    unknown = kriging.drift.attitude.frame.diameter**2
    by_group = np.argsort(groups, kind="stable")
    sizes = np.bincount(groups)[groups[by_group]]
    for size in np.unique(sizes):
        members = by_group[sizes == size].reshape(-1, size)
        # The roots keep twice the digits that their products would.
        triangles = np.asarray(np.linalg.qr(roots[members].swapaxes(1, 2), mode="r"))
        directions, firmness, _ = np.linalg.svd(triangles.swapaxes(1, 2))
        inverses = (directions / (firmness[:, None] ** 2 + 1e-4 / unknown)) @ directions.swapaxes(1, 2)
        found[0, members] = np.einsum("nij,nj->ni", inverses, weights[members])
        found[1, members] = np.einsum("nii->ni", inverses)

        found[3, members] = 1 / ((roots[members] ** 2).sum(axis=2) + 1e-4 / unknown)
        found[2, members] = weights[members] * found[3, members]

        picks = is_pick[members].astype(float)
        of_shifts = 1 / ((np.einsum("ni,nij->nj", picks, roots[members]) ** 2).sum(axis=1) + 1e-4 / unknown)
        found[5, members] = of_shifts[:, None]
        found[4, members] = ((picks * weights[members]).sum(axis=1) * of_shifts)[:, None]
    return np.where(np.repeat(found[1::2] < unknown, 2, axis=0), found, np.nan)
