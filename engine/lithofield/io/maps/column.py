"""The column that a map's polygons give by their ages, when the user gives none."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...stratigraphy.column import Entry, named_as_fault
from ...support.arrays import Floats
from ...support.errors import listing, quoted
from ...support.messages import Messages
from ...support.names import Spellings, name_key
from ..columns.coordinates import require_points
from ..columns.meanings import Meanings
from ..text.cells import parse_numbers
from ..text.headers import simplified, spelling_among, unit_of
from ..text.table import Table
from .order import Touches, Touching, lies_across_beds, main_neighbours, places_along_chain
from .parts import (
    ALONG_A_FAULT,
    BOUNDARY,
    CONTACT,
    FAULT,
    NAME,
    OTHER_SIDE,
    POLYGON,
    are_of,
    diagonal_of,
    distances_from_traces,
    is_map,
)

# Spellings after `simplified`, the likeliest first.
_OLDEST = "maxagema agemaxma maxma maxage agemax maximumage olderage oldestage agefrom fromage agebase baseage bage"
_YOUNGEST = "minagema ageminma minma minage agemin minimumage youngerage youngestage ageto toage agetop topage tage"
_ROCK_TYPES = "rocktype rocktype1 rockclass lithology litho lithname lithname1 geomaterial"
_INTRUSIVE = re.compile(r"intrusi|pluton|batholith|\b(?:d[iy]kes?|sills?)\b", re.I)


class Age(NamedTuple):
    """In any one unit of time before the present."""

    youngest: float
    oldest: float

    @property
    def middle(self) -> float:
        return (self.youngest + self.oldest) / 2

    def is_surely_younger_than(self, other: "Age") -> bool:
        return self.oldest <= other.youngest and self != other


def age_columns(polygons: Table) -> list[str]:
    """Those that hold numbers. A bare Age may be a code, so it needs its unit, as in Age_Ma."""
    found = []
    for spellings in (_YOUNGEST.split(), _OLDEST.split()):
        spelled = {name: spelling for name in polygons.columns if (spelling := spelling_among(name, spellings))}
        dated = [name for name in spelled if np.isfinite(_ages_in(polygons, name)).any()]
        found += sorted(dated, key=lambda name: spellings.index(spelled[name]))[:1]
    single = (name for name in polygons.columns if simplified(name) + unit_of(name) == "agema")
    return found or [name for name in single if np.isfinite(_ages_in(polygons, name)).any()][:1]


def _ages_in(polygons: Table, name: str) -> Floats:
    """Surveys often keep them as text. A negative one is a code for none."""
    distinct, index = np.unique(polygons.texts(name), return_inverse=True)
    numbers = parse_numbers(distinct.tolist())[0]
    return np.where(numbers >= 0, numbers, np.nan)[index]


def ages_of_units(maps: Sequence[Table]) -> dict[str, Age]:
    """A unit that has several codes spans them all."""
    dates: dict[str, list[float]] = {}
    for polygons in maps:
        units = polygons.texts(NAME)
        for ages in (_ages_in(polygons, name) for name in age_columns(polygons)):
            for unit, age in set(zip(units[np.isfinite(ages)].tolist(), ages[np.isfinite(ages)].tolist())):
                dates.setdefault(unit, []).append(age)
    return {unit: Age(min(own), max(own)) for unit, own in dates.items()}


def intrusive_units(polygons: Table) -> set[str]:
    """By their names or their rock types. A description is no guide: it may only say what cuts the unit."""
    units = polygons.texts(NAME)
    is_intrusive = np.zeros(len(polygons), dtype=bool)
    for name in (NAME, *(name for name in polygons.columns if spelling_among(name, _ROCK_TYPES.split()))):
        distinct, index = np.unique(polygons.texts(name), return_inverse=True)
        # In "shale, with sills" the first rock is the unit's own.
        own_rocks = (re.split(r"[,;]| with | and ", text)[0] for text in distinct.tolist())
        is_intrusive |= np.array([bool(_INTRUSIVE.search(rock)) for rock in own_rocks], dtype=bool)[index]
    return set(units.tolist()) - set(units[~is_intrusive].tolist())


def column_by_ages(contacts: Sequence[Meanings], dips: Sequence[Meanings], messages: Messages) -> list[Entry]:
    """Empty if the ages say too little, or if the other tables name surfaces that the map cannot place."""
    spellings = Spellings()
    maps = [_respelled(each, spellings) for each in contacts if is_map(each)]
    polygons = [each.table.take(are_of(each, POLYGON)) for each in maps if are_of(each, POLYGON).any()]
    units = sorted({unit for table in polygons for unit in table.texts(NAME).tolist()})
    ages = ages_of_units(polygons)
    if len(set(ages.values())) < 2 or 2 * len(ages) <= len(units):
        return []
    others = _other_names(contacts, dips, units)
    if strays := [name for name in others if not named_as_fault(name)]:
        messages.note(f"The map has no ages for {quoted(strays)}, so its ages are not used. Give a Column.")
        return []

    touches = _touches(maps)
    undated = [unit for unit in units if unit not in ages]
    ages |= {unit: _age_among_neighbours(unit, ages, touches) for unit in undated}
    intrusive = set.union(*map(intrusive_units, polygons))
    pile = _in_order([unit for unit in units if unit not in intrusive], ages, touches)
    if len(pile) < 2:
        return []
    bodies = intrusive | {unit for unit in pile if _cuts_across(unit, pile, ages, touches)}
    pile = _in_order([unit for unit in units if unit not in bodies], ages, touches)
    column = _as_column(pile, sorted(bodies, key=lambda unit: (ages[unit].middle, unit)), ages, touches)
    _describe(column, polygons, undated, ages, messages)
    return [*(Entry(name, relation="fault") for name in others), *column]


def _respelled(meanings: Meanings, spellings: Spellings) -> Meanings:
    """Two sheets may write one unit differently."""
    table = meanings.table
    names = {name: spellings.of_all(table.texts(name)) for name in (NAME, OTHER_SIDE)}
    return replace(meanings, table=replace(table, columns=table.columns | names))


def _other_names(contacts: Sequence[Meanings], dips: Sequence[Meanings], units: Collection[str]) -> list[str]:
    """Of the surfaces in the data that are neither units of the map nor its faults."""
    names, known = list[str](), set(units)
    for each in contacts:
        if is_map(each):
            names += each.table.texts(NAME)[are_of(each, CONTACT)].tolist()
            known.update(each.table.texts(NAME)[are_of(each, FAULT)].tolist())
        elif not each.find("surface"):
            names.append(each.table.source.rpartition(".")[0] or each.table.source)
    for each in (*contacts, *dips):
        if not is_map(each) and (surface := each.find("surface")):
            names += np.unique(each.table.texts(surface)).tolist()
    keys = {"", *map(name_key, known)}
    return sorted({name_key(name): name for name in names if name_key(name) not in keys}.values())


def _touches(maps: Sequence[Meanings]) -> Touches:
    """Not along faults, which put any unit against any other."""
    places = [require_points(each, Messages()) for each in maps]
    traces = [
        points[line]
        for each, points, is_fault in zip(maps, places, (are_of(each, FAULT) for each in maps))
        for line in each.table.lines
        if is_fault[line[0]]
    ]
    parts = []
    for each, points in zip(maps, places):
        is_boundary, diagonal, table = are_of(each, BOUNDARY), diagonal_of(points), each.table
        if is_boundary.any():
            is_boundary &= distances_from_traces(points, traces, diagonal) >= ALONG_A_FAULT * diagonal
            parts.append(Touching.of(points, table.lines, is_boundary, table.texts(NAME), table.texts(OTHER_SIDE)))
    return Touching.shared_lengths(parts)


def _age_among_neighbours(unit: str, ages: Mapping[str, Age], touches: Touches) -> Age:
    """It may be as young or as old as any unit that it touches."""
    around = [ages[other] for other in touches.get(unit, {}) if other in ages] or list(ages.values())
    return Age(min(age.youngest for age in around), max(age.oldest for age in around))


def _in_order(units: Sequence[str], ages: Mapping[str, Age], touches: Touches) -> list[str]:
    """Youngest first. Where their ages overlap, so that the fewest beds are missing between units that touch."""
    if len(units) < 2:
        return list(units)
    shared = np.array([[touches.get(unit, {}).get(other, 0.0) for other in units] for unit in units])
    is_younger = np.array([[ages[unit].is_surely_younger_than(ages[other]) for other in units] for unit in units])
    middles = np.array([ages[unit].middle for unit in units])
    along_chain = places_along_chain(shared)
    if along_chain @ (middles - middles.mean()) < 0:
        along_chain = -along_chain
    order = np.lexsort([along_chain, middles]).tolist()
    first, second = np.nonzero(shared)

    def stretch(trial: list[int]) -> float:
        ranks = np.argsort(trial)
        return float(shared[first, second] @ np.abs(ranks[first] - ranks[second]))

    is_settled = False
    while not is_settled:
        is_settled = True
        for unit in list(order):
            rest = [other for other in order if other != unit]
            top = max(np.flatnonzero(is_younger[rest, unit]) + 1, default=0)
            bottom = min(np.flatnonzero(is_younger[unit, rest]), default=len(rest))
            best = min(([*rest[:row], unit, *rest[row:]] for row in range(top, bottom + 1)), key=stretch)
            if stretch(best) < (1 - 1e-9) * stretch(order):
                order, is_settled = best, False
    return [units[unit] for unit in order]


def _cuts_across(unit: str, pile: Sequence[str], ages: Mapping[str, Age], touches: Touches) -> bool:
    """As sills do, it lies among beds that are far apart in the pile, and its age spans theirs."""
    beds = [other for other in pile if other != unit]
    hosts = main_neighbours(unit, beds, touches)
    if len(hosts) < 2 or beds.index(hosts[-1]) - beds.index(hosts[0]) <= 2:
        return False
    return ages[unit].youngest < ages[hosts[0]].oldest and ages[hosts[-1]].youngest < ages[unit].oldest


def _as_column(pile: Sequence[str], bodies: Sequence[str], ages: Mapping[str, Age], touches: Touches) -> list[Entry]:
    """A series ends at a bed that lies across older ones, or on an eroded intrusion. Other intrusions cut them all."""
    lids = dict.fromkeys(bodies, "")
    for body, bed in product(bodies, pile):
        if bed in touches.get(body, {}) and ages[bed].is_surely_younger_than(ages[body]):
            lids[body] = bed

    def under(lid: str) -> list[Entry]:
        return [Entry(body, relation="intrusion") for body in bodies if lids[body] == lid]

    column, series = under(""), "series"
    for row, bed in enumerate(pile):
        column += [Entry(bed, series), *under(bed)]
        if under(bed) or lies_across_beds(bed, pile[row + 1 :], touches):
            series = f"series below {bed}"
    return column


def _describe(
    column: Sequence[Entry],
    polygons: Sequence[Table],
    undated: Sequence[str],
    ages: Mapping[str, Age],
    messages: Messages,
) -> None:
    """It is a warning if more than the ages had to decide."""
    layers = [entry for entry in column if entry.is_layer]
    bodies = [entry.surface for entry in column if entry.is_body]
    pairs = list(pairwise(layers))
    eroding = [upper.surface for upper, lower in pairs if upper.series != lower.series]
    is_by_touch = any(ages[upper.surface].middle >= ages[lower.surface].middle for upper, lower in pairs)
    headers = quoted(list(dict.fromkeys(name for table in polygons for name in age_columns(table))))
    order = listing([entry.surface for entry in layers], 30)
    guesses = [
        "Where ages overlap, which units touch has decided." * is_by_touch,
        f"No age is given for {quoted(undated)}." * bool(undated),
        f"Read as intrusions: {quoted(bodies)}." * bool(bodies),
        f"There is an unconformity below {quoted(eroding)}." * bool(eroding),
    ]
    text = f"is no Column, so by {headers} the beds run {order}, youngest first."
    if any(guesses):
        messages.warn(" ".join(filter(None, [f"there {text}", *guesses, "To change this, give a Column."])))
    else:
        messages.note(f"There {text}")
