"""What columns mean, by their usual spellings."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..support.errors import InputError
from .table import Table

AUTOMATIC = "Automatic"
NONE = "None"


def _components(pattern: str) -> dict[str, str]:
    return {axis: pattern.replace("*", axis) for axis in "xyz"}


# Spellings after `simplified`, the likeliest first.
SPELLINGS = {
    "x": "x easting east xcoord xcoordinate coordx xlocation xloc xcollar collarx utmx utme xutm posx "
    "points0 est abscisse coordonneex xl93 longitude lon long",
    "y": "y northing north ycoord ycoordinate coordy ylocation yloc ycollar collary utmy utmn yutm posy "
    "points1 nord ordonnee coordonneey yl93 latitude lat",
    "z": "z elevation rl altitude zcoord zcoordinate coordz zlocation zloc zcollar collarz posz points2 "
    "cote coordonneez "
    "collarrl rlcollar collarelevation collarelev elevmasl elevahd masl",
    "like z": "elev height alt level",
    "depth": "depth tvd tvdss profondeur prof",
    "surface": "surface formation horizon unit name surfacename strati layer contact interface lithology unite "
    "nom couche lithologie",
    "facies": "facies lithofacies lithology litho rock rocktype unit",
    "potential": "potential isovalue",
    "inside": "inside inequality",
    "error": "error sigma sd stddev",
    "normal": "normal normals gradient orientation pole",
    **{f"normal {a}": s for a, s in _components("g* n* normal* orient* gradient* grad* pole*").items()},
    "dip": "dip dipangle pendage",
    "dip direction": "dipdirection dipdir dipdirect dipazimuth dipaz ddir dd directiondependage directiondupendage "
    "directionpendage azimutdependage azimutpendage azimuth azimut",
    "strike": "strike strikerhr direction",
    "dip side": "dipquadrant dipquad dipside quadrant sens sensdependage sensdupendage",
    "strike and dip": "strikedip",
    "direction and dip": "dipdirdip dipdirectiondip",
    "dip and direction": "dipdipdir dipdipdirection",
    "polarity": "polarity facing younging polarite",
    "overturned": "overturned inverted reversed renverse",
    "axis": "axis foldaxis tangent tangents lineation",
    **{f"axis {a}": s for a, s in _components("t* axis* tangent*").items()},
    "trend": "trend plungedirection plungedir plungeazimuth",
    "plunge": "plunge plongement",
    "line": "line lineid polyline hinge",
    "second derivative": "secondderivative",
    "hole": "bhid collarid holeid dhid hole holename holeno drillhole borehole boreholeid well wellid "
    "wellname sondage forage trou",
    "from": "from fromdepth depthfrom mfrom top de debut",
    "to": "to todepth depthto mto base bottom a fin",
    "station": "at depth md measureddepth distance surveydepth profondeur",
    "hole azimuth": "azimuth az azi azim brg bearing azimut",
    "hole dip": "dip inclination incl inc pendage inclinaison plunge",
    "hole length": "maxdepth totaldepth finaldepth enddepth holedepth eoh td depth length profondeur longueur",
    "logged unit": "unit formation surface strat stratigraphy lithology litho lith cetlitho rock rocktype geology "
    "lithocode facies code unite lithologie",
    "bookkeeping": "id fid index row sample sampleid sampleno length from to depth fromdepth todepth column1",
}
_NAME_MEANINGS = ("surface", "line", "hole", "logged unit")
_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]] *$|[ _](m|ft|km|deg|degrees|rad) *$", re.IGNORECASE)
_ALL_SPELLINGS = frozenset(" ".join(SPELLINGS.values()).split()) - {"a", "de", "est"}


def simplified(header: str) -> str:
    """A header without case, accents, punctuation, or a unit in brackets."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", _UNIT.sub("", header)).casefold())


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
    return means(header, "x", "y", "z", "like z")


@dataclass(frozen=True)
class Meanings:
    """Finds a table's columns. `chosen` gives the user's own column, or "None", for some meanings."""

    table: Table
    chosen: Mapping[str, str] = field(default_factory=dict)

    def is_chosen(self, meaning: str) -> bool:
        return self.chosen.get(meaning, AUTOMATIC) not in (AUTOMATIC, NONE, "")

    def find(self, meaning: str) -> str | None:
        """The header of the column with this meaning, or None. It is an error if two fit equally well."""
        if self.is_chosen(meaning):
            self.table.column(self.chosen[meaning])
            return self.chosen[meaning]
        if self.chosen.get(meaning) == NONE:
            return None
        taken = set(self.chosen.values())
        headers = [(name, simplified(name)) for name in self.table.columns if name not in taken]
        for spelling in SPELLINGS[meaning].split():
            found = [name for name, simple in headers if simple == spelling]
            if len(found) > 1:
                raise InputError(
                    f"{self.table.source}: both '{found[0]}' and '{found[1]}' could be the {meaning}. "
                    "Rename one, or choose one in the panel."
                )
            if found:
                return found[0]
        return None
