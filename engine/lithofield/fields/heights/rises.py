"""Why a mapped pile does not collapse onto the ground, though that would fit every trace.

What was seen is where each trace lies on the map. The density of such a position carries the slope of the field across
the ground, and so how far a surface is from the ground at the next trace: its *rise*. The likelihood gains each rise's
logarithm. Near a rise s, that is the same as a measurement of 2 s with a deviation of s.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.structural import Orientations
from ...selection.splits import steady_places
from ...support.arrays import Floats, Ints, dot_rows, unit_vectors
from ...support.records import spread_subset
from ..base.steps import Steps
from .attitude import Attitude
from .rows import PileRows

_MOST = 120
# A rise is taken to be at least this share of the usual one, or it would hold a thin bed where it is.
_LEAST_SHARE = 0.2
_LEAST_VOTES = 0.01
# While the variances are still moving, the energy may be this many times too small.
_LEEWAY = 1.5


def first_rises(picks: PileRows, dips: Orientations, attitude: Attitude, steps: Steps | None) -> PileRows:
    """Rows at the far ends of chords from trace to trace, for the surfaces at their near ends.

    The first guess at a rise is a geologist's: the width of the outcrop, times the sine of the nearest dip.
    """
    starts, ends, votes = _chords(picks)
    rows = PileRows.reading(picks.functionals[ends], picks.sheets[starts], attitude, steps)
    if len(rows) == 0:
        return rows
    signs = np.sign(picks.positions[starts] - picks.positions[ends])

    normals = np.tile(attitude.normal, (len(starts), 1))
    if len(dips):
        normals = unit_vectors(dips.vectors)[cKDTree(dips.points).query(picks.points[starts])[1]]
    thicknesses = np.abs(dot_rows(picks.points[ends] - picks.points[starts], normals))
    limits = replace(rows, signs=signs, votes=votes, holes=picks.holes[starts])
    return _standing_in(limits, thicknesses, attitude.frame.slack)


def _chords(picks: PileRows) -> tuple[Ints, Ints, Floats]:
    """Vertices from all over, the nearest of another surface to each, and the votes that each stands for."""
    places = steady_places(picks.points)
    traced = np.flatnonzero(picks.votes > 0)
    found: list[tuple[Ints, Ints, Floats]] = [(traced[:0], traced[:0], np.empty(0))]
    for sheet in np.unique(picks.sheets[traced]):
        own, others = traced[picks.sheets[traced] == sheet], traced[picks.sheets[traced] != sheet]
        if len(others):
            starts = own[spread_subset(places[own], 1 + _MOST * len(own) // len(traced))]
            votes = np.bincount(cKDTree(places[starts]).query(places[own])[1], picks.votes[own], len(starts))
            found.append((starts, others[cKDTree(places[others]).query(places[starts])[1]], votes.astype(float)))
    all_starts, all_ends, all_votes = zip(*found)
    return np.concatenate(all_starts), np.concatenate(all_ends), np.concatenate(all_votes)


def renew_rises(rows: PileRows, weights: Floats, least: float) -> PileRows:
    """The rows with their rises as a fit has them. That misses each row by its noise times its kriging weight."""
    own = rows.is_rise & np.isfinite(weights)
    if not own.any():
        return rows
    rises = rows[own]
    before = np.sqrt(rises.noise * rises.votes)
    limits = replace(rises, values=rises.values - 2 * rises.signs * before)
    found = _standing_in(limits, 2 * before - rises.signs * rises.noise * weights[own], least)
    values, noise = rows.values.copy(), rows.noise.copy()
    values[own], noise[own] = found.values, found.noise
    return replace(rows, values=values, noise=noise)


def weigh_rises(rows: PileRows, energy: float) -> PileRows:
    """The rows with rises that count for little more than the `energy` of the layers' fit.

    Rises make up for what a thicker pile costs in that energy. With exact traces it costs less than their votes, and
    rises at full strength would stand the beds on end.
    """
    factor = np.clip(_LEEWAY * energy, _LEAST_VOTES, rows.votes[rows.is_traced].sum()) / rows.votes[rows.is_rise].sum()
    factors = np.where(rows.is_rise, factor, 1.0)
    return replace(rows, votes=rows.votes * factors, noise=rows.noise / factors)


def _standing_in(limits: PileRows, sizes: Floats, least: float) -> PileRows:
    """`limits` would put the far ends of the chords on the surfaces."""
    sizes = sizes.clip(min=max(_LEAST_SHARE * float(np.median(np.abs(sizes))), least))
    return replace(limits, values=limits.values + 2 * limits.signs * sizes, noise=sizes**2 / limits.votes)
