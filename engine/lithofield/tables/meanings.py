"""What columns mean, by their usual spellings."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError
from .table import Table

AUTOMATIC, NONE = "Automatic", "None"


def _components(pattern: str) -> dict[str, str]:
    return {axis: pattern.replace("*", axis) for axis in "xyz"}


# Spellings after `simplified`, the likeliest first.
SPELLINGS = {
    "x": "x easting east xcoord xcoordinate coordx xlocation xloc xcollar collarx utmx utme xutm posx points0",
    "y": "y northing north ycoord ycoordinate coordy ylocation yloc ycollar collary utmy utmn yutm posy points1",
    "z": "z elevation rl altitude zcoord zcoordinate coordz zlocation zloc zcollar collarz posz points2",
    "like z": "elev height alt level depth tvd tvdss",
    "surface": "surface formation horizon unit name surfacename strati layer contact interface lithology",
    "facies": "facies lithofacies lithology litho rock rocktype unit",
    "potential": "potential isovalue",
    "inside": "inside inequality",
    "error": "error sigma sd stddev",
    "normal": "normal normals gradient orientation pole",
    **{f"normal {a}": s for a, s in _components("g* n* normal* orient* gradient* grad* pole*").items()},
    "dip": "dip dipangle",
    "dip direction": "dipdirection dipdir dipazimuth dipaz ddir dd azimuth",
    "strike": "strike strikerhr",
    "polarity": "polarity facing younging",
    "overturned": "overturned inverted reversed",
    "axis": "axis foldaxis tangent tangents lineation",
    **{f"axis {a}": s for a, s in _components("t* axis* tangent*").items()},
    "trend": "trend plungedirection plungedir plungeazimuth",
    "plunge": "plunge",
    "line": "line lineid polyline hinge",
    "second derivative": "secondderivative",
    "hole": "bhid collarid holeid dhid hole holename holeno drillhole borehole boreholeid well wellid",
    "bookkeeping": "id fid index row sample sampleid sampleno length from to depth fromdepth todepth column1",
}
_NAME_MEANINGS = ("surface", "line", "hole")
_UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]\s*$|[ _](?:m|ft|km|deg|degrees)\s*$", re.IGNORECASE)


def simplified(header: str) -> str:
    """A header without case, accents, punctuation, or a unit in brackets."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", _UNIT.sub("", header)).casefold())


def holds_names(header: str) -> bool:
    return any(simplified(header) in SPELLINGS[meaning].split() for meaning in _NAME_MEANINGS)


@dataclass(frozen=True)
class Meanings:
    """Finds a table's columns. `chosen` gives the user's own column, or "None", for some meanings."""

    table: Table
    chosen: Mapping[str, str] = field(default_factory=dict)

    def is_chosen(self, meaning: str) -> bool:
        return self.chosen.get(meaning, AUTOMATIC) not in (AUTOMATIC, NONE, "")

    def find(self, meaning: str) -> str | None:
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
