"""What columns mean, by their usual spellings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ...support.errors import InputError
from ...support.lengths import Units
from ..text.headers import SPELLINGS, holds_coordinates, is_known_header, means, simplified, unit_of, words_of
from ..text.table import Table
from .evidence import can_mean, holds_numbers

AUTOMATIC = "Automatic"
NONE = "None"


# If no header is one of those, then one of these words in a longer header will do, as in UTM_North.
_WORDS = {
    "x": {"x", "east", "easting", "eastings"},
    "y": {"y", "north", "northing", "northings"},
    "z": {"z", "elevation", "rl", "altitude"},
    "like z": {"elev", "height", "alt"},
    "surface": {"formation", "horizon", "surface", "fm", "stratigraphy", "strat"},
}
# Words that make it the name of a vector's part, or of something else than a place.
_NOT_A_PLACE = {
    "g",
    "n",
    "t",
    "d",
    "normal",
    "gradient",
    "grad",
    "pole",
    "orient",
    "axis",
    "tangent",
    "error",
    "size",
    "dim",
    "inc",
    "length",
    "score",
}


@dataclass(frozen=True)
class Meanings:
    """A table, and the means to find its columns by what they mean. Any reader of data takes one for a table.

    Parameters
    ----------
    table : Table
    chosen : mapping of str to str, optional
        For some meanings: the user's own column, `AUTOMATIC` or `NONE`.
    units : Units, optional
        Those that lengths are wanted in, if the table is one of several inputs.
    used : set of str, optional
        It gains the headers that are found to mean something.

    Examples
    --------
    >>> host.Meanings(lf.io.read_table(lf.examples.path("dips.csv"))).find("dip direction")
    'dip_direction'
    """

    table: Table
    chosen: Mapping[str, str] = field(default_factory=dict)
    units: Units | None = None
    used: set[str] = field(default_factory=set, compare=False)

    @classmethod
    def of_input(cls, tables: Sequence[Table], chosen: Mapping[str, str], units: Units | None) -> list["Meanings"]:
        """A chosen column applies to the tables that have it. If none has, each will say so."""
        present = {name for table in tables for name in table.columns}

        def applying_to(table: Table) -> dict[str, str]:
            return {meaning: name for meaning, name in chosen.items() if name in table.columns or name not in present}

        return [cls(table, applying_to(table), units) for table in tables]

    def is_chosen(self, meaning: str) -> bool:
        return self.chosen.get(meaning, AUTOMATIC) not in (AUTOMATIC, NONE, "")

    @property
    def unused(self) -> list[str]:
        names = (name for name in self.table.columns if name not in self.used)
        return [name for name in names if not (means(name, "bookkeeping") or holds_coordinates(name))]

    def find(self, meaning: str) -> str | None:
        """The header of the column with this meaning, or None. It is an error if two fit equally well."""
        if self.is_chosen(meaning):
            self.table.column(self.chosen[meaning])
            name: str | None = self.chosen[meaning]
        elif self.chosen.get(meaning) == NONE:
            name = None
        else:
            name = self._by_spelling(meaning) or self._by_words(meaning) or self._failing_those(meaning)
        self.used.update([name] if name else [])
        return name

    def candidates(self, meaning: str) -> list[str]:
        """The columns whose headers and values both allow a meaning, the likeliest first."""
        taken = set(self.chosen.values())
        places = {spelling: place for place, spelling in enumerate(SPELLINGS[meaning].split())}
        named = [name for name in self.table.columns if simplified(name) in places and name not in taken]
        # In a table of blocks, _EAST beside EAST is the side of each.
        named = [name for name in named if not (name[:1] == "_" and name[1:] in named)]
        allowed = [name for name in named if can_mean(meaning, simplified(name), self.table, name)]
        return sorted(allowed, key=lambda name: places[simplified(name)])

    def _by_spelling(self, meaning: str) -> str | None:
        found = self.candidates(meaning)
        alike = [name for name in found if simplified(name) == simplified(found[0])]
        # One length may be given in two units.
        if len({unit_of(name) for name in alike} - {""}) < len(alike) > 1:
            raise InputError(
                f"{self.table.source}: both '{found[0]}' and '{found[1]}' could be the {meaning}. "
                "Rename one, or choose one in the panel."
            )
        return next(iter(found), None)

    def _by_words(self, meaning: str) -> str | None:
        if meaning not in _WORDS:
            return None
        unknown = [
            name for name in self.table.columns if not is_known_header(name) and name not in self.chosen.values()
        ]
        found = [name for name in unknown if words_of(name) & _WORDS[meaning] and not words_of(name) & _NOT_A_PLACE]
        if self.candidates("surface"):
            # A stratigraphic column gives the centres of its faults.
            found = [name for name in found if not words_of(name) & {"center", "centre"}]
        found = [name for name in found if holds_numbers(self.table, name) == (meaning != "surface")]
        return found[0] if len(found) == 1 else None

    def _failing_those(self, meaning: str) -> str | None:
        """x and y may be E and N, side by side, or else longitude and latitude."""
        if meaning not in ("x", "y"):
            return None
        for pair in pairwise(self.table.columns):
            letters = dict(zip(map(simplified, pair), pair))
            if set(letters) == {"e", "n"} and all(holds_numbers(self.table, name) for name in pair):
                return letters["e" if meaning == "x" else "n"]
        return self._by_spelling("longitude" if meaning == "x" else "latitude")
