"""Lines of a map that the others cannot explain, as where one has the wrong unit's name."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...data.structural import Contacts, StructuralData
from ...support.arrays import Bools, Floats, Ints
from ..base.suspects import Suspects
from ..heights.field import HeightField
from ..heights.hiding import solve_and_hide
from ..variance.of_heights import HeightValidation

# In standard deviations: a line that is worth a fit without it, and one that is bad by that fit.
_WORTH_A_TRIAL = 3.0
_BAD = 4.0
# A bad line is off by at least this share of a usual unit's thickness.
_LEAST_OFF = 0.3
_MOST_LINES = 4
# A bad line makes its neighbours stand out too, so several are tried. Their fits may have this many rows in all.
_ROWS_IN_TRIALS = 1200
# Vertices are on one line if they are within this many of their usual spacings.
_LONGEST_STEP = 3.0
_NEIGHBOURS = 8


def drop_bad_lines(
    field: HeightField, fit: Callable[[StructuralData], HeightField | None]
) -> tuple[HeightField, Suspects]:
    """The field fitted without them, and what they are among its first contacts."""
    data, hiding = field.data, field.prepared.hiding
    suspects = replace(Suspects.none_of(data.contacts), are_left_out=field.suspects.are_left_out, are_lines=True)
    if hiding.kind != "block" or not hiding.is_of_a_map:
        return field, suspects
    lines = _lines(data.contacts, hiding.is_traced)
    for _ in range(_MOST_LINES):
        trials = max(_ROWS_IN_TRIALS // len(field.kriging.rows), 1)
        for line in _worst_lines(field, lines[~suspects.mask])[:trials]:
            is_doubted = lines == line
            without = fit(replace(data, contacts=data.contacts.take(~(suspects.mask | is_doubted))))
            if without and (offset := _offset(data.contacts.take(is_doubted), without)):
                break
        else:
            break
        field = without
        offsets, holes = np.where(is_doubted, offset, suspects.offsets), np.where(is_doubted, lines, suspects.holes)
        suspects = replace(suspects, offsets=offsets, holes=holes)
    return field, suspects


def _lines(contacts: Contacts, is_traced: Bools) -> Ints:
    """A number for each line. The vertices of a GIS feature share a row, and those of a table only lie close."""
    features = np.unique(np.char.add(contacts.source, contacts.row.astype(str)), return_inverse=True)[1]
    features[np.bincount(features)[features] == 1] = -1
    surfaces = np.unique(contacts.surface_names, return_inverse=True)[1]
    width = np.ptp(contacts.points, axis=0).max()
    places = np.column_stack([contacts.points, 2 * width * np.c_[surfaces, features, is_traced]])
    apart, near = cKDTree(places).query(places, k=_NEIGHBOURS + 1)
    longest = np.where(features < 0, _LONGEST_STEP * np.median(apart[:, 2]), 2 * width)
    starts, which = np.nonzero(apart < longest[:, None])
    links = coo_matrix((np.ones(len(starts)), (starts, near[starts, which])), shape=(len(places),) * 2)
    joined = connected_components(links, directed=False)[1]
    of_features = len(joined) + features * (surfaces.max() + 1) + surfaces
    return np.where(features < 0, joined, of_features)


def _worst_lines(field: HeightField, lines: Ints) -> list[int]:
    """The numbers of those that stand out, worst first. `lines` are those of the field's contacts."""
    rows = field.kriging.rows
    groups = np.where(rows.is_traced, lines[rows.contacts], lines.max() + 1 + np.arange(len(rows)))
    hidden = solve_and_hide(field.kriging, groups)[1]
    votes = rows.votes * rows.is_traced
    lengths = np.bincount(groups, votes)[groups]
    # It takes the greater part of a surface to say where the rest should be.
    is_lesser = rows.is_traced & (2 * lengths < np.bincount(rows.sheets, votes)[rows.sheets])
    scores: Floats = np.nan_to_num(np.abs(hidden.shifts) / np.sqrt(hidden.shift_variances))
    # A bad line has swollen the noise by its own share. Only a line that would stand out without that is worth a fit.
    noise = field.contact_noise * np.sqrt((1 - scores**2 / votes.sum()).clip(min=0))
    least = np.maximum(_WORTH_A_TRIAL * noise, _least_offset(field))
    scores *= is_lesser & (np.nan_to_num(np.abs(hidden.shifts)) > least)
    worst_first = np.argsort(-scores, kind="stable")[: (scores > _WORTH_A_TRIAL).sum()]
    return list(dict.fromkeys(groups[worst_first].tolist()))


def _least_offset(field: HeightField) -> float:
    return _LEAST_OFF * float(np.median(-np.diff(field.isovalues))) if len(field.surfaces) > 1 else np.inf


def _offset(line: Contacts, without: HeightField) -> float:
    """How much too high a line is by a fit that has not seen it, or 0 if that fit can explain it."""
    if not np.isin(line.surface_names, without.surfaces).all():
        return 0.0
    smooth = without.without_patches()
    misses = smooth.as_lengths(smooth.own_levels(line), line.points, line.surface_names)
    deviations = np.hypot(HeightValidation(without).uncertainty(line.points, line.surface_names), without.contact_noise)
    is_bad = np.median(np.abs(misses) / deviations) > _BAD and np.median(np.abs(misses)) > _least_offset(without)
    return float(np.median(misses)) * is_bad
