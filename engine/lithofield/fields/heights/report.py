"""What was found in fitting a series as heights, in words."""

import numpy as np

from ...support.arrays import lengths
from ...support.errors import quoted, rounded
from ...support.messages import Messages
from ..inference.report import Thickness, describe_conflict, describe_thicknesses
from .field import HeightField
from .posing import PreparedPile
from .relief import TrendPart
from .rows import NO_CONTACT

_MOST_MEASURED = 400
# A surface is said to follow the ground if it has at least this share of its relief.
_FOLLOWING = 0.5
# The picks contradict the column if less than this share of them have two surfaces in its order.
_LEAST_IN_ORDER = 0.1


def describe(field: HeightField, messages: Messages) -> None:
    prepared = field.prepared
    _describe_order(prepared, messages)
    describe_thicknesses(_thicknesses(field), messages)
    if (own := prepared.ties.contacts[prepared.ties.contacts != NO_CONTACT]).size:
        tied = prepared.data.contacts.rows_at(np.sort(own))
        messages.note(tied, ": at the same point as a younger surface, so the unit between has no thickness there.")
    _describe_ground(field, messages)
    field.suspects.describe(messages)
    _describe_unused(prepared, messages)
    _describe_guesses(prepared, messages)
    field.tell_of_unfixed_faults(messages)


def _describe_order(prepared: PreparedPile, messages: Messages) -> None:
    stacking, has_dips = prepared.stacking, len(prepared.data.orientations) > 0
    if len(prepared.context.pile.order) < 2:
        if not has_dips:
            messages.note("There are no orientations, so the younger side is taken to be the upper one.")
        return
    is_reversed = (np.diagonal(stacking.above, 1) < _LEAST_IN_ORDER) & (np.diff(stacking.levels) > 0)
    if any(stacking.is_reversed(np.array([upper, upper + 1])) for upper in np.flatnonzero(is_reversed)):
        describe_conflict(tuple(prepared.surfaces[number] for number in stacking.order()), messages)
    if not has_dips:
        messages.note("There are no orientations, so the younger side follows from the column's order.")


def _thicknesses(field: HeightField) -> list[Thickness]:
    """At the picks of each unit's top and base."""
    pile = field.prepared.context.pile
    picks = field.data.contacts.thinned(_MOST_MEASURED)
    smooth = field.without_patches()
    heights = np.diff(np.maximum.accumulate(smooth.levels(picks.points)), axis=0)
    true = heights / lengths(smooth.slopes(picks.points, picks.surface_names))
    own = field.numbers_of(picks.surface_names)
    found = []
    for top, unit in enumerate(pile.units_between(field.surfaces)):
        beside = np.isin(own, (top, top + 1))
        least, usual, greatest = np.percentile(true[top, beside if beside.any() else slice(None)], [0, 50, 100])
        least *= least > 1e-4 * greatest
        limits = None if rounded(least) == rounded(greatest) else (least, greatest)
        found.append(Thickness(unit, usual, pile.thicknesses.get(unit), limits))
    return found


def _describe_ground(field: HeightField, messages: Messages) -> None:
    ground = field.prepared.ground
    parts = [part for _, own in field.relief.tiles for part in own]
    sizes = [part.sizes[:, 0] for part in parts if isinstance(part, TrendPart) and part.shapes is ground]
    if ground is not None and sizes:
        shares = -np.mean(sizes, axis=0) / (ground.spread * field.prepared.attitude.rise[2])
        following = [name for name, share in zip(field.surfaces, shares) if share > _FOLLOWING]
        if following:
            messages.note(f"The picks show that {quoted(following)} follow the shape of the ground.")


def _describe_unused(prepared: PreparedPile, messages: Messages) -> None:
    if prepared.is_repeat.any():
        messages.warn(
            prepared.data.contacts.rows_at(prepared.is_repeat),
            ": straight above or below another pick of the same surface, so not used. "
            "If the layers repeat there, add a fault to the column, or set Fit As to Field.",
        )
    if prepared.is_overturned.any():
        rows = prepared.data.orientations.rows_at(prepared.is_overturned)
        messages.warn(rows, ": on end or facing against the layers, so not used. Check the polarity.")


def _describe_guesses(prepared: PreparedPile, messages: Messages) -> None:
    if prepared.hiding.is_of_a_map and prepared.rows.is_slope.any() and not prepared.rows.is_rise.any():
        messages.warn("heights through the trace of one surface tend to follow the ground. Set Fit As to Field.")
    if not prepared.attitude.is_fixed:
        messages.warn(
            "the contacts are too few, or too well aligned, to show the dip of the layers in every direction. "
            "Where they do not, the layers are taken as level. Add an orientation."
        )
