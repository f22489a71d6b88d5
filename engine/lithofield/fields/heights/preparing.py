"""From the data of a series to the rows of a pile."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.merging import SAME_PLACE, merge_repeats
from ...data.structural import Contacts, StructuralData
from ...selection.splits import middles_of
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Ints, unit_vectors
from ...support.errors import counted
from ...support.messages import Message, Messages
from ..base.hiding import Hiding
from ..base.steps import Stepped, steps_shown
from ..base.traces import REACH_OF_AN_ERROR
from ..potential.preparing import FitContext
from .attitude import Attitude, Stacking, along_axial_planes, axis_for, mean_attitude, plane_of_picks
from .rows import PileDrift, PileRows
from .scales import GroundShape, tilt
from .writing import (
    LEAST_COSINE,
    find_repeats,
    first_rises,
    missing_beds,
    older_of_ties,
    rows_of_dips,
    rows_of_picks,
    share_votes,
)

# A pick is on the ground if it is within this share of the ground's relief from it.
_ON_THE_GROUND = 0.002
# Picks on a map follow the ground whatever their surfaces do. With more than this share of them, it says nothing.
_MOST_ON_THE_GROUND = 0.25
# The share of the dips that may be overturned, and of the picks that may repeat a surface.
_MOST_MISTAKES = 0.05


@dataclass(frozen=True, eq=False)
class PreparedPile:
    """A series that is ready to be fitted as heights. `surfaces` run youngest first."""

    data: StructuralData
    context: FitContext
    hiding: Hiding
    surfaces: tuple[str, ...]
    # The order in which the picks themselves lie, and how.
    stacking: Stacking
    # The picks and the dips, and then the older picks of ties, as limits.
    rows: PileRows
    ties: PileRows
    # The vertices of dense traces that only patches honour.
    between: PileRows
    drift: PileDrift
    shown_steps: Bools
    ground: GroundShape | None
    # The contacts whose surface has another pick straight above or below them, and that are not among the rows.
    is_repeat: Bools
    # All that was said on the way here.
    messages: tuple[Message, ...]

    @property
    def is_overturned(self) -> Bools:
        """The orientations that stand on end or face against the pile. They are not among the rows."""
        normals = unit_vectors(self.context.frame.flatten(self.data.orientations.vectors))
        return normals @ self.attitude.axis <= LEAST_COSINE

    @property
    def overturns(self) -> bool:
        """Whether too many data go against heights to be mistakes."""
        dips = self.is_overturned
        return bool(dips.sum() > _MOST_MISTAKES * len(dips) or self.is_repeat.mean() > _MOST_MISTAKES)

    @property
    def attitude(self) -> Attitude:
        return self.drift.attitude

    @cached_property
    def spacings(self) -> Floats:
        """From each hole to the next and to the one after, in plan, as (holes, 2)."""
        picks = self.rows[self.rows.is_pick]
        holes = np.unique(picks.holes, return_inverse=True)[1]
        middles = middles_of(self.attitude.in_plan(picks.points), holes)
        # A trace tells nothing new until its error has run out.
        is_traced = (np.bincount(holes, picks.is_traced) > 0) | self.hiding.is_of_a_map
        least = 2 * REACH_OF_AN_ERROR * self.context.frame.diameter * is_traced
        return np.maximum(cKDTree(middles).query(middles, k=[2, 3])[0], least[:, None])

    def values_at(self, points: Floats, sheets: Floats | Ints) -> PileRows:
        """Rows that would put points on these surfaces."""
        functionals = Functionals.values(self.context.frame.place(points))
        return PileRows.reading(functionals, sheets, self.attitude, self.context.steps)

    def holes_of(self, points: Contacts) -> Ints:
        """Numbered as those of the rows are. Holes with no picks, and points in no hole, get new numbers."""
        picks = self.rows[self.rows.is_pick]
        known = dict(zip(self.data.contacts.hole[picks.contacts].tolist(), picks.holes.tolist()))
        names, name_of = np.unique(points.hole, return_inverse=True)
        first_new = len(self.data.contacts) + len(self.data.orientations) + len(self.data.tangents)
        numbers = np.array([known.get(name, first_new + place) for place, name in enumerate(names.tolist())], dtype=int)
        return np.where(points.hole == "", first_new + len(names) + np.arange(len(points)), numbers[name_of])

    def groups_of(self, rows: PileRows) -> Ints:
        """A number that is the same for the rows that are hidden together."""
        picks = self.rows[self.rows.is_pick]
        of_holes = len(self.hiding) + np.arange(rows.holes.max() + 1)
        of_holes[picks.holes] = self.hiding.groups[picks.contacts]
        return of_holes[rows.holes]


def prepare_pile(
    data: StructuralData, context: FitContext, hiding: Hiding, messages: Messages, attitude: Attitude | None = None
) -> PreparedPile:
    """The `attitude` is found from the data, unless it is given."""
    contacts = data.contacts
    context.frame.tell_if_flat(messages)
    directions = merge_repeats(replace(data, contacts=contacts.take(slice(0))), context.frame, messages)
    names, surface_of = np.unique(contacts.surface_names, return_inverse=True)
    halves = Stepped(Functionals.values(context.frame.place(contacts.points)), context.steps).halves
    blocks = np.unique(np.c_[np.sign(halves), np.zeros(len(halves))], axis=0, return_inverse=True)[1].ravel()
    ground = _ground_to_follow(contacts, context)

    attitude = attitude or _attitude(directions, context, hiding, surface_of + len(names) * blocks, ground)
    mapped_dips = directions.orientations if hiding.is_of_a_map else None
    by_name = Stacking.of(contacts.points, surface_of, attitude, mapped_dips)
    attitude, surfaces = _in_order(attitude, by_name, names.tolist(), context, len(directions.orientations))
    sheets = np.argsort(np.searchsorted(names, surfaces))[surface_of]
    stacking = Stacking.of(contacts.points, sheets, attitude, mapped_dips)

    picks = rows_of_picks(contacts, sheets, attitude, context)
    is_merged, is_repeat = find_repeats(picks, blocks, attitude)
    if is_merged.any():
        count = counted(int(is_merged.sum()), "repeated contact")
        messages.note(f"Merged {count} with the first at the same point: ", contacts.rows_at(is_merged), ".")
    picks, between = share_votes(picks[~(is_merged | is_repeat)], hiding.is_traced, context.frame)
    is_tied = older_of_ties(picks, attitude)
    slopes = rows_of_dips(directions, attitude, context)
    rows = PileRows.join([picks[~is_tied], replace(slopes, holes=slopes.holes + len(contacts))])
    # The unit between has no thickness, so its base would be at or above its top.
    ties = replace(picks[is_tied], signs=np.full(is_tied.sum(), -1.0), votes=np.zeros(is_tied.sum()))
    if not context.pile.tops:
        ties = PileRows.join([ties, missing_beds(picks[picks.is_traced], contacts, surfaces)])

    drift, shown = _drift(rows, halves[picks.contacts[~is_tied]], surfaces, attitude, context)
    rows = PileRows.join([rows, first_rises(picks[~is_tied], directions.orientations, attitude, context.steps)])
    ground = ground if attitude.is_vertical else None
    said = tuple(messages)
    return PreparedPile(
        data, context, hiding, surfaces, stacking, rows, ties, between, drift, shown, ground, is_repeat, said
    )


def _ground_to_follow(contacts: Contacts, context: FitContext) -> GroundShape | None:
    if context.ground is None or context.frame.across is not None:
        return None
    ground = GroundShape.among(contacts.points, context.ground, context.frame.diameter)
    depths = context.ground(contacts.points) - contacts.points[:, 2]
    is_mapped = (contacts.hole == "") & (depths < max(_ON_THE_GROUND * ground.spread, context.frame.slack))
    is_level = ground.spread < SAME_PLACE * context.frame.diameter
    return None if is_level or is_mapped.mean() > _MOST_ON_THE_GROUND else ground


def _attitude(
    directions: StructuralData, context: FitContext, hiding: Hiding, levels: Ints, ground: GroundShape | None
) -> Attitude:
    points = hiding.contacts.points
    levels = np.unique(levels, return_inverse=True)[1]
    normals = unit_vectors(context.frame.flatten(directions.orientations.vectors))
    heights = ground.height(points) if ground else None
    of_picks = plane_of_picks(points, levels, len(hiding), axis_for(normals.sum(axis=0)), context.frame, heights)
    # The traces of a map show the slope of the ground, and little of the beds'.
    weight = 0 if hiding.is_of_a_map and len(directions.orientations) else len(hiding)
    attitude = mean_attitude(of_picks, weight, normals, context.frame)
    if _share_overturned(normals, attitude) <= _MOST_MISTAKES:
        return attitude
    axial = along_axial_planes(normals, context.frame)
    return axial if _share_overturned(normals, axial) <= _MOST_MISTAKES else attitude


def _share_overturned(normals: Floats, attitude: Attitude) -> float:
    return (normals @ attitude.axis <= LEAST_COSINE).sum() / max(len(normals), 1)


def _in_order(
    attitude: Attitude, stacking: Stacking, names: list[str], context: FitContext, dip_count: int
) -> tuple[Attitude, tuple[str, ...]]:
    """The surfaces, youngest first. With no dips, the column says which way is up."""
    if not context.pile.order:
        return attitude, tuple(names[number] for number in stacking.order())
    surfaces = tuple(name for name in context.pile.order if name in names)
    is_upside_down = dip_count == 0 and stacking.is_reversed(np.searchsorted(names, surfaces))
    return attitude.upside_down() if is_upside_down else attitude, surfaces


def _drift(
    rows: PileRows, halves: Floats, surfaces: tuple[str, ...], attitude: Attitude, context: FitContext
) -> tuple[PileDrift, Bools]:
    """Also which faults' throws the data show. `halves` are those of the faults' steps at the picks."""
    steps = context.steps
    no_faults = np.zeros(rows.steps.shape[1], dtype=bool)
    drift = PileDrift.of(attitude, context.pile.gaps(surfaces), no_faults, np.zeros(len(no_faults)))
    if steps is None or not steps.moving.any():
        return drift, no_faults
    is_stated = steps.moving & ~np.isnan(steps.slips[:, 0])
    scale = np.where(rows.is_slope, context.frame.diameter, 1.0)[:, None]
    smooth = np.hstack([drift.columns(rows), tilt(attitude).shapes.apply(rows.functionals)])
    shown = steps_shown(smooth * scale, rows.steps * scale, halves, is_stated)
    # A first guess at what a known slip does. It depends on the attitude of the layers beside the fault.
    throws = np.where(is_stated, -np.nan_to_num(steps.slips) @ attitude.normal, 0.0)
    return replace(drift, is_fitted=shown & ~is_stated & np.isinf(steps.usual_throws), throws=throws), shown
