"""The names of GeMS, the Geologic Map Schema of the US Geological Survey."""

import re
from dataclasses import replace

from ...support.messages import Messages
from ..text.headers import simplified, spelling_among
from ..text.table import Table
from .meanings import NONE, Meanings

# Fields and tables that only this schema has.
_OWN_FIELDS = (
    "orientationconfidencedegrees orientationpointsid orientationsourceid locationconfidencemeters identityconfidence "
    "existenceconfidence contactsandfaultsid mapunitpolysid geologiclinesid plotatscale"
)
_OWN_TABLES = re.compile("orientationpoints|contactsandfaults|mapunitpolys|geologiclines")
# Its cross sections, its correlation chart and its overlays are drawn in layers beside the map's.
_NOT_THE_MAP = re.compile(
    r"CS[A-Z]{1,2}_?[A-Z][a-z]|CMU|DataSourcePolys|(MapUnit)?OverlayPolys|CartographicLines|IsoValueLines"
)


def is_gems(table: Table, layer: str = "") -> bool:
    # Cut to ten letters, three of its fields are only "Orientatio", which anyone might write.
    telling = [name for name in table.columns if simplified(name) != "orientation"]
    has_own_field = any(spelling_among(name, _OWN_FIELDS.split()) for name in telling)
    return has_own_field or bool(_OWN_TABLES.search(simplified(f"{table.source} {layer}")))


def is_beside_the_map(layer: str) -> bool:
    return bool(_NOT_THE_MAP.match(layer))


def apply_gems_angles(meanings: Meanings, messages: Messages) -> Meanings:
    """Its Inclination is the dip, and its Azimuth is the strike by the right-hand rule, not the dip direction."""
    table = meanings.table
    headers = {simplified(name): name for name in table.columns}
    if not {"azimuth", "inclination"} <= set(headers) or meanings.chosen.get("dip") == NONE:
        return meanings
    if meanings.find("dip") not in (None, headers["inclination"]):
        return meanings
    is_sure = is_gems(table)
    if not is_sure and ("type" not in headers or meanings.find("hole") or meanings.is_chosen("dip")):
        return meanings
    chosen = {"dip": headers["inclination"]}
    has_other_bearing = meanings.find("strike") or meanings.find("dip direction") != headers["azimuth"]
    if not (has_other_bearing or meanings.is_chosen("dip direction") or meanings.chosen.get("strike") == NONE):
        chosen["strike"] = headers["azimuth"]
        if not is_sure:
            messages.warn(
                f"'{headers['azimuth']}' of {table.source} is read as the strike, as in GeMS. "
                "If it is the dip direction, set Dip Direction Array."
            )
    return replace(meanings, chosen={**meanings.chosen, **chosen})
