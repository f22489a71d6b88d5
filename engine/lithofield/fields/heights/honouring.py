"""What kriging leaves unhonoured is added close around each datum: suspects, noisy dips, and logs that it breaks."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.merging import SAME_PLACE
from ...support.arrays import Floats, dot_rows, lengths, unit_vectors
from ...support.records import first_at_same_place
from ..base.blending import Blend, uncross
from ..base.patches import Patches
from ..potential.bounds import Bounds
from ..potential.honouring import Targets, square_to
from .field import HeightField
from .hiding import is_doubted
from .preparing import PreparedPile
from .rows import PileRows
from .writing import LEAST_COSINE

# Misfits that are rounding errors, as shares of the data's diameter or in radians.
_ROUNDING = 1e-8
# The widest patch, as a share of the usual distance between holes, and a dip's, as a share of the data's diameter.
_WIDEST = 0.5
_REACH_OF_A_DIP = 0.02
# Enough halvings to get from the widest patch to points that count as one.
_MOST_ROUNDS = 22
# A surface is kept this share of the data's diameter clear of a point that must be to one side of it.
_MARGIN = 1e-6


def honour_pile(field: HeightField, bounds: Bounds | None) -> HeightField:
    """The field with the patches that it needs. It has none yet."""
    field = replace(field, relief=replace(field.relief, patches=_height_patches(field, bounds)))
    return replace(field, dip_patches=_dip_patches(field))


def _height_patches(field: HeightField, bounds: Bounds | None) -> Patches | None:
    """Wide ones first, which take what neighbours have in common, and then ever narrower ones."""
    diameter = field.frame.diameter
    targets = _of_picks(field, with_logs=bounds is not None)
    if bounds is not None:
        targets = _patch_to_bounds(targets, field, bounds)
    radius = widest_patch(field.prepared)
    parts = []
    for _ in range(_MOST_ROUNDS):
        if np.abs(targets.misfits()).max(initial=0) <= _ROUNDING * diameter or radius < SAME_PLACE * diameter:
            break
        parts.append(targets.patches(radius, _ROUNDING * diameter / 10))
        targets.add(parts[-1])
        radius /= 2
    return Patches.join(parts) if parts else None


def widest_patch(prepared: PreparedPile) -> float:
    """Its radius, from the usual distance in plan from a hole to the next."""
    frame = prepared.context.frame
    return _WIDEST * float(np.median(prepared.spacings[:, 1].clip(frame.slack, frame.diameter / 4)))


def _of_picks(field: HeightField, with_logs: bool) -> Targets:
    """A pick is on its own surface. Of the surfaces that its hole does not pick, the younger are above it.

    The older are below it, unless there are logs, which say whether they are.
    """
    own = field.kriging.rows[: len(field.prepared.rows)]
    is_left_out = field.suspects.mask[own.contacts] & field.suspects.are_left_out
    is_exact = own.is_pick & ~is_left_out & ((own.noise == 0) | is_doubted(own))
    ties = field.prepared.ties[np.isin(field.prepared.ties.holes, own.holes[is_exact])]
    between = field.prepared.between
    rows = PileRows.join([own[is_exact], ties, between[between.noise == 0]])

    surfaces = np.arange(len(field.surfaces))[:, None]
    is_picked = np.zeros((len(surfaces), rows.holes.max(initial=0) + 1), dtype=bool)
    is_picked[rows.sheets, rows.holes] = True
    is_free = ~is_picked[:, rows.holes]
    margin = _MARGIN * field.frame.diameter
    least = np.where(is_free & (surfaces > rows.sheets) & (rows.signs == 0) & (not with_logs), margin, -np.inf)
    most = np.where(is_free & (surfaces < rows.sheets), 0.0, np.inf)
    least[(surfaces == rows.sheets) & (rows.signs == 0)] = 0.0
    most[surfaces == rows.sheets] = 0.0
    return Targets(field.prepared.attitude.in_plan(rows.points), least, most, field.levels(rows.points))


def _patch_to_bounds(targets: Targets, field: HeightField, bounds: Bounds) -> Targets:
    levels = field.levels(bounds.points.points)
    clearances = np.where(bounds.signs == 0, np.inf, bounds.signs * levels)
    # Patches do not overshoot, so they cannot break a bound that is further off than anything they mend.
    largest = max(np.abs(targets.misfits()).max(initial=0), -clearances.min(initial=0))
    margins = np.minimum(_MARGIN * field.frame.diameter, bounds.room / 2)
    # Along a straight hole, a surface that is clear of the nearest sample of an interval is clear of them all.
    places = field.prepared.attitude.in_plan(bounds.points.points)
    columns = field.relief.columns(bounds.points.points)[1]
    tightest = np.full((len(levels), 2, columns.max(initial=0) + 1), np.inf)
    sheets, points = np.nonzero(clearances <= 2 * largest + margins)
    kinds = sheets, (bounds.signs[sheets, points] > 0).astype(int), columns[points]
    np.minimum.at(tightest, kinds, clearances[sheets, points])
    at_risk = np.unique(points[clearances[sheets, points] == tightest[kinds]])

    signs, margins = bounds.signs[:, at_risk], margins[at_risk]
    return Targets(
        np.vstack([targets.points, places[at_risk]]),
        np.hstack([targets.least, np.where(signs > 0, margins, -np.inf)]),
        np.hstack([targets.most, np.where(signs < 0, -margins * np.isfinite(bounds.room[at_risk]), np.inf)]),
        np.hstack([targets.now, levels[:, at_risk]]),
    )


def _dip_patches(field: HeightField) -> Patches | None:
    """Each reaches no other datum, and so is exact at once."""
    rows, frame, attitude = field.prepared.rows, field.frame, field.prepared.attitude
    slopes = rows[rows.is_slope & (rows.noise == 0)]
    if len(slopes) == 0:
        return None
    tolerance = SAME_PLACE * frame.diameter
    first, site = np.unique(first_at_same_place(slopes.points, tolerance), return_inverse=True)
    points = slopes.points[first]

    now = _bedding_at(field, points)
    wanted = unit_vectors(square_to(now, slopes.functionals.first, site))
    cosines = wanted @ attitude.axis
    tilts = wanted * ((now @ attitude.axis) / np.maximum(cosines, LEAST_COSINE))[:, None] - now
    is_needed = (lengths(tilts) > _ROUNDING) & (cosines > LEAST_COSINE) & (dot_rows(wanted, wanted) > 0)
    if not is_needed.any():
        return None

    everything = np.vstack([points, frame.place(field.data.contacts.points)])
    distinct = everything[np.unique(first_at_same_place(everything, tolerance))]
    radii = np.minimum(cKDTree(distinct).query(points, k=2)[0][:, 1], _REACH_OF_A_DIP * frame.diameter)
    patches = Patches.tilting(field.sheet_count, points[is_needed], 1.0, tilts[is_needed])
    return replace(patches, radii=radii[is_needed])


def _bedding_at(field: HeightField, points: Floats) -> Floats:
    """The mean gradient of the sheets above and below each point."""
    gradients = field.crossing_gradients(points, with_steps=True)
    if len(gradients) == 1:
        return gradients[0]
    sheets = field.levels(points) + field.isovalues[:, None]
    uncross(sheets, field.isovalues, gradients)
    return Blend.of(sheets, field.isovalues).mix(gradients)
