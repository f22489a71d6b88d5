"""The order of the units that a table of tops or bases names, youngest first."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from ..data.structural import Contacts
from ..stratigraphy.column import Entry, named_as_fault
from ..support.arrays import Bools, Floats
from ..support.errors import listing, quoted
from ..support.messages import Messages
from .markers import Marker, by_hole


def cover_of(unit: str) -> str:
    """The name of the rock above the youngest top, whose base that top is."""
    return f"above {unit}"


def units_above(order: Sequence[str], column: Sequence[Entry]) -> dict[str, str]:
    """For each unit of `order`, the one whose base is its top."""
    if not order:
        return {}
    layers = [entry.surface for entry in column if entry.is_layer]
    younger = layers[: layers.index(order[0])] if layers else []
    return dict(zip(order, [younger[-1] if younger else cover_of(order[0]), *order]))


def units_below(order: Sequence[str], column: Sequence[Entry]) -> dict[str, str]:
    """For each unit of `order`, the one that lies under its base. It is blank if nothing names it."""
    if not order:
        return {}
    layers = [entry.surface for entry in column if entry.is_layer]
    older = layers[layers.index(order[-1]) + 1 :] if layers else []
    return dict(zip(order, [*order[1:], older[0] if older else ""]))


def column_for_tops(column: Sequence[Entry], contacts: Contacts, messages: Messages) -> list[Entry]:
    """The column of a model that may have tops among its contacts.

    It gains a row for the rock above its youngest layer, if that layer's top was picked. With no column, the tops
    themselves say which unit is on which, and better than the few intervals between them do.
    """
    if not column:
        return _column_of_tops(contacts, messages)
    youngest = next((entry for entry in column if entry.is_layer), None)
    if youngest is None or cover_of(youngest.surface) not in contacts.surface:
        return list(column)
    row = list(column).index(youngest)
    return [*column[:row], Entry(cover_of(youngest.surface), youngest.field_name, youngest.relation), *column[row:]]


def _column_of_tops(contacts: Contacts, messages: Messages) -> list[Entry]:
    """Empty unless the tops link all the layers into one pile."""
    # A map's boundaries name the unit below too, but by an order that was itself a guess.
    tops = contacts.take((contacts.top_of != "") & (contacts.hole != ""))
    pairs = set(zip(tops.surface.tolist(), tops.top_of.tolist()))
    below = dict(pairs)
    pile = sorted(below.keys() - below.values())
    if len(pile) != 1 or not len(pairs) == len(below) == len(set(below.values())):
        return []
    while pile[-1] in below:
        pile.append(below[pile[-1]])
    faults = sorted(set(contacts.surface.tolist()) - set(pile))
    if not all(map(named_as_fault, faults)):
        return []
    messages.note(f"There is no Column, so the units form one series in the order of their tops: {listing(pile, 30)}.")
    if faults:
        messages.note(f"By their names, {quoted(faults)} are faults that offset every layer.")
    # The oldest unit has no base, so it needs a row only to be named by what lies inside it.
    layers = pile if pile[-1] in contacts.surface else pile[:-1]
    return [*(Entry(name, relation="fault") for name in faults), *(Entry(name, "series") for name in layers)]


def order_in_column(column: Sequence[Entry], listed: Collection[str], messages: Messages) -> list[str]:
    """A layer that no hole lists can have no surface, so it is passed over."""
    layers = [entry.surface for entry in column if entry.is_layer]
    order = [name for name in layers if name in listed]
    between = layers[layers.index(order[0]) : layers.index(order[-1])] if order else []
    unlisted = [f"'{name}'" for name in between if name not in listed]
    if unlisted:
        messages.warn(f"no hole lists {listing(unlisted)} of the column, so that rock counts as the unit next to it.")
    return order


def order_in_holes(markers: Sequence[Marker], messages: Messages) -> list[str]:
    """Each pair of units is in the order that most holes give it, unless clearer majorities rule that out."""
    names = sorted({marker.name for marker in markers})
    times_over, distances = _comparisons(markers, names)
    is_over = _ranked_pairs(times_over - times_over.T)
    levels = _levels(times_over + times_over.T, distances)

    order = list[int]()
    waiting = np.argsort(levels, kind="stable")
    while len(waiting):
        is_covered = is_over[np.ix_(waiting, waiting)].any(axis=0)
        order.append(int(waiting[~is_covered][0]))
        waiting = waiting[waiting != order[-1]]

    in_order = [names[number] for number in order]
    messages.note(f"There is no Column, so the holes give the order of the units: {listing(in_order, 100)}.")
    guessed = [
        f"'{names[upper]}' over '{names[lower]}'" for upper, lower in pairwise(order) if not is_over[upper, lower]
    ]
    if guessed:
        messages.warn(f"the holes do not settle the order of some units: {listing(guessed)}. Connect a Column.")
    return in_order


def _comparisons(markers: Sequence[Marker], names: list[str]) -> tuple[Floats, Floats]:
    """For each two units: how many holes have the first over the second, and the sum of the distances down to it."""
    numbers = {name: number for number, name in enumerate(names)}
    times_over, distances = np.zeros((2, len(names), len(names)))
    for down_hole in by_hole(markers):
        first_met = {numbers[marker.name]: marker.depth for marker in reversed(down_hole)}
        depths = np.array(list(first_met.values()))
        down_to = depths - depths[:, None]
        pairs = np.ix_(list(first_met), list(first_met))
        times_over[pairs] += down_to > 0
        distances[pairs] += down_to
    return times_over, distances


def _ranked_pairs(margins: Floats) -> Bools:
    """Whether each unit is over each other, directly or by way of others. It is Tideman's method of counting votes."""
    is_over = np.eye(len(margins), dtype=bool)
    uppers, lowers = np.nonzero(margins > 0)
    clearest_first = np.argsort(-margins[uppers, lowers], kind="stable")
    for upper, lower in zip(uppers[clearest_first], lowers[clearest_first]):
        if not (is_over[upper, lower] or is_over[lower, upper]):
            is_over[np.ix_(is_over[:, upper], is_over[lower])] = True
    np.fill_diagonal(is_over, False)
    return is_over


def _levels(times_together: Floats, distances: Floats) -> Floats:
    """Depths in an average hole, by least squares. They place the units that never share a hole."""
    links = np.diag(times_together.sum(axis=1)) - times_together
    levels = np.linalg.lstsq(links, distances.sum(axis=0), rcond=None)[0]
    # Units that tie must not be ordered by rounding errors.
    return np.round(levels / (np.abs(levels).max(initial=0.0) or 1.0), 9)
