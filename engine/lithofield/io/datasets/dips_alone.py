"""Telling a table of dips from a table of contacts that each have a dip."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...support.arrays import Floats, Texts, dot_rows, unit_vectors
from ...support.messages import Messages
from ...support.records import distinct_rows, untied
from ..columns.attitudes import are_dips_of_holes, find_normals
from ..columns.coordinates import find_points
from ..columns.meanings import Meanings
from ..maps.parts import is_map
from ..text.headers import simplified

# Other headers, such as "formation", may only name the rock that a dip was measured in.
_NAMES_OF_CONTACTS = ("surface", "surfacename", "horizon", "contact", "interface", "basalunit", "faultname")
# More normals than this, with no angles, are those of a mesh or a scan.
_MOST_READINGS = 1000
_FEWEST_PAIRS = 6
# Points lie on their surfaces if the lines between neighbours usually leave the planes by less than so many degrees,
# or by less than this share of what they would if the dip directions were wrong.
_ALONG_PLANES = 2.0
_SHARE_OF_CHANCE = 0.4
_QUARTER_TURN = np.array([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]])


def holds_dips_alone(meanings: Meanings) -> bool:
    """Whether every row has a dip, nothing calls the rows contacts, and the dips show that they are not."""
    meanings = replace(meanings, used=set())
    if is_map(meanings) or any(map(meanings.find, ("potential", "inside"))) or are_dips_of_holes(meanings):
        return False
    surface = meanings.find("surface")
    if meanings.is_chosen("surface") or (surface and simplified(surface) in _NAMES_OF_CONTACTS):
        return False
    if len(meanings.table) > _MOST_READINGS and not meanings.find("dip"):
        return False
    points, normals = find_points(meanings, Messages()), find_normals(meanings, Messages())
    if points is None or normals is None or not np.isfinite([points, normals]).all():
        return False
    names = meanings.table.texts(surface) if surface else np.full(len(points), "")
    return _leave_their_planes(points, unit_vectors(normals), names)


def _leave_their_planes(points: Floats, normals: Floats, names: Texts) -> bool:
    """On one surface, the line between two neighbours is nearly square to the mean of their normals."""
    distinct = distinct_rows([points])
    chords: list[Floats] = [np.empty((0, 3))]
    means: list[Floats] = [np.empty((0, 3))]
    for name in np.unique(names):
        own = distinct[names[distinct] == name]
        if len(own) > 1:
            places = untied(points[own] - points[own[0]])
            nearest = own[cKDTree(places).query(places, k=2)[1][:, 1]]
            signs = np.where(dot_rows(normals[own], normals[nearest]) < 0, -1.0, 1.0)
            chords.append(unit_vectors(points[nearest] - points[own]))
            means.append(unit_vectors(normals[own] + signs[:, None] * normals[nearest]))
    chord, mean = np.vstack(chords), np.vstack(means)
    if len(chord) < _FEWEST_PAIRS:
        return False
    sines = [np.abs(dot_rows(chord, mean @ np.linalg.matrix_power(_QUARTER_TURN, turns))) for turns in range(4)]
    return bool(np.median(sines[0]) > max(np.sin(np.radians(_ALONG_PLANES)), _SHARE_OF_CHANCE * np.median(sines[1:])))
