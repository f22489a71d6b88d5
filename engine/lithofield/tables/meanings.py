"""What columns mean, by their usual spellings."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from ..support.errors import InputError
from .evidence import can_mean, holds_numbers
from .lengths import Units
from .table import Table

AUTOMATIC = "Automatic"
NONE = "None"


def _components(pattern: str) -> dict[str, str]:
    return {axis: pattern.replace("*", axis) for axis in "xyz"}


# Spellings after `simplified`, the likeliest first.
SPELLINGS = {
    "x": "x easting east xcoord xcoordinate coordx xlocation xloc xcollar collarx utmx utme xutm posx "
    "points0 est abscisse coordonneex xl93",
    "y": "y northing north ycoord ycoordinate coordy ylocation yloc ycollar collary utmy utmn yutm posy "
    "points1 nord ordonnee coordonneey yl93",
    "z": "z elevation rl altitude zcoord zcoordinate coordz zlocation zloc zcollar collarz posz points2 "
    "cote coordonneez "
    "collarrl rlcollar collarelevation collarelev elevmasl elevahd masl",
    "longitude": "longitude lon long lng longdd londd longitudedd",
    "latitude": "latitude lat latdd latitudedd",
    "like z": "elev height alt level",
    "depth": "depth tvd tvdss profondeur prof",
    "surface": "surface formation horizon unit surfacename unitname basalunit strati layer name "
    "contact interface faultname featurename lithology unite nom couche lithologie mapunit",
    "facies": "facies lithofacies lithology litho rock rocktype unit",
    "potential": "potential isovalue",
    "inside": "inside inequality",
    "error": "error sigma sd stddev",
    "normal": "normal normals gradient orientation pole",
    **{f"normal {a}": s for a, s in _components("g* n* normal* orient* gradient* grad* pole*").items()},
    "dip": "dip dipangle pendage",
    "dip direction": "dipdirection dipdir dipdirect dipazimuth dipaz ddir dd dipdirn ddr directiondependage "
    "directiondupendage directionpendage azimutdependage azimutpendage azimuth azimut",
    "strike": "strike strikerhr rhr",
    "direction": "direction dir",
    "dip side": "dipquadrant dipquad dipside quadrant sens sensdependage sensdupendage side quad direction dir",
    "strike and dip": "strikedip sd",
    "direction and dip": "dipdirdip dipdirectiondip",
    "dip and direction": "dipdipdir dipdipdirection",
    "polarity": "polarity dippolarity wayup facing younging youngingdirection facingdirection polarite",
    "overturned": "overturned inverted reversed renverse",
    "axis": "axis foldaxis tangent tangents lineation",
    **{f"axis {a}": s for a, s in _components("t* axis* tangent*").items()},
    "trend": "trend plungedirection plungedir plungeazimuth",
    "plunge": "plunge plongement",
    "line": "line lineid polyline hinge",
    "variogram": "sill range1 range2 range3",
    "second derivative": "secondderivative",
    "hole": "bhid collarid holeid dhid hole holename holeno drillhole borehole boreholeid well wellid "
    "wellname sondage forage trou",
    "from": "from fromdepth depthfrom mfrom top de debut",
    "to": "to todepth depthto mto base bottom a fin",
    "station": "at depth md measureddepth distance surveydepth profondeur",
    "top of": "topof",
    "hole azimuth": "azimuth az azi azim brg bearing azimut",
    "hole dip": "dip inclination incl inc deviation devi pendage inclinaison plunge",
    "hole length": "maxdepth totaldepth finaldepth enddepth holedepth eoh td depth length profondeur longueur",
    "logged unit": "unit formation surface strat stratigraphy lithology litho lith cetlitho rock rocktype geology "
    "lithocode facies code unite lithologie",
    "bookkeeping": "id fid index row sample sampleid sampleno length from to depth fromdepth todepth column1 sourcerow "
    "objectid partid coord no nr num year date",
}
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
    "score",
}
_NAME_MEANINGS = ("surface", "line", "hole", "logged unit")
# Of a column that says what kind of thing each row is.
_KINDS = (
    "type feature featuretype feattype linetype ltype kind class category descriptio description descr nature "
    "structure structuretype structtype fabric measurement"
)
# A shapefile cuts its headers to this many letters.
_CUT_LENGTH = 10
_UNIT = re.compile(
    r"[(\[]([^()\[\]]*)[)\]] *$|[ _](m|ft|feet|ftus|met(?:er|re)s|km|cm|deg|degrees|rad) *$", re.IGNORECASE
)
_ALL_SPELLINGS = frozenset(" ".join(SPELLINGS.values()).split()) - {"a", "de", "est"}


@lru_cache(maxsize=20_000)
def simplified(header: str) -> str:
    """A header without case, accents, punctuation, or a unit in brackets. One that was cut short is made whole."""
    letters = _letters(header)
    whole = _completions(header, _ALL_SPELLINGS)
    # Coordonnee might be any of the three coordinates.
    is_plain = whole and any(set(whole) <= set(spellings.split()) for spellings in SPELLINGS.values())
    return whole[0] if is_plain else letters


def _letters(header: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", _UNIT.sub("", header)).casefold())


def _completions(header: str, spellings: Iterable[str]) -> list[str]:
    """The spellings that a header may have been cut from, but for those that only go on from another of them."""
    letters = _letters(header)
    if len(header) != _CUT_LENGTH or 2 * len(letters) <= _CUT_LENGTH or unit_of(header):
        return []
    found = sorted(spelling for spelling in spellings if spelling.startswith(letters))
    return [each for each in found if not any(each != other and each.startswith(other) for other in found)]


def spelling_among(header: str, spellings: Sequence[str]) -> str | None:
    """The one of some spellings that a header has, whole or cut short."""
    return _letters(header) if _letters(header) in spellings else next(iter(_completions(header, spellings)), None)


def names_a_kind(header: str) -> bool:
    return spelling_among(header, _KINDS.split()) is not None


def unit_of(header: str) -> str:
    found = _UNIT.search(header)
    return (found[1] or found[2] or "").strip().lower() if found else ""


def means(header: str, *meanings: str) -> bool:
    return any(simplified(header) in SPELLINGS[meaning].split() for meaning in meanings)


def is_known_header(header: str) -> bool:
    return len(header) < 80 and simplified(header) in _ALL_SPELLINGS


def holds_names(header: str) -> bool:
    return means(header, *_NAME_MEANINGS)


def holds_coordinates(header: str) -> bool:
    return means(header, "x", "y", "z", "like z", "longitude", "latitude")


def words_of(header: str) -> set[str]:
    """Such as utm and north, from UTM_North or utmNorth."""
    plain = unicodedata.normalize("NFKD", _UNIT.sub("", header[:100]))
    return {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", plain)}


@dataclass(frozen=True)
class Meanings:
    """Finds a table's columns. `chosen` gives the user's own column, or "None", for some meanings.

    `units` are those that lengths are wanted in, if the table is one of several inputs.
    """

    table: Table
    chosen: Mapping[str, str] = field(default_factory=dict)
    units: Units | None = None
    # The headers that have been found to mean something.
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
