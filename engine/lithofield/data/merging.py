"""Repeated and redundant data, which would make the system singular, and contradictions among them."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy.spatial import cKDTree

from ..support.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ..support.errors import InputError, counted, quoted
from ..support.messages import Messages
from ..support.records import first_at_same_place
from .frame import Frame
from .structural import Contacts, Datum, Directed, Orientations, StructuralData

D = TypeVar("D", bound=Datum)
V = TypeVar("V", bound=Directed)

# Points closer than this share of the data's diameter are one point.
SAME_PLACE = 1e-6


def merge_repeats(data: StructuralData, frame: Frame, messages: Messages) -> StructuralData:
    """The data with one datum of each kind at each place, since two would make the system singular."""
    tolerance = SAME_PLACE * frame.diameter
    orientations = _merge_orientations(_in_frame(data.orientations, frame), tolerance, messages)
    tangents = _in_frame(data.tangents, frame)
    if len(orientations) and len(tangents):
        covered = cKDTree(orientations.points).query(tangents.points)[0] <= tolerance
        if covered.any():
            messages.note(tangents.rows_at(covered), ": left out as tangents, since an orientation is there.")
            tangents = tangents.take(~covered)
    size = len(frame.axes)
    bends = _in_frame(data.second_derivatives, frame)
    along, bend = unit_vectors(tangents.vectors), unit_vectors(bends.vectors)
    return StructuralData(
        _merge_contacts(data.contacts, tolerance, messages),
        orientations,
        # A full set of tangents at one point would force the gradient to zero.
        _independent(tangents, along, size - 1, tolerance, messages),
        _independent(bends, (bend[:, :, None] * bend[:, None, :]).reshape(-1, 9), 6, tolerance, messages),
    )


def drop_exact_repeats(data: StructuralData, messages: Messages) -> StructuralData:
    """Before anything is measured of the data, such as their middle. The vertices of a hinge line may well repeat."""

    def once(kind: D, may_repeat: Bools | bool = False) -> D:
        is_first = np.zeros(len(kind), dtype=bool) | may_repeat
        is_first[kind.in_standard_order()] = True
        if is_first.all():
            return kind
        count = counted(int((~is_first).sum()), f"repeated {kind.noun}")
        messages.note(f"Merged {count} with the first at the same point: ", kind.rows_at(~is_first), ".")
        return kind.take(is_first)

    axes = once(data.fold_axes, data.fold_axes.line >= 0)
    return StructuralData(
        once(data.contacts), once(data.orientations), once(data.tangents), once(data.second_derivatives), axes
    )


def _in_frame(data: V, frame: Frame) -> V:
    vectors = frame.flatten(data.vectors)
    data.refuse(
        lengths(vectors) < 1e-6 * lengths(data.vectors),
        f"the {data.noun} points straight out of the plane of the data. Set Dimensions to 3D.",
    )
    return replace(data, vectors=vectors)


def _keep_first(data: D, first: Ints, how: str, messages: Messages) -> D:
    repeated = first != np.arange(len(data))
    if repeated.any():
        count = counted(int(repeated.sum()), f"repeated {data.noun}")
        messages.note(f"Merged {count} {how}: ", data.rows_at(repeated), ".")
    return data.take(~repeated)


def _merge_contacts(contacts: Contacts, tolerance: float, messages: Messages) -> Contacts:
    first = first_at_same_place(contacts.points, tolerance)
    differs = np.abs(contacts.potential - contacts.potential[first]) > 0
    contacts.refuse(np.isin(first, first[differs]), "one point has two potentials. Remove one of them.")
    if (contacts.surface != contacts.surface[first]).any():
        contacts = _one_surface_at_each_place(contacts, first, messages)
        first = first_at_same_place(contacts.points, tolerance)
    return _keep_first(contacts, first, "with the first at the same point", messages)


def _one_surface_at_each_place(contacts: Contacts, first: Ints, messages: Messages) -> Contacts:
    """Surfaces meet where a bed wedges out, but one field has one value there. The best known surface keeps it."""
    names, surface_of, counts = np.unique(contacts.surface, return_inverse=True, return_counts=True)
    standing = np.argsort(np.argsort(counts, kind="stable"))[surface_of]
    best = np.zeros(len(contacts), dtype=int)
    np.maximum.at(best, first, standing)
    gives_way = standing < best[first]
    is_lost = ~np.isin(contacts.surface, contacts.surface[~gives_way])
    if is_lost.any():
        involved = np.isin(first, first[is_lost])
        raise InputError(
            f"{contacts.rows_at(involved)}: every point of {quoted(np.unique(contacts.surface[is_lost]).tolist())} "
            "lies on two surfaces of one series. Remove that surface, or give it a point of its own."
        )
    meeting = names[np.unique(surface_of[np.isin(first, first[gives_way])])]
    messages.note(contacts.rows_at(gives_way), f": {quoted(meeting.tolist())} meet here, as where a bed wedges out.")
    return contacts.take(~gives_way)


def _merge_orientations(orientations: Orientations, tolerance: float, messages: Messages) -> Orientations:
    first = first_at_same_place(orientations.points, tolerance)
    directions = unit_vectors(orientations.vectors)
    opposed = np.einsum("ij,ij->i", directions, directions[first]) < -1e-9
    orientations.refuse(
        np.isin(first, first[opposed]), "orientations at one point face opposite ways. Check their polarity."
    )
    total = np.zeros_like(directions)
    np.add.at(total, first, directions)
    size = np.bincount(first, lengths(orientations.vectors))[first] / np.bincount(first)[first]
    merged = replace(orientations, vectors=unit_vectors(total[first]) * size[:, None])
    return _keep_first(merged, first, "into the mean direction at the same point", messages)


def _independent(data: V, features: Floats, most: int, tolerance: float, messages: Messages) -> V:
    """Keep, at each point, up to `most` rows whose features are linearly independent."""
    first = first_at_same_place(data.points, tolerance)
    kept: dict[int, list[int]] = {}
    stands_for = np.arange(len(data))
    for index in np.flatnonzero(first != stands_for).tolist():
        group = kept.setdefault(int(first[index]), [int(first[index])])
        if len(group) < most and np.linalg.matrix_rank(features[[*group, index]], tol=1e-3) > len(group):
            group.append(index)
        else:
            stands_for[index] = first[index]
    aligned = replace(data, points=data.points[first])
    return _keep_first(aligned, stands_for, "with the first at the same point", messages)
