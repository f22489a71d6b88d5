"""What the other data say of each hole, and the holes and picks that they cannot explain.

It comes in closed form from each tile's factorisation (Dubrule, 1983).

Each gets a variance of its own, so it bends neither its neighbours nor what is learned of the layers.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...selection.splits import middles_of
from ...solver.system import groups_by_size
from ...support.arrays import Bools, Floats, Ints
from ...support.work import in_chunks
from .kriging import PileKriging, TiledKriging
from .relief import PileRelief
from .rows import PileRows

# In standard deviations: a hole that is off as a whole, and a single pick.
_OFF_AS_A_WHOLE = 4.0
_WILD = 6.0
# A wrong hole makes about this many neighbours look wrong too.
_NEIGHBOURS = 6
_MEDIAN_OF_A_NORMAL = 0.6745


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
    for members in groups_by_size(groups):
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


def doubt_outliers(rows: PileRows, places: Floats, hidden: Hidden, least: float) -> PileRows:
    """The rows, with a variance for each new hole or pick that stands out by at least the length `least`.

    Gross errors swell the variances that were learned with them, so they are judged against the usual error.
    """
    is_free = rows.is_pick & ~is_doubted(rows)
    of_holes = _standing_out(hidden.shifts, hidden.shift_variances, is_free & _has_more_picks(rows), least)
    of_picks = _standing_out(hidden.lone_errors, hidden.lone_variances, is_free, least)

    holes = np.unique(rows.holes, return_inverse=True)[1]
    worst_pick, as_a_whole = np.zeros((2, holes.max() + 1))
    np.maximum.at(worst_pick, holes, of_picks / _WILD)
    np.maximum.at(as_a_whole, holes, of_holes / _OFF_AS_A_WHOLE)
    worst = np.maximum(worst_pick, as_a_whole)
    middles = middles_of(places, holes)
    near = cKDTree(middles).query(middles, k=min(_NEIGHBOURS + 1, len(middles)))[1]
    is_chosen = ((worst > 1) & (worst >= worst[near].max(axis=1)))[holes]

    # Of the two explanations, the one that accounts for more of the hole's misfit.
    by_shift = np.nan_to_num(hidden.shifts**2 / hidden.shift_variances) * (of_holes > 0)
    by_pick = np.nan_to_num(hidden.lone_errors**2 / hidden.lone_variances) * (of_picks > 0)
    best_shift, best_pick = np.zeros((2, len(worst)))
    np.maximum.at(best_shift, holes, by_shift)
    np.maximum.at(best_pick, holes, by_pick)
    is_shifted = is_chosen & (best_shift >= best_pick)[holes] & ~rows.is_slope
    is_wild = is_chosen & ~is_shifted & (by_pick == best_pick[holes]) & is_free
    return replace(
        rows,
        shared_noise=np.where(is_shifted, np.nan_to_num(hidden.shifts) ** 2, rows.shared_noise),
        doubt=np.where(is_wild, np.nan_to_num(hidden.lone_errors) ** 2, rows.doubt),
    )


def confirm_doubts(rows: PileRows, hidden: Hidden) -> PileRows:
    """The rows, doubted only if they are still far off, now that the layers are learned without them."""

    def is_off(errors: Floats, variances: Floats, own: Floats, deviations: float) -> Bools:
        return np.nan_to_num(errors**2 - deviations**2 * (variances - own)) > 0

    is_shifted = is_off(hidden.shifts, hidden.shift_variances, rows.shared_noise, _OFF_AS_A_WHOLE)
    is_wild = is_off(hidden.lone_errors, hidden.lone_variances, rows.doubt, _WILD)
    return replace(rows, shared_noise=rows.shared_noise * is_shifted, doubt=rows.doubt * is_wild)


def is_doubted(rows: PileRows) -> Bools:
    return (rows.shared_noise > 0) | (rows.doubt > 0)


def _has_more_picks(rows: PileRows) -> Bools:
    return np.bincount(rows.holes, rows.is_pick)[rows.holes] > 1


def _standing_out(errors: Floats, variances: Floats, among: Bools, least: float) -> Floats:
    """In standard deviations, and 0 for the rows that are not `among` those asked about."""
    among = among & np.isfinite(errors)
    scores = np.where(among, np.abs(errors) / np.sqrt(variances), 0.0)
    usual = np.median(scores[among]) / _MEDIAN_OF_A_NORMAL if among.any() else 1.0
    return np.where(np.abs(np.nan_to_num(errors)) > least, scores / np.clip(usual, 1e-9, 1.0), 0.0)
