"""Tonnes and metal by solid, domain and class."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...geometry.enclosed import Solid, shares_inside
from ...support.arrays import Columns, Floats, Ints
from ...support.errors import InputError, quoted
from ...support.messages import Messages
from ...support.names import name_key
from .classes import TOTAL, UNCLASSIFIED
from .tonnage import Totals, checked_cutoffs, means_and_percentiles, tell_of_realizations, totals_above, usual_cutoffs

_USUAL_CLASSES = ("measured", "indicated", "inferred")
# Shares of a solid, or of its metal, that are worth a word. Less may be only the error of measuring them.
_NOTICEABLE = 0.01
_LARGE = 0.1

# A solid, a domain and a class. None stands for all of them.
Group = tuple[str | None, str | None, str | None]


class Labels(NamedTuple):
    """An index into `names` for each row. With no names, the rows are not told apart."""

    codes: Ints
    names: Sequence[str]


@dataclass(frozen=True, eq=False)
class Inventory:
    """Blocks, and a row for each part of one that has a grade. A block that is not shared is one part."""

    centres: Floats
    # None if they are not known.
    sides: Floats | None
    rotation: float
    # The units that have proportions, if the parts are theirs.
    units: Sequence[str]
    block: Ints
    # Which of those units each part is.
    unit: Labels
    # The volume that the part would have if it filled its block, and its share of that.
    room: Floats
    share: Floats
    grade: Floats
    density: Floats
    domains: Labels
    classes: Labels


def resource_tables(
    realizations: Iterable[Inventory | None],
    solids: Sequence[Solid],
    cutoffs: ArrayLike,
    undiluted: bool,
    messages: Messages,
) -> tuple[Columns, Columns]:
    """The totals at each cut-off, and the same for each solid, domain and class. A realization may have no blocks."""
    limits = checked_cutoffs(cutoffs)
    within = _Within(solids)
    found: list[dict[Group, Totals]] = []
    for inventory in realizations:
        # What is said of the first holds for the others.
        said = Messages() if any(found) else messages
        found.append({})
        for solid, rows, volumes in within.volumes(inventory, said) if inventory else ():
            assert inventory
            judged = inventory.grade[rows] if undiluted else _grades_of_blocks(inventory, rows, volumes)
            if len(limits) == 0 and len(rows):
                limits = usual_cutoffs(judged)
            if len(rows):
                found[-1] |= _totals(solid, inventory, rows, volumes, judged, limits)
    if not any(found) and within.has_seen_blocks:
        raise InputError("no block that has a grade lies in the solids. Check that both are in the same coordinates.")
    if not any(found):
        raise InputError("there are no blocks. Connect a block model to Input.")
    tell_of_realizations(len(found), messages)

    nothing = Totals(*np.zeros((3, len(limits))))
    groups = sorted({group for each in found for group in each}, key=lambda group: _rank(group, solids))
    tables = {group: means_and_percentiles(limits, [each.get(group, nothing) for each in found]) for group in groups}
    overall = tables[None, None, None]
    report = {
        header: np.repeat([group[place] or TOTAL for group in groups], len(limits))
        for place, header in enumerate(("solid", "domain", "class"))
        if place or len(solids) > 1
    }
    return overall, report | {name: np.concatenate([each[name] for each in tables.values()]) for name in overall}


def _rank(group: Group, solids: Sequence[Solid]) -> tuple:
    """Solids as they came, domains by name, and classes from the best. Each total follows what it sums."""
    solid, domain, kind = group
    usual = _USUAL_CLASSES.index(name_key(kind)) if kind and name_key(kind) in _USUAL_CLASSES else len(_USUAL_CLASSES)
    place = [*(each.name for each in solids), None].index(solid)
    return place, domain is None, domain or "", kind is None, kind == UNCLASSIFIED, usual, kind or ""


def _grades_of_blocks(inventory: Inventory, rows: Ints, volumes: Floats) -> Floats:
    """For each part, the grade of all that counts of its block, by mass."""
    blocks, grades = inventory.block[rows], inventory.grade[rows]
    tonnes = volumes * inventory.density[rows]
    of_blocks = np.bincount(blocks, tonnes)[blocks]
    is_mixed = of_blocks > tonnes
    return np.divide(np.bincount(blocks, tonnes * grades)[blocks], of_blocks, out=grades, where=is_mixed)


def _totals(
    solid: str | None, inventory: Inventory, rows: Ints, volumes: Floats, judged: Floats, cutoffs: Floats
) -> dict[Group, Totals]:
    """Of each group that has any rock. A part counts at the cut-offs that the grade it is `judged` by reaches."""
    domains, classes = inventory.domains, inventory.classes
    shape = len(domains.names) or 1, len(classes.names) or 1
    groups = domains.codes[rows] * shape[1] + classes.codes[rows]
    tonnes = volumes * inventory.density[rows]
    amounts = volumes, tonnes, tonnes * inventory.grade[rows]
    above = totals_above(cutoffs, judged, amounts, groups, shape[0] * shape[1]).reshape(len(amounts), *shape, -1)
    counts = np.bincount(groups, minlength=shape[0] * shape[1]).reshape(shape)

    def picks(labels: Labels) -> list[tuple[str | None, slice]]:
        return [*((name, slice(code, code + 1)) for code, name in enumerate(labels.names)), (None, slice(None))]

    found = {}
    for domain, of_domain in picks(domains):
        for kind, of_class in picks(classes):
            if counts[of_domain, of_class].any():
                found[solid, domain, kind] = Totals(*above[:, of_domain, of_class].sum(axis=(1, 2)))
    return found


class _Within:
    """Says how much of each part is in each solid. Realizations on the same blocks are measured only once."""

    def __init__(self, solids: Sequence[Solid]) -> None:
        self._solids = solids
        self._centres: Floats = np.empty((0, 3))
        self._sides: Floats = np.empty((0, 3))
        # The blocks in each solid and their shares, and under None those in any.
        self._inside: dict[str | None, tuple[Ints, Floats]] = {}

    @property
    def has_seen_blocks(self) -> bool:
        return bool(self._inside)

    def volumes(self, inventory: Inventory, messages: Messages) -> Iterator[tuple[str | None, Ints, Floats]]:
        """For all the solids together, as None, and then for each: the parts in it, and their volumes there."""
        if not self._solids:
            yield None, np.arange(len(inventory.block)), inventory.room * inventory.share
            return
        self._measure(inventory, messages)
        names = [solid.name for solid in self._solids]
        for name in (None, *names):
            inside = self._shares(name)
            shares, rest = self._of_own_units(inventory, names if name is None else [name], inside)
            guessed = inventory.share * rest[inventory.block]
            volumes = inventory.room * (shares + guessed)
            if name is not None:
                self._tell_of_gaps(name, inventory, shares + guessed, inside, messages)
            else:
                _tell_of_mixed_blocks(inventory, volumes, guessed * (rest[inventory.block] < 1), messages)
            rows = np.flatnonzero(volumes > 0)
            if name is None or len(names) > 1:
                yield name, rows, volumes[rows]

    def _shares(self, name: str | None) -> Floats:
        shares = np.zeros(len(self._centres))
        blocks, own = self._inside[name]
        shares[blocks] = own
        return shares

    def _measure(self, inventory: Inventory, messages: Messages) -> None:
        if inventory.sides is None:
            raise InputError(
                "Solids needs whole blocks of known sides. Cut a model with Threshold and not with Clip, and give a "
                "table the columns dx, dy and dz."
            )
        if np.array_equal(inventory.centres, self._centres) and np.array_equal(inventory.sides, self._sides):
            return
        self._centres, self._sides = inventory.centres, inventory.sides

        def measured(solids: Sequence[Solid]) -> tuple[Ints, Floats]:
            shares = shares_inside(solids, self._centres, self._sides, inventory.rotation)
            return np.flatnonzero(shares), shares[shares > 0]

        self._inside = {solid.name: measured([solid]) for solid in self._solids}
        apart = sum(shares.sum() for _, shares in self._inside.values())
        self._inside[None] = measured(self._solids) if len(self._solids) > 1 else self._inside[self._solids[0].name]
        names = quoted([solid.name for solid in self._solids])
        messages.note(f"Only what lies within {names} counts.")
        if apart > (1 + _NOTICEABLE / 10) * self._inside[None][1].sum():
            messages.warn(f"the solids {names} overlap, so their rows do not add up. The total counts that rock once.")

    def _of_own_units(self, inventory: Inventory, names: Sequence[str], inside: Floats) -> tuple[Floats, Floats]:
        """A solid that is named as a unit holds only that unit's part of a block.

        It gives each part's share of its block in such solids, and each block's share in the others.
        """
        shares, rest = np.zeros(len(inventory.block)), inside.copy()
        units = set(map(name_key, inventory.units))
        for name in [name for name in names if name_key(name) in units]:
            own = self._shares(name)
            is_of_unit = np.array([name_key(each) == name_key(name) for each in inventory.unit.names])
            shares += own[inventory.block] * is_of_unit[inventory.unit.codes]
            rest -= own
        return shares, np.where(rest > 1e-9, rest, 0.0)

    def _tell_of_gaps(
        self, name: str, inventory: Inventory, shares: Floats, inside: Floats, messages: Messages
    ) -> None:
        sizes = np.where(self._sides > 0, self._sides, 1.0).prod(axis=1)
        in_model = float(inside @ sizes)
        if in_model == 0:
            messages.warn(f"no block lies in '{name}'.")
            return
        if (missing := 1 - float(shares @ sizes[inventory.block]) / in_model) > _NOTICEABLE:
            messages.note(f"{missing:.0%} of the blocks' volume in '{name}' has no grade, or is of another unit.")
        whole = next(solid.volume for solid in self._solids if solid.name == name)
        if self._sides.all() and in_model < (1 - _NOTICEABLE) * whole:
            messages.note(f"The blocks fill {in_model / whole:.0%} of the volume of '{name}'.")


def _tell_of_mixed_blocks(inventory: Inventory, volumes: Floats, guessed: Floats, messages: Messages) -> None:
    """`guessed` is each part's share of a block that the surfaces cut, where they are not its own."""
    metal = np.abs(inventory.density * inventory.grade)
    doubtful = float((inventory.room * guessed * (inventory.share < 1)) @ metal)
    if inventory.units and doubtful > _LARGE * float(volumes @ metal):
        messages.warn(
            f"{doubtful / float(volumes @ metal):.0%} of the metal is in blocks that both a solid and a domain cut. "
            "The solid is taken to hold the same share of each domain there, which dilutes one that follows the ore. "
            "Use smaller blocks."
        )
