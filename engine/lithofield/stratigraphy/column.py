"""The stratigraphic column: which surfaces share a field, and what cuts what."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..data.structural import StructuralData
from ..support.arguments import as_names
from ..support.errors import InputError, quoted, require_choice
from ..support.messages import Messages
from ..support.names import Spellings

RELATIONS = ("erode", "onlap", "fault", "intrusion", "vein")
BODIES = ("intrusion", "vein")
# Far above any real column. More means that the names are of something else, such as samples.
MOST_SURFACES = 500
_ROCK_WORDS = frozenset(
    "formation fm member mbr group gp bed beds unit sequence series suite seam coal shale sand sands sandstone silt "  # noqa: SIM905
    "siltstone mudstone clay marl chalk limestone dolomite conglomerate gravel granite basalt gneiss schist slate "
    "quartzite tuff volcanics".split()
)
_FAULT_WORDS = frozenset("left right north south east west main upper lower zone plane surface trace".split())  # noqa: SIM905


@dataclass(frozen=True)
class Entry:
    """One row of a stratigraphic column, which runs youngest first. `ColumnRow` and `Entry` are the same class.

    Parameters
    ----------
    surface : str
        As the contacts name it.
    series : str, optional
        Surfaces of one series share a field. With none, a surface is a series by itself, as a vein always is.
        So give conformable layers the same series. `read_column` does that for rows that name none.
    relation : {"erode", "onlap", "fault", "intrusion", "vein"}, optional
        How its series meets the older rock. A fault offsets the rows below it.
    stops_on : str or tuple of str, optional
        The faults that a fault ends at.
    length, height : float, optional
        A fault dies out at the edge of an ellipse this long along strike, and this high down dip.
    center : tuple of 3 float, optional
        Of that ellipse. By default it is the middle of the fault's contacts.
    thickness : float, optional
        The usual true thickness of the unit that the row names. With None it is inferred.
    displacement : float, optional
        A fault's slip down its dip, which is negative if reverse. With None it is inferred.
    color : str, optional
        How the unit is drawn, as `#rrggbb` or a name such as "tan". It has no effect on the model.
    reach : float, optional
        An intrusion or a vein ends within this distance of its data. With None it is inferred, and `inf` is no limit.

    Examples
    --------
    >>> data = lf.examples.data()
    >>> column = [lf.ColumnRow("sand", "Basin", color="#ffd700"), lf.ColumnRow("shale", "Basin", thickness=50)]
    >>> lf.fit_model(data, column=column).colours["sand"]
    '#ffd700'
    """

    surface: str
    series: str = ""
    relation: str = "erode"
    stops_on: tuple[str, ...] = ()
    length: float = np.inf
    height: float = np.inf
    center: tuple[float, ...] | None = None
    thickness: float | None = None
    displacement: float | None = None
    color: str = ""
    reach: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stops_on", as_names(self.stops_on))
        require_choice(self.relation, RELATIONS, f"The relation of '{self.surface}'")
        if not (self.length > 0 and self.height > 0):
            raise InputError(f"The length and height of '{self.surface}' must be positive, or blank for no limit.")
        if not self.is_fault and (self.stops_on or self.is_finite):
            raise InputError(f"'{self.surface}' is not a fault, so it cannot have stops_on, a length or a height.")
        if self.thickness is not None and not 0 < self.thickness < np.inf:
            raise InputError(f"The thickness of '{self.surface}' must be positive, or blank to infer it.")
        if self.displacement is not None and not self.is_fault:
            raise InputError(f"'{self.surface}' is not a fault, so it cannot have a displacement.")
        if self.displacement is not None and not abs(self.displacement) < np.inf:
            raise InputError(f"The displacement of '{self.surface}' must be a number, or blank to infer it.")
        if self.reach is not None and not self.is_body:
            raise InputError(f"'{self.surface}' is not an intrusion or a vein, so it cannot have a reach.")
        if self.reach is not None and not self.reach > 0:
            raise InputError(f"The reach of '{self.surface}' must be positive, or blank to infer it.")

    @property
    def is_fault(self) -> bool:
        return self.relation == "fault"

    @property
    def is_body(self) -> bool:
        """Whether the unit cuts through the layers, and is not one of them."""
        return self.relation in BODIES

    @property
    def is_layer(self) -> bool:
        return not (self.is_fault or self.is_body)

    @property
    def is_finite(self) -> bool:
        return min(self.length, self.height) < np.inf

    @property
    def field_name(self) -> str:
        return self.surface if self.relation in ("fault", "vein") else self.series or self.surface


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]


def named_as_fault(name: str) -> bool:
    """Whether a name is that of a fault. Not if a word for a rock follows.

    Parameters
    ----------
    name : str

    Examples
    --------
    >>> host.named_as_fault("North Fault"), host.named_as_fault("Fault Creek Shale")
    (True, False)
    """
    _, fault, after = name.casefold().replace("default", "").rpartition("fault")
    return bool(fault) and not _ROCK_WORDS & set(re.findall("[a-z]+", after))


def is_plainly_a_fault(name: str) -> bool:
    """Such as Darling Fault, Fault_2 or fault_left, but not Fault Ridge."""
    words = _words(name)
    last = max((place for place, word in enumerate(words) if word.endswith("fault")), default=-1)
    after = words[last + 1 :]
    return all(len(word) <= 2 or word in _FAULT_WORDS for word in after)


def require_few_surfaces(count: int, source: str) -> None:
    if count > MOST_SURFACES:
        raise InputError(
            f"{source} has {count:,} names of surfaces or units, and the limit is {MOST_SURFACES:,}. "
            "Do they come from the right column? See Surface Array, or Unit Array."
        )


def one_series(names: Sequence[str]) -> list[Entry]:
    """The layers in the order given, below those that are faults by their names."""
    faults = [Entry(name, relation="fault") for name in names if named_as_fault(name)]
    return [*faults, *(Entry(name, "series") for name in names if not named_as_fault(name))]


def describe_default_column(column: Sequence[Entry], is_ordered: bool, messages: Messages) -> None:
    faults = [entry.surface for entry in column if entry.is_fault]
    if len(column) - len(faults) > 1 and not is_ordered:
        messages.note("There is no Column, so the surfaces form one series, ordered by the fit.")
    if faults:
        messages.note(f"There is no Column, so by their names {quoted(faults)} are faults that offset every layer.")


def describe_lone_layers(column: Sequence[Entry], messages: Messages) -> None:
    """Neighbouring layers with no series may have been meant as one, which is how a table of them is read."""
    layers = [entry for entry in column if entry.is_layer]
    pairs = [pair for pair in pairwise(layers) if all(not row.series and row.relation == "erode" for row in pair)]
    if names := list(dict.fromkeys(row.surface for pair in pairs for row in pair)):
        messages.note(
            f"The column gives {quoted(names)} no series, so each is fitted by itself, and erodes those below it. "
            "If they are conformable, give them the same series."
        )


def check_names(column: Sequence[Entry], surfaces: Sequence[str], in_use: Collection[str]) -> None:
    """`surfaces` are the names that have contacts. Other rows may have none, but for those `in_use`."""
    names = [entry.surface for entry in column]
    repeated = [name for name in dict.fromkeys(names) if names.count(name) > 1]
    if repeated:
        raise InputError(f"The column lists {quoted(repeated)} more than once.")
    unplaced = [name for name in surfaces if name not in names]
    empty = [name for name in names if name not in surfaces]
    if unplaced or not surfaces or set(empty) & set(in_use):
        problems = [f"The contacts of {quoted(unplaced)} have no place in the column."] if unplaced else []
        problems += [f"The column names {quoted(empty)}, for which there are no contacts."] if empty else []
        raise InputError(" ".join([*problems, "Correct the spelling, or add or remove rows."]))


def check_series(column: Sequence[Entry]) -> None:
    layers = [entry for entry in column if not entry.is_fault]
    for name in dict.fromkeys(entry.field_name for entry in layers):
        rows = [index for index, entry in enumerate(layers) if entry.field_name == name]
        if rows[-1] - rows[0] >= len(rows):
            raise InputError(f"The rows of the series '{name}' must follow one another, with only faults between.")
        if len({layers[index].relation for index in rows}) > 1:
            raise InputError(f"The rows of the series '{name}' give different relations. Give them all the same.")


def faults_in_order(column: Sequence[Entry]) -> list[Entry]:
    """The faults, each after those it stops on, and otherwise youngest first."""
    faults = {entry.surface: entry for entry in column if entry.is_fault}
    for entry in faults.values():
        unknown = [name for name in entry.stops_on if name not in faults]
        if unknown:
            raise InputError(f"'{entry.surface}' stops on {quoted(unknown)}, which is not a fault of the column.")
    ordered: dict[str, Entry] = {}
    while waiting := {name: entry for name, entry in faults.items() if name not in ordered}:
        ready = next((entry for entry in waiting.values() if set(entry.stops_on) <= set(ordered)), None)
        if ready is None:
            chain = " stops on ".join(f"'{name}'" for name in _cycle_among(waiting))
            raise InputError(f"The faults form a cycle: {chain}. Remove one of these from stops_on.")
        ordered[ready.surface] = ready
    return list(ordered.values())


def _cycle_among(faults: dict[str, Entry]) -> list[str]:
    """Each of these faults stops on another of them, so following that must come back to one already passed."""
    path = [next(iter(faults))]
    while path[-1] not in path[:-1]:
        path.append(next(name for name in faults[path[-1]].stops_on if name in faults))
    return path[path.index(path[-1]) :]


def split_at_faults(column: Sequence[Entry]) -> tuple[list[Entry], dict[str, str]]:
    """The column with a series of its own for each run of layers between faults, and the series each came from.

    A fault that cuts the older layers alone marks a break in time, across which they need not be parallel.
    """
    entries = list[Entry]()
    wholes = dict[str, str]()
    part_of = dict[str, str]()
    last_fault = ""
    for entry in column:
        whole = entry.field_name
        if entry.is_fault:
            last_fault = entry.surface
            part_of = {}
        else:
            part = part_of.setdefault(whole, f"{whole} below {last_fault}" if whole in wholes else whole)
            wholes[part] = whole
            entry = replace(entry, series=part)
        entries.append(entry)
    last_parts = {whole: part for part, whole in wholes.items()}.values()
    return [e if e.is_fault or e.series in last_parts else replace(e, relation="erode") for e in entries], wholes


def unify_spellings(
    data: StructuralData, column: Sequence[Entry], messages: Messages
) -> tuple[StructuralData, list[Entry]]:
    spellings = Spellings()
    entries = [replace(entry, surface=spellings.of(entry.surface)) for entry in column]
    kinds: list[Any] = [
        replace(kind, surface=spellings.of_all(kind.surface)) for kind in (data.contacts, *data.directed)
    ]
    entries = [
        replace(e, series=spellings.of(e.series), stops_on=tuple(map(spellings.of, e.stops_on))) for e in entries
    ]
    if spellings.changed:
        messages.note(f"Names that differ only in case or spaces are read as one: {quoted(list(spellings.changed))}.")
    return StructuralData(*kinds), entries
