"""Collars, surveys and intervals from tables."""

from dataclasses import dataclass

import numpy as np

from ..drilling.logs import Log, name_holes, note_flaws
from ..drilling.paths import Paths, Places, holes_of, places
from ..modelling.names import Spellings, name_key
from ..support.arrays import Floats, Ints, Texts, dot_rows
from ..support.errors import InputError, counted, listing
from ..support.messages import Messages
from ..support.records import Records
from .angles import axes_from_plunges
from .bearings import read_angles
from .coordinates import coordinate_names, lengths_in, require_points
from .far_points import warn_of_far_points
from .lengths import length_unit
from .meanings import NONE, Meanings, holds_names, means, simplified, unit_of, words_of
from .number_formats import warn_of_codes

_WORDS_OF_CODES = {"domain", "dom", "zone", "code", "lode", "seam", "type", "class", "flag"}
DIP_CONVENTIONS = ("automatic", "negative down", "positive down", "from vertical")
# Some programs close each survey with a station at such a depth.
_END_MARKER = 90_000.0


@dataclass(frozen=True, eq=False)
class Collars:
    """`depths` is NaN where a hole's length is not given."""

    names: Texts
    points: Floats
    depths: Floats


def _required(meanings: Meanings, meaning: str, setting: str) -> str:
    name = meanings.find(meaning)
    table = meanings.table
    if name is None:
        raise InputError(
            f"{table.source} has no {meaning} among its columns ({listing(list(table.columns))}). Set {setting}."
        )
    return name


def read_collars(meanings: Meanings, messages: Messages) -> Collars:
    table = meanings.table
    hole = _required(meanings, "hole", "Collar Hole Array")
    length = meanings.find("hole length")
    names = table.texts(hole)
    points = require_points(meanings, messages)
    table.refuse(names == "", f"'{hole}' is blank. Fill it in or remove the row.")
    _, first, same = np.unique(Spellings().of_all(names), return_index=True, return_inverse=True)
    table.refuse((points != points[first][same]).any(axis=1), "the hole has an earlier collar elsewhere. Remove one.")
    if len(first) < len(names):
        messages.note(f"Repeated collars are used once: {listing(np.delete(names, first).tolist(), 20)}.")
    if length and np.array_equal(points[:, 2], -table.scalars(length)) and points[:, 2].any():
        raise InputError(f"{table.source} has no elevation, so '{length}' was read as one. Set Z Array in its reader.")
    z_name = coordinate_names(meanings)[2]
    if not (z_name or points[:, 2].any() or meanings.chosen.get("z") == NONE):
        raise InputError(f"{table.source} has no elevation among its columns. Set Z Array, to None if there is none.")
    first.sort()
    warn_of_far_points(Records(points, source=np.array(table.source), row=table.rows), messages)
    depths = lengths_in(meanings, length, messages)[first] if length else np.full(len(first), np.nan)
    return Collars(names[first], points[first], depths)


def _depths(meanings: Meanings, name: str, messages: Messages) -> Floats:
    """Logs in metres under collars in feet are as common as the reverse, so even a lone "m" is worth a warning."""
    is_stated = bool(length_unit(unit_of(name)))
    return lengths_in(meanings, name, messages, metres_go_unsaid=not is_stated)


def _holes(meanings: Meanings, collars: Collars, setting: str, messages: Messages) -> Ints:
    """Each row's hole, or -1 if it has no collar."""
    table = meanings.table
    name = _required(meanings, "hole", setting)
    labels, label = np.unique(table.texts(name), return_inverse=True)
    index = {name_key(hole): number for number, hole in enumerate(collars.names.tolist())}
    found = np.array([index.get(name_key(each), -1) for each in labels.tolist()])
    if (found < 0).all():
        raise InputError(f"No hole of '{name}' in {table.source} has a collar. See {setting} and Collar Hole Array.")
    if (found < 0).any():
        lost = listing([each or "(blank)" for each in labels[found < 0].tolist()], 20)
        messages.note(f"Left out of {table.source}, having no collar: {lost}.")
    return found[label]


def _convention_of(dips: Floats, holes: Ints, depths: Floats, what: str, header: str, messages: Messages) -> str:
    """A hole starts at its collar, going down. So its first station says more than the rest, which may be level."""
    known = np.flatnonzero(~np.isnan(dips))
    known = known[np.lexsort((depths[known], holes[known]))]
    starts = dips[known[np.unique(holes[known], return_index=True)[1]]]
    if len(starts) == 0:
        return "positive down"
    start = float(np.median(starts))
    is_inclination = header.startswith(("inc", "dev"))
    # No level hole is drilled from the surface, and then turned steeply down.
    starts_upright = np.abs(starts).max() < 5 and dips[known].max() > 30
    if (dips[known] >= 0).all() and ((is_inclination and start < 45) or starts_upright):
        convention = "from vertical"
    else:
        convention = "negative down" if np.sign(dips[known]).sum() < 0 else "positive down"
    if convention == "from vertical":
        is_clear = is_inclination and start < 20
    else:
        is_clear = start > 65 if is_inclination and start > 0 else abs(start) > 10
    (messages.note if is_clear else messages.warn)(f"{what} is read as {convention}. See Dip Convention.")
    return convention


def _stations(
    collars: Collars, surveys: Meanings, at: str | None, convention: str, messages: Messages
) -> tuple[Places, Floats]:
    """Sorted stations and their directions. With no column `at`, they are at the collar."""
    table = surveys.table
    holes = _holes(surveys, collars, "Survey Hole Array", messages)
    dip = _required(surveys, "hole dip", "Dip Array")
    azimuth = _required(surveys, "hole azimuth", "Azimuth Array")
    depths = _depths(surveys, at, messages) if at else np.zeros(len(table))
    dips = read_angles(table, dip, False)[0]
    if convention == "automatic":
        convention = _convention_of(dips, holes, depths, f"'{dip}' of {table.source}", simplified(dip), messages)
    plunges = 90 - dips if convention == "from vertical" else -dips if convention == "negative down" else dips
    table.refuse((np.abs(plunges) > 90) & (holes >= 0), f"'{dip}' is past the vertical. See Dip Convention.")
    table.refuse((depths < 0) & (holes >= 0), "the depth is negative. Depths run down the hole from 0.")
    tangents = axes_from_plunges(np.where(np.abs(plunges) == 90, 0, read_angles(table, azimuth, True)[0]), plunges)
    usable = (holes >= 0) & ~np.isnan(tangents.sum(axis=1) + depths)
    rows = np.flatnonzero(usable & (depths < _END_MARKER))
    stations, first = np.unique(places(holes[rows], depths[rows]), return_index=True)
    for kind, found in {
        "stations with a blank, left out": np.flatnonzero((holes >= 0) & ~usable),
        "repeated stations, where the first is used": np.delete(rows, first),
        "stations that point upward": np.flatnonzero(usable & (plunges < 0)),
    }.items():
        if len(found):
            messages.note(f"{table.source} has {len(found):,} {kind}: {name_holes(collars.names, holes[found])}.")
    return stations, tangents[rows[first]]


def read_paths(
    collars: Collars, table: Meanings, surveys: Meanings | None, convention: str, messages: Messages
) -> Paths:
    """A hole with no station at its collar starts as `table`, the collars' own, says, or else as its first station."""
    parts: list[tuple[Places, Floats]] = [(places(np.empty(0, dtype=int), 0.0), np.empty((0, 3)))]
    if surveys is not None:
        parts.append(_stations(collars, surveys, _required(surveys, "station", "Depth Array"), convention, messages))
    if table.find("hole dip") and (surveys is None or table.find("hole azimuth")):
        parts.append(_stations(collars, table, None, convention, messages))
    stations, tangents = map(np.concatenate, zip(*parts))
    starts = np.tile([0.0, 0.0, -1.0], (len(collars.names), 1))
    surveyed, first = np.unique(holes_of(stations), return_index=True)
    starts[surveyed] = tangents[first]
    unsurveyed = np.delete(collars.names, surveyed)
    if len(unsurveyed):
        messages.note(f"Taken as vertical, having no survey: {listing(unsurveyed.tolist(), 20)}.")
    stations, first = np.unique(np.r_[stations, places(np.arange(len(starts)), 0.0)], return_index=True)
    tangents = np.vstack([tangents, starts])[first]
    back = (np.diff(stations.real) == 0) & (dot_rows(tangents[1:], tangents[:-1]) < -0.9999)
    if back.any():
        where = name_holes(collars.names, holes_of(stations[1:][back]))
        raise InputError(f"Holes turn straight back at some stations: {where}. Check the signs of their dips.")
    return Paths(collars.points, stations, tangents)


def read_log(meanings: Meanings, collars: Collars, unit: str | None, messages: Messages) -> Log:
    """`unit`, if the table has it, is read as names."""
    table = meanings.table
    holes = _holes(meanings, collars, "Interval Hole Array", messages)
    ends = _required(meanings, "from", "From Array"), _required(meanings, "to", "To Array")
    tops, bottoms = (_depths(meanings, name, messages) for name in ends)
    usable = (tops >= 0) & (bottoms > tops)
    if not usable.any():
        raise InputError(f"{table.source}: '{ends[1]}' is never below '{ends[0]}'. See From Array and To Array.")
    bad = (holes >= 0) & ~usable
    if bad.any():
        messages.note(
            f"Left out {counted(int(bad.sum()), 'interval')} of no length, reversed or blank (",
            table.rows_at(bad),
            f"): {name_holes(collars.names, holes[bad])}.",
        )
    keep = usable & (holes >= 0)
    columns = {}
    for name, values in table.columns.items():
        if (
            name not in (*ends, meanings.find("hole"))
            and values.ndim == 1
            and not means(name, "x", "y", "z", "from", "to")
        ):
            # The mean of codes or of serial numbers means nothing.
            is_label = name == unit or holds_names(name) or means(name, "bookkeeping") or name.lower().endswith("_id")
            is_label |= (
                bool(words_of(name) & _WORDS_OF_CODES) and values.dtype.kind == "f" and not (values % 1 > 0).any()
            )
            columns[name] = (table.texts(name) if is_label else table.as_numbers_if_most_are(name, messages))[keep]
            if table.has_codes and columns[name].dtype.kind == "f":
                warn_of_codes(name, columns[name].astype(float), messages)
    log = Log(table.source, places(holes[keep], tops[keep]), places(holes[keep], bottoms[keep]), columns)
    unlogged = np.delete(collars.names, holes[keep])
    if len(unlogged):
        messages.note(f"Holes with no rows in {table.source}: {listing(unlogged.tolist(), 20)}.")
    if keep.any():
        note_flaws(log, collars.names, messages)
    return log
