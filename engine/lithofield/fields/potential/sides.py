"""Which side is the younger, where the data do not say.

Contacts alone are fitted by a constant field. Weak slopes at spread contacts give it a gradient, and
leave its shape to the contacts.
"""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial.distance import cdist

from ...data.frame import Frame
from ...data.structural import StructuralData
from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints, lengths, unit_vectors
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.records import spread_subset

# Guessed slopes go at this many contacts at most. Beside real dips, few contacts need none.
_MOST_SLOPES = 100
_FEW_CONTACTS = 20


def facing_slopes(data: StructuralData, frame: Frame, blocks: Ints, messages: Messages) -> Functionals:
    """`blocks` numbers the fault block of each contact."""
    contacts, axes = data.contacts, frame.axes
    names = contacts.surface_names
    surfaces = np.unique(names, return_inverse=True)[1]
    for groups in (surfaces + len(names) * blocks, surfaces):
        offsets = contacts.points.copy()
        for group in np.unique(groups):
            offsets[groups == group] -= offsets[groups == group].mean(axis=0)
        offsets = offsets @ axes.T / frame.diameter
        within = np.vstack([offsets, 0.1 * unit_vectors(data.tangents.vectors) @ axes.T])
        spread, principal = np.linalg.eigh(within.T @ within)
        if spread[1] > 1e-12:
            break
    if len(data.orientations):
        return _beside_orientations(data, frame, principal[:, 0] @ axes, spread[1] > max(4 * spread[0], 1e-12))
    if spread[1] <= 1e-12:
        raise InputError(
            f"{contacts.rows_at()}: these contacts do not fix the attitude of any surface. "
            "Add an orientation, or contacts that are not in line."
        )
    chosen = spread_subset(contacts.points, _MOST_SLOPES)
    if len(set(names.tolist())) == 1 and _surround_their_centre(offsets, spread, principal):
        messages.note("There are no orientations, and the contacts enclose a body: its outside is taken as younger.")
        directions = unit_vectors((offsets[chosen] @ principal / spread) @ principal.T @ axes)
    else:
        normal = principal[:, 0] @ axes
        # Up if there is any up in it, else north, else east.
        normal *= next(np.sign(part) for part in normal[::-1] if abs(part) > 1e-6)
        messages.note(
            "There are no orientations, so the younger side is taken to be along the normal of the contacts' "
            f"best-fitting plane, ({', '.join(f'{part + 0:.2f}' for part in normal.round(2))})."
        )
        directions = np.tile(normal, (len(chosen), 1))
    return Functionals.slopes(frame.place(contacts.points[chosen]), directions)


def _beside_orientations(data: StructuralData, frame: Frame, normal: Floats, planar: bool) -> Functionals:
    """Orientations from other layers may be far away, and the field would then go flat around dense contacts."""
    facing = np.sign(data.orientations.vectors @ normal)
    agreed = planar and np.ptp(facing) == 0 and len(data.contacts) > _FEW_CONTACTS
    chosen = spread_subset(data.contacts.points, _MOST_SLOPES)[: _MOST_SLOPES * agreed]
    return Functionals.slopes(frame.place(data.contacts.points[chosen]), np.tile(facing[0] * normal, (len(chosen), 1)))


def _surround_their_centre(offsets: Floats, spread: Floats, principal: Floats) -> bool:
    """Whether the points lie near the ellipsoid of their own spread, and on every side of it."""
    if len(offsets) < 4 * len(spread) or spread[0] < 0.02 * spread[-1]:
        return False
    scaled = offsets @ principal / np.sqrt(spread)
    radii = lengths(scaled)
    if radii.std() > 0.2 * radii.mean():
        return False
    rays = unit_vectors(scaled)
    return bool(min(rays.max(axis=0).min(), -rays.min(axis=0).max()) > 0.8)


def agreeing_signs(points: Floats, normals: Floats) -> Floats:
    """Signs that turn each normal the way of its neighbour's, along the tree that joins near and alike ones."""
    directions = unit_vectors(normals)
    cosines = directions @ directions.T
    apart = cdist(points, points)
    costs = (apart + 1e-9 * (apart.max() or 1.0)) * (1.05 - np.abs(cosines))
    order, parents = breadth_first_order(minimum_spanning_tree(costs), 0, directed=False)
    signs = np.ones(len(points))
    for site in order[1:]:
        signs[site] = signs[parents[site]] * (1.0 if cosines[site, parents[site]] >= 0 else -1.0)
    return signs


def least_energy_signs(energy: Floats, starts: list[Floats]) -> tuple[Floats, float]:
    """The signs s that make s' E s least, and that value. From each start, the best flip is made until none helps."""
    found = []
    for start in starts:
        signs = start.copy()
        pulls = energy @ signs
        for _ in range(4 * len(signs)):
            gains = signs * pulls - energy.diagonal()
            best = int(gains.argmax())
            if gains[best] <= 1e-9 * energy[best, best]:
                break
            pulls -= 2 * signs[best] * energy[best]
            signs[best] = -signs[best]
        found.append((signs, float(signs @ energy @ signs)))
    return min(found, key=lambda each: each[1])
