"""The ages of a map's units, and whether they are intrusive, by the attributes of their polygons."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats
from .cells import parse_numbers
from .map_tables import NAME
from .meanings import simplified, spelling_among, unit_of
from .table import Table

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
