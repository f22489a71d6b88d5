"""Fitting a vein: its two walls are told apart, and are then a series of two surfaces."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...data.merging import SAME_PLACE
from ...data.pile import Pile
from ...data.structural import Contacts, Orientations, StructuralData
from ...fields.potential.field import FittedField
from ...fields.potential.preparing import FitContext
from ...fields.potential.sides import agreeing_signs
from ...fields.rivals.methods import fit_field
from ...stratigraphy.column import Entry
from ...stratigraphy.logs import Logs
from ...support.arrays import Bools, Floats, Ints, spans_a_plane, unit_vectors
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.records import first_at_same_place
from .intercepts import Intercepts
from .walls import Walls, tell_walls_apart

# Picks with no dip are a trace on the map if they are less high than this share of their length.
_TRACE = 0.04
# Walls that are less than this share of a given thickness apart are only the scatter of one line.
_LEAST_SHARE = 0.3
# An intrusion may be a sheet if this many holes find it, and it is at most this share as thick as they are apart.
_LEAST_INTERCEPTS = 8
_THIN = 0.3
# A share of the holes.
_SELDOM = 0.2


def fit_vein(entry: Entry, data: StructuralData, logs: Logs, context: FitContext, messages: Messages) -> FittedField:
    name = entry.surface
    if _share_crossing_again(name, logs) > _SELDOM:
        messages.warn(f"many holes cross '{name}' more than once. If there are several veins, give each its own name.")
    contacts = _distinct(data.contacts, context.frame)
    pairs = _intercepts(contacts, logs, name, context.frame)
    data = replace(data, contacts=contacts, orientations=_facing_one_way(data.orientations))
    if len(data.orientations) == 0:
        data, context = _add_an_attitude(data, pairs, context, messages)

    walls = tell_walls_apart(data, pairs, context)
    if walls.thickness > (0.0 if len(pairs) else _LEAST_SHARE * (entry.thickness or 0.0)):
        is_hanging = walls.is_hanging
    else:
        contacts, is_hanging = _either_side(contacts, walls, entry, messages)

    hanging_wall = f"{name} hanging wall"
    data = replace(data, contacts=replace(contacts, surface=np.where(is_hanging, hanging_wall, name)))
    pile = Pile((hanging_wall, name), {} if entry.thickness is None else {name: entry.thickness})
    return fit_field(data, replace(context, pile=pile))


def is_curved_sheet(intercepts: Intercepts) -> bool:
    """Whether holes pass once through a body that is thin beside their spacing, and that bends by more than that."""
    logs, runs = intercepts.logs, np.flatnonzero(intercepts.own)
    if len(runs) < _LEAST_INTERCEPTS or _share_crossing_again(intercepts.name, logs) > _SELDOM:
        return False
    passes_through = logs.touches_next[runs] & logs.touches_next[runs - 1]
    # Against younger rock it has no wall of its own.
    passes_through &= intercepts.older[runs - 1] & np.roll(intercepts.older, -1)[runs]
    middles = (logs.tops[runs] + logs.bottoms[runs]) / 2
    offsets = middles - middles.mean(axis=0)
    pole = np.linalg.svd(offsets, full_matrices=False)[2][-1]
    thickness = np.median(np.abs((logs.bottoms - logs.tops)[runs] @ pole))
    spacing = np.median(cKDTree(middles).query(middles, k=2)[0][:, 1])
    return bool(
        passes_through.mean() >= 1 - _SELDOM and thickness < _THIN * spacing and np.std(offsets @ pole) > thickness / 2
    )


def _share_crossing_again(name: str, logs: Logs) -> float:
    """Of the holes that find a unit."""
    counts = np.unique(logs.holes[logs.units == name], return_counts=True)[1]
    return float((counts > 1).sum() / max(len(counts), 1))


def _distinct(contacts: Contacts, frame: Frame) -> Contacts:
    """A repeated pick must not be taken for the other wall."""
    first = first_at_same_place(contacts.points, SAME_PLACE * frame.diameter)
    return replace(contacts.take(np.unique(first)), potential=np.array(np.nan))


def _intercepts(contacts: Contacts, logs: Logs, name: str, frame: Frame) -> Ints:
    """The (n, 2) picks at which a hole enters the vein and leaves it again."""
    upper_runs = logs.changes_at(contacts)
    pick_below = {run: pick for pick, run in enumerate(upper_runs.tolist()) if run >= 0}
    logged = [run for run in pick_below if logs.units[run] == name and run - 1 in pick_below]
    pairs = [(pick_below[run - 1], pick_below[run]) for run in logged]

    # With no log, a hole that has two picks has passed through once.
    holes = contacts.hole_numbers(SAME_PLACE * frame.diameter)
    twice = np.flatnonzero((np.bincount(holes)[holes] == 2) & (logs.holes_of(contacts) < 0))
    unlogged = twice[np.argsort(holes[twice], kind="stable")]
    return np.vstack([np.reshape(pairs, (-1, 2)), unlogged.reshape(-1, 2)]).astype(int)


def _facing_one_way(dips: Orientations) -> Orientations:
    """A vein has no way up. Its dips are all turned to one side: up if there is any up in it, else north, else east."""
    if len(dips) == 0:
        return dips
    vectors = dips.vectors * agreeing_signs(dips.points, dips.vectors)[:, None]
    mean = unit_vectors(vectors).mean(axis=0)
    return replace(dips, vectors=vectors * next((np.sign(part) for part in mean[::-1] if abs(part) > 1e-6), 1.0))


def _add_an_attitude(
    data: StructuralData, pairs: Ints, context: FitContext, messages: Messages
) -> tuple[StructuralData, FitContext]:
    """For a vein with no dips, whose picks may not fix one."""
    contacts = data.contacts
    name = contacts.surface[0]
    sites = np.vstack([contacts.points[pairs].mean(axis=1), np.delete(contacts.points, pairs.ravel(), axis=0)])
    is_flat = context.frame.across is not None
    if len(pairs) == 0 and not is_flat and _is_a_trace(sites):
        messages.note(f"'{name}' is only a trace with no dip, so it is taken as vertical.")
        return data, replace(context, frame=context.frame.as_map(sites))
    if len(pairs) == 0 or (len(sites) > 1 if is_flat else spans_a_plane(sites)):
        return data, context
    messages.warn(f"too few holes cross '{name}' to give its attitude, so it is taken as square to them. Add a dip.")
    across = np.diff(contacts.points[pairs[0]], axis=0)
    line = unit_vectors(sites[-1:] - sites[0])
    first = contacts.take(pairs[0, :1])
    dip = Orientations(first.points, across - (across @ line.T) * line, source=first.source, row=first.row)
    return replace(data, orientations=_facing_one_way(dip)), context


def _is_a_trace(points: Floats) -> bool:
    """A flat sill is as low, but its picks are spread over an area, and lie on two levels."""
    length, width = np.r_[np.linalg.svd(points[:, :2] - points[:, :2].mean(axis=0), compute_uv=False), 0.0][:2]
    height = np.linalg.norm(points[:, 2] - points[:, 2].mean())
    return bool(height < _TRACE * length and (height == 0 or width < length / 3))


def _either_side(contacts: Contacts, walls: Walls, entry: Entry, messages: Messages) -> tuple[Contacts, Bools]:
    """A thin vein is mapped as one line. Its walls are half its thickness to each side."""
    if entry.thickness is None:
        raise InputError(
            f"the picks of '{entry.surface}' lie on one surface, and a vein has two walls. "
            "Pick the other wall too, or give its thickness in the column."
        )
    messages.note(f"The picks of '{entry.surface}' lie on one surface, which is taken as its middle.")
    steps = walls.normals * entry.thickness / 2
    both = Contacts.join([replace(contacts, points=contacts.points + sign * steps) for sign in (1, -1)])
    return both, np.arange(len(both)) < len(contacts)
