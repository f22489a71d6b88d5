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
from ..potential.posing import Setting
from .attitude import Attitude, Stacking, along_axial_planes, axis_for, mean_attitude, plane_of_picks
from .drift import PileDrift
from .rises import first_rises
from .rows import Rows
from .scales import GroundShape, tilt
from .writing import LEAST_COSINE, find_repeats, missing_beds, older_of_ties, rows_of_dips, rows_of_picks, with_votes

# A pick is on the ground if it is within this share of the ground's relief from it.
_ON_THE_GROUND = 0.002
# Picks on a map follow the ground whatever their surfaces do. With more than this share of them, it says nothing.
_MOST_ON_THE_GROUND = 0.25
# The share of the dips that may be overturned, and of the picks that may repeat a surface.
_MOST_MISTAKES = 0.05


@dataclass(frozen=True, eq=False)
class PosedPile:
    """A series that is ready to be fitted as heights. `surfaces` run youngest first."""

    data: StructuralData
    setting: Setting
    hiding: Hiding
    surfaces: tuple[str, ...]
    # The order in which the picks themselves lie, and how.
    stacking: Stacking
    # The picks and the dips, and then the older picks of ties, as limits.
    rows: Rows
    ties: Rows
    # The vertices of dense traces that only patches honour.
    between: Rows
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
        normals = unit_vectors(self.setting.frame.flatten(self.data.orientations.vectors))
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
        least = 2 * REACH_OF_AN_ERROR * self.setting.frame.diameter * is_traced
        return np.maximum(cKDTree(middles).query(middles, k=[2, 3])[0], least[:, None])

    def values_at(self, points: Floats, sheets: Floats | Ints) -> Rows:
        """Rows that would put points on these surfaces."""
        functionals = Functionals.values(self.setting.frame.place(points))
        return Rows.reading(functionals, sheets, self.attitude, self.setting.steps)

    def holes_of(self, points: Contacts) -> Ints:
        """Numbered as those of the rows are. Holes with no picks, and points in no hole, get new numbers."""
        picks = self.rows[self.rows.is_pick]
        known = dict(zip(self.data.contacts.hole[picks.contacts].tolist(), picks.holes.tolist()))
        names, name_of = np.unique(points.hole, return_inverse=True)
        first_new = len(self.data.contacts) + len(self.data.orientations) + len(self.data.tangents)
        numbers = np.array([known.get(name, first_new + place) for place, name in enumerate(names.tolist())], dtype=int)
        return np.where(points.hole == "", first_new + len(names) + np.arange(len(points)), numbers[name_of])

    def groups_of(self, rows: Rows) -> Ints:
        """A number that is the same for the rows that are hidden together."""
        picks = self.rows[self.rows.is_pick]
        of_holes = len(self.hiding) + np.arange(rows.holes.max() + 1)
        of_holes[picks.holes] = self.hiding.groups[picks.contacts]
        return of_holes[rows.holes]


def pose_pile(
    data: StructuralData, setting: Setting, hiding: Hiding, messages: Messages, attitude: Attitude | None = None
) -> PosedPile:
    """The `attitude` is found from the data, unless it is given."""
    contacts = data.contacts
    setting.frame.tell_if_flat(messages)
    directions = merge_repeats(replace(data, contacts=contacts.take(slice(0))), setting.frame, messages)
    names, surface_of = np.unique(contacts.surface_names, return_inverse=True)
    halves = Stepped(Functionals.values(setting.frame.place(contacts.points)), setting.steps).halves
    blocks = np.unique(np.c_[np.sign(halves), np.zeros(len(halves))], axis=0, return_inverse=True)[1].ravel()
    ground = _ground_to_follow(contacts, setting)

    attitude = attitude or _attitude(directions, setting, hiding, surface_of + len(names) * blocks, ground)
    mapped_dips = directions.orientations if hiding.is_of_a_map else None
    by_name = Stacking.of(contacts.points, surface_of, attitude, mapped_dips)
    attitude, surfaces = _in_order(attitude, by_name, names.tolist(), setting, len(directions.orientations))
    sheets = np.argsort(np.searchsorted(names, surfaces))[surface_of]
    stacking = Stacking.of(contacts.points, sheets, attitude, mapped_dips)

    picks = rows_of_picks(contacts, sheets, attitude, setting)
    is_merged, is_repeat = find_repeats(picks, blocks, attitude)
    if is_merged.any():
        count = counted(int(is_merged.sum()), "repeated contact")
        messages.note(f"Merged {count} with the first at the same point: ", contacts.rows_at(is_merged), ".")
    picks, between = with_votes(picks[~(is_merged | is_repeat)], hiding.is_traced, setting.frame)
    is_tied = older_of_ties(picks, attitude)
    slopes = rows_of_dips(directions, attitude, setting)
    rows = Rows.join([picks[~is_tied], replace(slopes, holes=slopes.holes + len(contacts))])
    # The unit between has no thickness, so its base would be at or above its top.
    ties = replace(picks[is_tied], signs=np.full(is_tied.sum(), -1.0), votes=np.zeros(is_tied.sum()))
    if not setting.pile.tops:
        ties = Rows.join([ties, missing_beds(picks[picks.is_traced], contacts, surfaces)])

    drift, shown = _drift(rows, halves[picks.contacts[~is_tied]], surfaces, attitude, setting)
    rows = Rows.join([rows, first_rises(picks[~is_tied], directions.orientations, attitude, setting.steps)])
    ground = ground if attitude.is_vertical else None
    said = tuple(messages)
    return PosedPile(
        data, setting, hiding, surfaces, stacking, rows, ties, between, drift, shown, ground, is_repeat, said
    )


def _ground_to_follow(contacts: Contacts, setting: Setting) -> GroundShape | None:
    if setting.ground is None or setting.frame.across is not None:
        return None
    ground = GroundShape.among(contacts.points, setting.ground, setting.frame.diameter)
    depths = setting.ground(contacts.points) - contacts.points[:, 2]
    is_mapped = (contacts.hole == "") & (depths < max(_ON_THE_GROUND * ground.spread, setting.frame.slack))
    is_level = ground.spread < SAME_PLACE * setting.frame.diameter
    return None if is_level or is_mapped.mean() > _MOST_ON_THE_GROUND else ground


def _attitude(
    directions: StructuralData, setting: Setting, hiding: Hiding, levels: Ints, ground: GroundShape | None
) -> Attitude:
    points = hiding.contacts.points
    levels = np.unique(levels, return_inverse=True)[1]
    normals = unit_vectors(setting.frame.flatten(directions.orientations.vectors))
    heights = ground.height(points) if ground else None
    of_picks = plane_of_picks(points, levels, len(hiding), axis_for(normals.sum(axis=0)), setting.frame, heights)
    # The traces of a map show the slope of the ground, and little of the beds'.
    weight = 0 if hiding.is_of_a_map and len(directions.orientations) else len(hiding)
    attitude = mean_attitude(of_picks, weight, normals, setting.frame)
    if _share_overturned(normals, attitude) <= _MOST_MISTAKES:
        return attitude
    axial = along_axial_planes(normals, setting.frame)
    return axial if _share_overturned(normals, axial) <= _MOST_MISTAKES else attitude


def _share_overturned(normals: Floats, attitude: Attitude) -> float:
    return (normals @ attitude.axis <= LEAST_COSINE).sum() / max(len(normals), 1)


def _in_order(
    attitude: Attitude, stacking: Stacking, names: list[str], setting: Setting, dip_count: int
) -> tuple[Attitude, tuple[str, ...]]:
    """The surfaces, youngest first. With no dips, the column says which way is up."""
    if not setting.pile.order:
        return attitude, tuple(names[number] for number in stacking.order())
    surfaces = tuple(name for name in setting.pile.order if name in names)
    is_upside_down = dip_count == 0 and stacking.is_reversed(np.searchsorted(names, surfaces))
    return attitude.upside_down() if is_upside_down else attitude, surfaces


def _drift(
    rows: Rows, halves: Floats, surfaces: tuple[str, ...], attitude: Attitude, setting: Setting
) -> tuple[PileDrift, Bools]:
    """Also which faults' throws the data show. `halves` are those of the faults' steps at the picks."""
    steps = setting.steps
    no_faults = np.zeros(rows.steps.shape[1], dtype=bool)
    drift = PileDrift.of(attitude, setting.pile.gaps(surfaces), no_faults, np.zeros(len(no_faults)))
    if steps is None or not steps.moving.any():
        return drift, no_faults
    is_stated = steps.moving & ~np.isnan(steps.slips[:, 0])
    scale = np.where(rows.is_slope, setting.frame.diameter, 1.0)[:, None]
    smooth = np.hstack([drift.columns(rows), tilt(attitude).shapes.apply(rows.functionals)])
    shown = steps_shown(smooth * scale, rows.steps * scale, halves, is_stated)
    # A first guess at what a known slip does. It depends on the attitude of the layers beside the fault.
    throws = np.where(is_stated, -np.nan_to_num(steps.slips) @ attitude.normal, 0.0)
    return replace(drift, is_fitted=shown & ~is_stated & np.isinf(steps.usual_throws), throws=throws), shown
