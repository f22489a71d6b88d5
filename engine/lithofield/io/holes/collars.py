"""Collars and surveys from tables."""

from collections.abc import Sequence

import numpy as np

from ...data.topography import Topography
from ...drilling.ground import on_ground_where_blank
from ...drilling.holes import Collars
from ...drilling.logs import name_holes
from ...drilling.paths import Paths, Places, holes_of, places
from ...geometry.angles import axes_from_plunges
from ...support.arrays import Floats, Ints, dot_rows
from ...support.errors import InputError, counted, listing
from ...support.lengths import length_unit
from ...support.messages import Messages
from ...support.names import Spellings, name_key
from ...support.records import Records
from ..columns.bearings import read_angles
from ..columns.coordinates import coordinate_names, find_points, lengths_in, require_points
from ..columns.evidence import holds_numbers
from ..columns.far_points import warn_of_far_points
from ..columns.meanings import NONE, Meanings
from ..text.headers import simplified, unit_of
from .dip_conventions import Readings, guess_convention

# These are apart from the other spellings, since they mean this only in the tables of holes.
_WELL_NUMBERS = ("uwi", "api", "apinumber", "apino", "apinum", "api10", "api12", "api14", "wellnumber", "wellno")
_DATUMS = ("datumelevation", "datumelev", "kbelevation", "kbelev", "elevationkb", "kb", "rkb", "kellybushing")
DIP_CONVENTIONS = ("automatic", "negative down", "positive down", "from vertical")
# Some programs close each survey with a station at such a depth.
_END_MARKER = 90_000.0


def _required(meanings: Meanings, meaning: str, setting: str) -> str:
    name = meanings.find(meaning)
    table = meanings.table
    if name is None:
        raise InputError(
            f"{table.source} has no {meaning} among its columns ({listing(list(table.columns))}). Set {setting}."
        )
    return name


def hole_headers(meanings: Meanings) -> list[str]:
    """The columns that may name the holes, the likeliest first."""
    first = meanings.find("hole")
    if meanings.is_chosen("hole") or meanings.chosen.get("hole") == NONE:
        return [first] if first else []
    numbers = [name for name in meanings.table.columns if simplified(name) in _WELL_NUMBERS]
    return [*meanings.candidates("hole"), *numbers]


def _hole_keys(meanings: Meanings, header: str) -> set[str]:
    return set(map(name_key, np.unique(meanings.table.texts(header)).tolist())) - {""}


def _collar_header(meanings: Meanings, points: Floats, others: Sequence[Meanings], messages: Messages) -> str:
    """Well headers have several names for a well. This is the first that tells them apart, and that `others` use."""
    headers = hole_headers(meanings) or [_required(meanings, "hole", "Collar Hole Array")]

    def serves(header: str) -> bool:
        names = meanings.table.texts(header)
        _, first, same = np.unique(names, return_index=True, return_inverse=True)
        keys = _hole_keys(meanings, header)
        is_used = all(any(keys & _hole_keys(other, own) for own in hole_headers(other)) for other in others)
        return is_used and bool((names != "").all() and (points[:, :2] == points[first][same, :2]).all())

    header = next(filter(serves, headers), headers[0]) if len(headers) > 1 else headers[0]
    if header != headers[0]:
        messages.note(f"holes are named by '{header}'. See Collar Hole Array.", subject=meanings.table.source)
    return header


def _collar_points(meanings: Meanings, has_ground: bool, messages: Messages) -> Floats:
    """With `has_ground`, z is NaN where it is not given."""
    table = meanings.table
    found = find_points(meanings, messages)
    is_placed = found is not None and np.isfinite(found[:, :2]).all()
    points = np.array(found if is_placed else require_points(meanings, Messages()))
    length = meanings.find("hole length")
    z_name = coordinate_names(meanings)[2]
    datum = next((name for name in table.columns if simplified(name) in _DATUMS and holds_numbers(table, name)), None)
    is_length = bool(length and np.array_equal(points[:, 2], -table.scalars(length)) and points[:, 2].any())
    has_no_z = is_length or not (z_name or points[:, 2].any() or meanings.chosen.get("z") == NONE)

    if has_no_z and datum:
        messages.note(f"depths are measured from '{datum}'. See Z Array.", subject=table.source)
        points[:, 2] = lengths_in(meanings, datum, messages)
    elif has_no_z and has_ground and not meanings.find("like z"):
        points[:, 2] = np.nan
    elif is_length:
        raise InputError(f"{table.source} has no elevation, so '{length}' was read as one. Set Z Array in its reader.")
    elif has_no_z:
        raise InputError(f"{table.source} has no elevation among its columns. Set Z Array, to None if there is none.")
    elif datum and not meanings.is_chosen("z"):
        differences = np.nan_to_num(lengths_in(meanings, datum, Messages()) - points[:, 2])
        if not np.allclose(differences, 0):
            messages.warn(f"'{datum}' of {table.source} is not used. If depths start there, choose it as the Z Array.")
    if not has_ground:
        table.refuse(np.isnan(points[:, 2]), "a coordinate is missing. Fill it in, or connect Topography.")
    table.refuse(np.isinf(points[:, 2]), "the elevation is infinite.")
    return points


def are_collars_without_heights(meanings: Meanings, points: Floats) -> bool:
    """Whether a table has a row for each hole, and lacks only some of their elevations.

    Its coordinates must be under their usual headers, since Drillholes has to find them again.
    """
    table = meanings.table
    if not np.isnan(points[:, 2]).any() or np.isnan(points[:, :2]).any() or any(map(meanings.is_chosen, "xyz")):
        return False
    return any(len(np.unique(table.texts(header))) == len(table) for header in hole_headers(meanings))


def read_collars(
    meanings: Meanings, messages: Messages, ground: Topography | None = None, others: Sequence[Meanings] = ()
) -> Collars:
    """The `ground` gives the heights that are missing. `others` are the tables that refer to these holes."""
    table = meanings.table
    if not hole_headers(meanings):
        _required(meanings, "hole", "Collar Hole Array")
    points = _collar_points(meanings, ground is not None, messages)
    hole = _collar_header(meanings, points, others, messages)
    names = table.texts(hole)
    table.refuse(names == "", f"'{hole}' is blank. Fill it in or remove the row.")
    if ground:
        points = on_ground_where_blank(names, points, ground, messages)
    _, first, same = np.unique(Spellings().of_all(names), return_index=True, return_inverse=True)
    table.refuse((points != points[first][same]).any(axis=1), "the hole has an earlier collar elsewhere. Remove one.")
    if len(first) < len(names):
        messages.note(f"Repeated collars are used once: {listing(np.delete(names, first).tolist(), 20)}.")
    first.sort()
    warn_of_far_points(Records(points, source=np.array(table.source), row=table.rows), messages)
    length = meanings.find("hole length")
    depths = lengths_in(meanings, length, messages)[first] if length else np.full(len(first), np.nan)
    return Collars(names[first], points[first], depths)


def read_depths(meanings: Meanings, name: str, messages: Messages) -> Floats:
    """Logs in metres under collars in feet are as common as the reverse, so even a lone "m" is worth a warning."""
    is_stated = bool(length_unit(unit_of(name)))
    return lengths_in(meanings, name, messages, metres_go_unsaid=not is_stated)


def hole_numbers(meanings: Meanings, collars: Collars, setting: str, messages: Messages) -> Ints:
    """Each row's hole, or -1 if it has no collar."""
    table = meanings.table
    index = {name_key(hole): number for number, hole in enumerate(collars.names.tolist())}
    headers = hole_headers(meanings) or [_required(meanings, "hole", setting)]
    name = next((header for header in headers if _hole_keys(meanings, header) & index.keys()), None)
    if name is None:
        raise InputError(
            f"No hole of '{headers[0]}' in {table.source} has a collar. See {setting} and Collar Hole Array."
        )
    labels, label = np.unique(table.texts(name), return_inverse=True)
    found = np.array([index.get(name_key(each), -1) for each in labels.tolist()])
    if (found < 0).any():
        lost = listing([each or "(blank)" for each in labels[found < 0].tolist()], 20)
        count = counted(int((found[label] < 0).sum()), "row")
        messages.note(f"Left out {count} of {table.source}, having no collar: {lost}.")
    return found[label]


def _stations(
    collars: Collars, surveys: Meanings, at: str | None, convention: str, ground: Topography | None, messages: Messages
) -> tuple[Places, Floats]:
    """Sorted stations and their directions. With no column `at`, they are at the collar."""
    table = surveys.table
    holes = hole_numbers(surveys, collars, "Survey Hole Array", messages)
    dip = _required(surveys, "hole dip", "Dip Array")
    azimuth = _required(surveys, "hole azimuth", "Azimuth Array")
    depths = read_depths(surveys, at, messages) if at else np.zeros(len(table))
    dips = read_angles(table, dip, False)[0]
    if convention == "automatic":
        readings = Readings(dips, holes, np.where(depths < _END_MARKER, depths, np.nan), dip, table.source)
        convention = guess_convention(readings, collars, ground, messages)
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
    collars: Collars,
    table: Meanings,
    surveys: Meanings | None,
    convention: str,
    messages: Messages,
    ground: Topography | None = None,
) -> Paths:
    """A hole with no station at its collar starts as `table`, the collars' own, says, or else as its first station."""
    parts: list[tuple[Places, Floats]] = [(places(np.empty(0, dtype=int), 0.0), np.empty((0, 3)))]
    if surveys is not None:
        at = _required(surveys, "station", "Depth Array")
        parts.append(_stations(collars, surveys, at, convention, ground, messages))
    if table.find("hole dip") and (surveys is None or table.find("hole azimuth")):
        parts.append(_stations(collars, table, None, convention, ground, messages))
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
