"""What the units that touch on a map say of a column: its order, its way up, wedge-outs and unconformities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.spatial import cKDTree

from ...data.structural import Orientations
from ...data.topography import Ground
from ...support.arrays import Bools, Floats, Ints, Texts, dot_rows, lengths, unit_vectors
from ...support.errors import InputError, listing, quoted
from ...support.messages import Messages

# For each unit, the length of its boundary with each of the others.
Touches = Mapping[str, Mapping[str, float]]

# A bed that wedges out leaves the one above it resting on two. An unconformity lies across more.
_CROSSED_BY_AN_UNCONFORMITY = 3
# A neighbour along less than this share of a boundary may be there by a small fault.
_LEAST_SHARE = 0.1

# As a share of the map's size: the step across a boundary over which the ground's slope is taken.
_STEP = 1e-3


def main_neighbours(unit: str, among: Sequence[str], touches: Touches) -> list[str]:
    """Those of some units that it touches for a fair share of its boundary with them all, in their order."""
    shared = {other: touches[unit][other] for other in among if other in touches.get(unit, {})}
    return [other for other, length in shared.items() if length >= _LEAST_SHARE * sum(shared.values())]


def lies_across_beds(unit: str, older: Sequence[str], touches: Touches) -> bool:
    return len(main_neighbours(unit, older, touches)) >= _CROSSED_BY_AN_UNCONFORMITY


def check_pile(pile: Sequence[str], floor: Sequence[str], touches: Touches, messages: Messages) -> None:
    """Say where a series, youngest first, has beds missing between two that touch. `floor` is all that lies below."""
    mapped = [unit for unit in pile if unit in touches]
    gaps = {}
    for row, younger in enumerate(mapped):
        for older in (*mapped[row + 1 :], *floor):
            between = mapped[row + 1 : mapped.index(older) if older in mapped else None]
            if between and older in touches[younger]:
                gaps[younger, older] = between
    across = [unit for row, unit in enumerate(mapped) if lies_across_beds(unit, mapped[row + 1 :], touches)]
    gaps = {pair: between for pair, between in gaps.items() if pair[0] not in across}
    misplaced = [pair for pair, between in gaps.items() if not _has_way_down(pair, between, touches)]
    offset = _offset(gaps)

    def described(pairs: Sequence[tuple[str, str]]) -> str:
        return listing([f"'{a}' touches '{b}' without {quoted(gaps[a, b])}" for a, b in pairs], 4)

    if across:
        messages.warn(f"{quoted(across)} lies across several older beds. If on an unconformity, end its series there.")
    if misplaced:
        messages.warn(
            f"the map contradicts the column: {described(misplaced)}, which nowhere lies between them. "
            "Check the order of its rows."
        )
    elif offset:
        messages.warn(f"{described(offset)}. These are read as contacts. If they are a fault, add its trace.")
    elif gaps:
        messages.note(f"Beds wedge out, or are cut out by a fault that is not mapped: {described(list(gaps))}.")


def _has_way_down(pair: tuple[str, str], between: Sequence[str], touches: Touches) -> bool:
    """Whether one can also walk from the younger to the older over some of the beds between, as round a wedge."""
    reached = [pair[0]]
    for unit in between:
        if any(unit in touches[other] for other in reached):
            reached.append(unit)
    return any(pair[1] in touches[unit] for unit in reached[1:])


def _offset(gaps: Mapping[tuple[str, str], Sequence[str]]) -> list[tuple[str, str]]:
    """A fault puts A against C and then B against D. Wedges seldom overlap so."""
    crossing = [(a, b) for a, b in combinations(gaps, 2) if b[0] in gaps[a] and a[1] in gaps[b]]
    return list(dict.fromkeys(pair for both in crossing for pair in both))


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
