"""Contacts from logged units. Each is the base of the unit that it names."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..modelling.column import Entry, named_as_fault
from ..support.arrays import Bools, Texts
from ..support.errors import quoted
from ..support.messages import Messages
from .logs import Pieces, name_holes, runs
from .paths import Places

_GAP = "changes of unit across a gap give no contact"
_REVERSED = "contacts have the older unit on top, and are read as overturned"
_FAULTED = "changes to a much younger unit, as across a fault, give no contact"
_SKIPPED = "contacts skip a unit of the column"


class _Run(NamedTuple):
    """An unbroken stretch of one unit in one hole, between two depths along it."""

    hole: int
    top: float
    bottom: float
    unit: str


def _unit_runs(pieces: Pieces, unit: str) -> list[_Run]:
    logged = pieces.take(pieces.columns[unit] != "")
    names = logged.columns[unit]
    first, last = runs(logged, names[1:] != names[:-1])
    tops, bottoms = logged.tops[first].tolist(), logged.bottoms[last].tolist()
    return [_Run(int(a.real), a.imag, b.imag, name) for a, b, name in zip(tops, bottoms, names[first].tolist())]


def hole_contacts(
    pieces: Pieces, unit: str, column: Sequence[Entry], holes: Texts, messages: Messages
) -> tuple[Places, Texts, Bools]:
    """Where they are, their names, and which are only the ends of holes, inside a unit."""
    every = _unit_runs(pieces, unit)
    relation = {entry.surface: entry.relation for entry in column}
    relation = relation or {run.unit: "fault" for run in every if named_as_fault(run.unit)}
    rank = {name: index for index, name in enumerate(n for n in relation if relation[n] not in ("fault", "intrusion"))}
    over = Counter((a.unit, b.unit) for a, b in pairwise(every) if a.hole == b.hole)
    # A unit that the column lacks is the basement, unless some hole finds a listed layer below it.
    strays = sorted({upper for upper, lower in over if column and upper not in relation and lower in rank})
    if strays:
        messages.note(f"{quoted(strays)} have no place in the column, and give no contacts.")
    found: list[tuple[int, float, str]] = []
    ends = list[_Run]()
    notes = {text: list[int]() for text in (_GAP, _REVERSED, _FAULTED, _SKIPPED)}
    for hole, group in groupby((run for run in every if run.unit not in strays), key=lambda run: run.hole):
        down = list(group)
        found += [(hole, (run.top + run.bottom) / 2, run.unit) for run in down if relation.get(run.unit) == "fault"]
        ends += down[-1:]
        for a, b in pairwise(down):
            kinds = (relation.get(a.unit), relation.get(b.unit))
            step = rank.get(b.unit, len(rank)) - rank.get(a.unit, len(rank))
            if a.unit == b.unit or "fault" in kinds or (column and not any(kinds)):
                continue
            if "intrusion" in kinds:
                reverse = kinds[0] != "intrusion"
                step = 1
            else:
                reverse = step < 0 if column else over[b.unit, a.unit] > over[a.unit, b.unit]
            note = _GAP if b.top > a.bottom else _FAULTED if step < -1 else _SKIPPED if step > 1 else None
            note = note or (_REVERSED if reverse and "intrusion" not in kinds else None)
            if note:
                notes[note].append(hole)
            if note not in (_GAP, _FAULTED):
                found.append((hole, b.top, b.unit if reverse else a.unit))
    for text, affected in notes.items():
        if affected:
            messages.note(f"{len(affected):,} {text}: {name_holes(holes, np.array(affected))}.")
    inside = _usable_ends(
        [run for run in ends if relation.get(run.unit) != "fault"], {row[2] for row in found}, messages
    )
    rows = [*found, *((run.hole, run.bottom, run.unit) for run in inside)]
    where = np.array([complex(hole, depth) for hole, depth, _ in rows], dtype=np.complex128)
    return where, np.array([row[2] for row in rows], dtype=str), np.arange(len(rows)) >= len(found)


def _usable_ends(ends: list[_Run], based: set[str], messages: Messages) -> list[_Run]:
    """A model has one unit with no base, so only the commonest such unit can hold ends of holes."""
    baseless = [name for name, _ in Counter(run.unit for run in ends if run.unit not in based).most_common()]
    if baseless[1:]:
        messages.note(f"No hole finds the base of {quoted(baseless[1:])}, so ends of holes in them are left out.")
    return [run for run in ends if run.unit not in baseless[1:]]
