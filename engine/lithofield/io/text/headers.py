"""The usual spellings of headers."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache


def _components(pattern: str) -> dict[str, str]:
    return {axis: pattern.replace("*", axis) for axis in "xyz"}


# Spellings after `simplified`, the likeliest first.
SPELLINGS = {
    "x": "x easting east xcoord xcoordinate coordx xlocation xloc xcollar collarx utmx utme xutm posx "
    "points0 est abscisse coordonneex xl93 xc xcentre xcenter centroidx xworld",
    "y": "y northing north ycoord ycoordinate coordy ylocation yloc ycollar collary utmy utmn yutm posy "
    "points1 nord ordonnee coordonneey yl93 yc ycentre ycenter centroidy yworld",
    "z": "z elevation rl altitude zcoord zcoordinate coordz zlocation zloc zcollar collarz posz points2 "
    "cote coordonneez "
    "collarrl rlcollar collarelevation collarelev elevmasl elevahd masl zc zcentre zcenter centroidz zworld",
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
