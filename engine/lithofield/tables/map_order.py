"""The order of a map's units when there is no column: which touch which gives a chain, and the dips its way up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.spatial import cKDTree

from ..data.structural import Orientations
from ..modelling.topography import Ground
from ..support.arrays import Bools, Floats, Ints, Texts, dot_rows, lengths, unit_vectors
from ..support.errors import InputError, quoted
from .map_touches import Touches

# As a share of the map's size: the step across a boundary over which the ground's slope is taken.
_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Touching:
    """Short stretches of boundary: their middles, their own vectors, and the units on each side."""

    middles: Floats
    along: Floats
    left: Texts
    right: Texts

    @classmethod
    def of(cls, points: Floats, lines: Sequence[Ints], is_boundary: Bools, left: Texts, right: Texts) -> "Touching":
        starts, ends = np.hstack([np.array([line[:-1], line[1:]]) for line in lines])
        kept = is_boundary[starts] & is_boundary[ends]
        starts, ends = starts[kept], ends[kept]
        return cls((points[starts] + points[ends]) / 2, points[ends] - points[starts], left[starts], right[starts])

    @staticmethod
    def shared_lengths(parts: Sequence["Touching"]) -> Touches:
        touches: dict[str, dict[str, float]] = {}
        for part in parts:
            for left, right, length in zip(part.left.tolist(), part.right.tolist(), lengths(part.along[:, :2])):
                for unit, other in ((left, right), (right, left)):
                    own = touches.setdefault(unit, {})
                    own[other] = own.get(other, 0.0) + length
        return touches


def places_along_chain(shared: Floats) -> Floats:
    """From the length that each two units share. Along a chain, this vector of the graph rises steadily (Fiedler's)."""
    return np.linalg.eigh(laplacian(shared))[1][:, 1]


def order_by_dips(touching: Touching, dips: Orientations, topography: Ground | None) -> list[str]:
    """Youngest first. With no dips, the beds are taken as level."""
    names, sides = np.unique([touching.left, touching.right], return_inverse=True)
    left, right = sides.reshape(2, -1)
    shared = np.zeros((len(names), len(names)))
    np.add.at(shared, (left, right), lengths(touching.along[:, :2]))
    shared += shared.T
    count, groups = connected_components(shared > 0)
    if count != 1:
        apart = quoted(names[groups > 0].tolist()) if count else "some units"
        raise InputError(f"{apart} touch none of the other units, so their ages are unknown. Give a Column.")
    places = places_along_chain(shared)
    left_is_first = np.sign(places[right] - places[left])
    if left_is_first @ _younging_leftward(touching, dips, topography) < 0:
        places = -places
    return list(names[np.argsort(places)].tolist())


def _younging_leftward(touching: Touching, dips: Orientations, topography: Ground | None) -> Floats:
    """How surely the beds young to the left of each stretch. A dip counts for most close by."""
    size = float(np.ptp(touching.middles, axis=0).max())
    leftward = unit_vectors(np.cross([0, 0, 1], touching.along))
    if topography is not None:
        ahead, behind = (topography(touching.middles + sign * _STEP * size * leftward) for sign in (1, -1))
        leftward[:, 2] = (ahead - behind) / (2 * _STEP * size or 1.0)
    weights = lengths(touching.along[:, :2])
    if len(dips) == 0:
        return weights * leftward[:, 2]
    apart, nearest = cKDTree(dips.points[:, :2]).query(touching.middles[:, :2])
    return weights * dot_rows(leftward, unit_vectors(dips.vectors)[nearest]) / (apart + 20 * _STEP * size) ** 2
