"""The contacts that go with holes as drawn, after other filters may have moved them or taken parts away."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..data.structural import Contacts
from ..stratigraphy.waste import UNLOGGED
from ..support.arrays import Bools, Floats, Ints, Texts, dot_rows, lengths
from ..support.errors import InputError, counted, listing, rounded
from ..support.messages import Messages
from .paths import Places, holes_of, places

WAY_OUT = "Connect the Contacts output of Drillholes instead."
# How well a coordinate is kept, as a share of its size, in single precision and in double.
_SINGLE, _DOUBLE = 3e-7, 1e-10
_NUMBERS_IN_A_ROW = 10


@dataclass(frozen=True, eq=False)
class Record:
    """What Drillholes made: its contacts, and the pieces of hole that one output drew, in order.

    A piece is drawn from `starts` to `stops`, which for a sample are one point. A program keeps it beside the
    traces or the samples, so that either can stand for the holes' contacts.

    Examples
    --------
    >>> holes = lf.examples.holes()
    >>> traces = holes.traces()
    >>> ends = traces.points[traces.cells.T]
    >>> record = host.Record.of(holes.contacts(), holes.names, holes.unit_array, traces.on_cells, *ends)
    >>> len(host.Record.of_arrays(*record.as_arrays()).contacts) == len(holes.contacts())
    True
    """

    contacts: Contacts
    holes: Texts
    tops: Places
    bottoms: Places
    # The header of the logged unit, and each piece's own.
    unit: str
    units: Texts
    starts: Floats
    stops: Floats

    @classmethod
    def of(
        cls, contacts: Contacts, holes: Texts, unit: str, pieces: Mapping[str, NDArray], starts: Floats, stops: Floats
    ) -> "Record":
        """`pieces` are the arrays of traces or of composites."""
        numbers = _numbers_among(holes, pieces["hole"])
        tops, bottoms = places(numbers, pieces["from"]), places(numbers, pieces["to"])
        return cls(contacts, holes, tops, bottoms, unit, pieces[unit], starts, stops)

    def numbers_of(self, holes: Texts) -> Ints:
        return _numbers_among(self.holes, holes)

    def as_arrays(self) -> tuple[Texts, Texts, Floats, Floats]:
        """Flat arrays that any file can hold: the holes, the other names, the contacts and the pieces.

        The last two are tables of numbers, row after row, in which a name is its index in the first two.
        """
        contacts = self.contacts
        names, indices = np.unique(np.concatenate([contacts.surface, contacts.top_of, self.units]), return_inverse=True)
        # The header of the units comes before their names.
        surfaces, tops_of, units = np.split(indices + 1, [len(contacts), 2 * len(contacts)])
        depths = contacts.depth, contacts.from_depth, contacts.to_depth
        of_contacts = contacts.points, self.numbers_of(contacts.hole), *depths, contacts.inside, surfaces, tops_of
        of_pieces = self.starts, self.stops, holes_of(self.tops), self.tops.imag, self.bottoms.imag, units
        # Some file formats cannot hold NaN, and no depth is negative.
        flat_contacts = np.nan_to_num(np.column_stack(of_contacts), nan=-1.0).ravel()
        flat_pieces = np.column_stack(of_pieces).astype(float).ravel()
        return self.holes, np.array([self.unit, *names.tolist()]), flat_contacts, flat_pieces

    @classmethod
    def of_arrays(cls, holes: Texts, names: Texts, flat_contacts: Floats, flat_pieces: Floats) -> "Record":
        rows = flat_contacts.reshape(-1, _NUMBERS_IN_A_ROW)
        hole, at, top, bottom, inside, surface, top_of = rows[:, 3:].T
        contacts = Contacts(
            rows[:, :3],
            surface=names[surface.astype(int)],
            inside=inside > 0,
            hole=holes[hole.astype(int)],
            depth=at,
            from_depth=np.where(top < 0, np.nan, top),
            to_depth=np.where(bottom < 0, np.nan, bottom),
            top_of=names[top_of.astype(int)],
        )
        pieces = flat_pieces.reshape(-1, _NUMBERS_IN_A_ROW)
        hole, top, bottom, unit = pieces[:, 6:].T
        tops, bottoms = places(hole.astype(int), top), places(hole.astype(int), bottom)
        return cls(
            contacts, holes, tops, bottoms, str(names[0]), names[unit.astype(int)], pieces[:, :3], pieces[:, 3:6]
        )


def _numbers_among(known: Texts, holes: Texts) -> Ints:
    numbers = {name: number for number, name in enumerate(known.tolist())}
    return np.array([numbers.get(name, -1) for name in holes.tolist()], dtype=int)


@dataclass(frozen=True, eq=False)
class Drawn:
    """What has arrived: rows that are cells or points, each with the number of its piece, and their corners.

    `holes` and `units` are blank where a filter has lost them, as Clip loses all text.

    Examples
    --------
    >>> zero, blank = np.zeros(1), np.array([""])
    >>> one_sample = host.Drawn(zero, zero, blank, blank, np.zeros((1, 3)), np.arange(1))
    >>> len(one_sample.pieces)
    1
    """

    pieces: Floats
    from_depths: Floats
    holes: Texts
    units: Texts
    corners: Floats
    corner_rows: Ints


def remaining_contacts(record: Record, drawn: Drawn, source: str, messages: Messages) -> Contacts:
    """The record's contacts, for what is still there, and where that now is."""
    pieces = _pieces_of(record, drawn, source)[drawn.corner_rows]
    counts = np.bincount(pieces, minlength=len(record.tops))
    is_there = counts > 0
    middles = (record.starts + record.stops) / 2
    offsets = drawn.corners - middles[pieces]
    # A tube or a sphere has its piece's middle as its own.
    moves = np.column_stack([np.bincount(pieces, axis, len(counts)) for axis in offsets.T]) / counts.clip(1)[:, None]
    is_single = bool((drawn.corners == drawn.corners.astype(np.float32)).all())
    size = np.abs(drawn.corners).max(axis=0)
    tolerance = (_SINGLE if is_single else 0.0) * size + _DOUBLE * max(size.max(), np.abs(middles).max())
    has_moved = (np.abs(moves) > tolerance).any(axis=1)

    is_clipped = has_moved.any() and _lie_on(drawn.corners, record.starts[pieces], record.stops[pieces], tolerance)
    keep = _contacts_in(record, is_there & ~has_moved if is_clipped else is_there, source, messages)
    contacts = record.contacts.take(keep)
    if has_moved.any() and not is_clipped:
        corners_each = 1 + bool((record.starts != record.stops).any())
        points = _moved_alike(contacts.points, middles[is_there], moves[is_there], tolerance)
        if points is None or counts.max() > corners_each:
            raise InputError(f"{source} has holes from Drillholes, but a filter has changed their shape. {WAY_OUT}")
        furthest = rounded(float(lengths(moves).max()))
        messages.note(f"the holes have been moved by up to {furthest}, and their contacts with them.", subject=source)
        contacts = replace(contacts, points=points)
    return contacts


def _pieces_of(record: Record, drawn: Drawn, source: str) -> Ints:
    """Which of the record's pieces each row is."""
    is_strange = ~np.isin(drawn.pieces, np.arange(len(record.tops)))
    pieces = np.where(is_strange, 0, drawn.pieces).astype(int)
    if not is_strange.any():
        tops = record.tops[pieces]
        is_strange = (drawn.from_depths != tops.imag) | _differ(drawn.holes, record.holes[holes_of(tops)])
    if is_strange.any():
        raise InputError(f"{source} has pieces of hole that are not as one Drillholes made them. {WAY_OUT}")
    if _differ(drawn.units, record.units[pieces]).any():
        raise InputError(f"'{record.unit}' of {source} has changed since Drillholes. Use its Codes to rename units.")
    return pieces


def _differ(found: Texts, recorded: Texts) -> Bools:
    return (found != recorded) & (found != "").any()


def _lie_on(points: Floats, starts: Floats, stops: Floats, tolerance: Floats) -> bool:
    """Whether each point is on its own segment."""
    along = stops - starts
    shares = dot_rows(points - starts, along) / dot_rows(along, along).clip(np.finfo(float).tiny)
    nearest = starts + shares.clip(0, 1)[:, None] * along
    return bool((np.abs(points - nearest) <= tolerance).all())


def _moved_alike(points: Floats, origins: Floats, moves: Floats, tolerance: Floats) -> Floats | None:
    """`points` under the one shift, turn and stretch that gives all the `moves`. None if these fix no such thing."""
    centre, shift = origins.mean(axis=0), moves.mean(axis=0)
    spread = origins - centre
    inverse = np.linalg.pinv(spread, 1e-9)
    stretch = inverse @ (moves - shift)
    fits = (np.abs(spread @ stretch + shift - moves) <= 4 * tolerance).all()
    # Holes in one plane say nothing of how a point off that plane has moved.
    unspanned = (points - centre) @ (np.eye(3) - inverse @ spread)
    is_fixed = (np.abs(unspanned) <= 1e-6 * np.abs(points - centre).max(initial=0.0)).all()
    return points + shift + (points - centre) @ stretch if fits and is_fixed else None


def _contacts_in(record: Record, is_there: Bools, source: str, messages: Messages) -> Bools:
    """Which contacts belong to the pieces that are still there. A hole that has lost none keeps them all."""
    contacts = record.contacts
    if is_there.all():
        return np.ones(len(contacts), dtype=bool)
    left = np.unique(holes_of(record.tops[is_there]))
    cut = np.intersect1d(left, holes_of(record.tops[~is_there]))
    holes = record.numbers_of(contacts.hole)

    tops = places(holes, np.where(contacts.is_interval, contacts.from_depth, contacts.depth))
    bottoms = places(holes, np.where(contacts.is_interval, contacts.to_depth, contacts.depth))
    is_covered = _are_covered(tops, bottoms, record.tops[is_there], record.bottoms[is_there])
    keep = np.where(np.isin(holes, cut), is_covered, np.isin(holes, left))
    if contacts.inside[keep].all() and UNLOGGED not in contacts.surface[keep]:
        raise InputError(f"{source} has parts of holes from Drillholes, but none with a contact. {WAY_OUT}")

    gone = record.holes[np.setdiff1d(holes, left)].tolist()
    if gone:
        messages.note(f"{counted(len(gone), 'hole')} of Drillholes not here: {listing(gone, 20)}.", subject=source)
    if len(cut):
        messages.warn(
            f"{source} has only parts of {counted(len(cut), 'hole')}, so the rest of their logs is not used: "
            f"{listing(record.holes[cut].tolist(), 20)}."
        )
    return keep


def _are_covered(tops: Places, bottoms: Places, piece_tops: Places, piece_bottoms: Places) -> Bools:
    """Whether each stretch lies within one unbroken run of the sorted pieces."""
    if len(piece_tops) == 0:
        return np.zeros(len(tops), dtype=bool)
    is_gap = piece_tops[1:] != piece_bottoms[:-1]
    run_tops, run_bottoms = piece_tops[np.r_[True, is_gap]], piece_bottoms[np.r_[is_gap, True]]
    run = np.searchsorted(run_tops, tops, side="right") - 1
    return (run >= 0) & (run_bottoms[run].real == bottoms.real) & (bottoms.imag <= run_bottoms[run].imag)
