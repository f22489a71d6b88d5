"""A series that was fitted as heights, and what was found in fitting it, in words."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data.frame import Frame
from ...data.structural import StructuralData
from ...geometry.lattice import Lattice
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, lengths
from ...support.errors import quoted, rounded
from ...support.messages import Messages
from ..base.field import Field
from ..base.patches import Patches
from ..base.steps import Stepped, Steps, Throws
from ..base.suspects import Suspects
from ..inference.report import Thickness, describe_conflict, describe_thicknesses
from .hiding import Hidden, confirm_doubts, is_doubted
from .kriging import TiledKriging
from .preparing import PreparedPile
from .relief import PileRelief, TrendPart
from .rows import NO_CONTACT
from .scales import TraceNoise

# Enough picks for the figures that a message gives.
_MOST_MEASURED = 400
# A surface is said to follow the ground if it has at least this share of its relief.
_FOLLOWING = 0.5
# The picks contradict the column if less than this share of them have two surfaces in its order.
_LEAST_IN_ORDER = 0.1


@dataclass(frozen=True, eq=False)
class HeightField(Field):
    """Its potential rises steadily along one axis, so it can neither overturn nor collapse."""

    prepared: PreparedPile
    # Its rows are the prepared ones, in their order, and then any that stand in for limits.
    kriging: TiledKriging
    hidden: Hidden
    relief: PileRelief
    solved_throws: Throws
    # They turn the layers to each dip, close around it.
    dip_patches: Patches | None = None

    @property
    def data(self) -> StructuralData:
        return self.prepared.data

    @property
    def frame(self) -> Frame:
        return self.prepared.context.frame

    @property
    def is_inferred(self) -> bool:
        return True

    @property
    def contact_noise(self) -> float:
        """What no neighbour tells of a pick: its stated error, and the finest relief or the error of its trace."""
        rows, prior = self.kriging.rows, self.kriging.prior
        stated = np.median((rows.noise * np.where(rows.is_traced, rows.votes, 1))[rows.is_pick])
        if self.prepared.hiding.is_of_a_map:
            of_traces = [own[0] for scale, own in zip(prior.scales, prior.variances) if isinstance(scale, TraceNoise)]
            return float(np.sqrt(stated + sum(of_traces)))
        finest = np.nanquantile(np.r_[self.hidden.lone_variances[rows.is_pick], np.inf], 0.05, method="lower")
        return float(np.sqrt(max(stated, np.nan_to_num(finest, posinf=0.0))))

    @property
    def sheet_count(self) -> int:
        return len(self.surfaces)

    @property
    def steps(self) -> Steps | None:
        return self.prepared.context.steps

    @property
    def shown_steps(self) -> Bools:
        return self.prepared.shown_steps

    @property
    def throws(self) -> Throws:
        return self.solved_throws

    @cached_property
    def suspects(self) -> Suspects:
        """Of the picks that the fit has given less weight, those that are far enough off to be named."""
        rows, attitude = confirm_doubts(self.kriging.rows, self.hidden), self.prepared.attitude
        is_shifted = rows.shared_noise > 0
        errors = np.where(is_shifted, self.hidden.shifts, self.hidden.lone_errors)
        doubted = is_doubted(rows) & rows.is_pick

        offsets, holes = np.zeros(len(self.data.contacts)), np.full(len(self.data.contacts), -1)
        offsets[rows.contacts[doubted]] = -np.copysign(1 / attitude.cosine, attitude.axis[2]) * errors[doubted]
        holes[rows.contacts[doubted & is_shifted]] = rows.holes[doubted & is_shifted]
        are_left_out = self.prepared.context.options.suspects == "leave out"
        return Suspects(self.data.contacts, np.nan_to_num(offsets), holes, are_left_out)

    @property
    def may_overturn(self) -> bool:
        return False

    @property
    def is_suspect(self) -> Bools:
        return self.suspects.mask | self.prepared.is_repeat

    def crossing_sheets(self, points: Floats | Lattice) -> Floats:
        sheets = self.relief.levels(points)
        sheets += self.isovalues[:, None]
        if self.dip_patches is not None:
            self.dip_patches.add_to(sheets, points, self.frame.place)
        return sheets

    def crossing_gradients(self, points: Floats, with_steps: bool) -> Floats:
        gradients = self.relief.gradients(points)
        placed, axes = self.frame.place(points), self.frame.axes
        if with_steps and self.throws.moving.any():
            slopes = self.throws.apply(Stepped(Functionals.gradients(placed, axes), self.steps))
            gradients += slopes.reshape(len(slopes), len(points), len(axes)) @ axes
        return gradients if self.dip_patches is None else gradients + self.dip_patches.gradients(placed)

    def without_patches(self) -> "HeightField":
        return replace(self, relief=self.relief.without_patches(), dip_patches=None)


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
