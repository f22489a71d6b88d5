"""The table that groups logged codes into units."""

from collections.abc import Collection
from dataclasses import dataclass

from ...support.errors import InputError, listing, quoted
from ...support.messages import Messages
from ...support.names import name_key
from ..text.headers import means, simplified
from ..text.table import Table

_UNIT_HEADERS = ("unit", "units", "unitname", "unite", "group", "formation", "surface")


@dataclass(frozen=True)
class Codes:
    """`units` is by the key of each code. A blank unit means that the code says nothing, as for lost core."""

    source: str
    units: dict[str, str]

    def units_of(self, logged: Collection[str], header: str, messages: Messages) -> dict[str, str]:
        """The unit of each logged code. One that the table lacks is a unit by itself."""
        codes = sorted(set(logged) - {""})
        unlisted = [code for code in codes if name_key(code) not in self.units]
        if codes and len(unlisted) == len(codes):
            raise InputError(f"{self.source} has none of the codes in '{header}' ({listing(codes)}). See Unit Array.")
        known_units = set(map(name_key, self.units.values()))
        strangers = [code for code in unlisted if name_key(code) not in known_units]
        if strangers:
            messages.warn(f"{self.source} lacks {quoted(strangers)}, so each is a unit by itself.")
        units = {code: self.units.get(name_key(code), code) for code in codes}
        blank = [code for code in codes if not units[code]]
        if blank:
            messages.note(f"{quoted(blank)} have no unit in {self.source}, and count as not logged.")
        return {**units, "": ""}


def read_codes(table: Table) -> Codes:
    unit = next((name for spelling in _UNIT_HEADERS for name in table.columns if simplified(name) == spelling), None)
    others = [name for name in table.columns if name != unit]
    likely = [name for name in others if simplified(name) in ("code", "codes")]
    likely += [name for name in others if "code" in simplified(name) or means(name, "logged unit")]
    if unit is None or not likely:
        raise InputError(f"{table.source} needs the columns code and unit. It has: {listing(list(table.columns))}.")
    codes, names = table.texts(likely[0]), table.texts(unit)
    table.refuse((codes == "") & (names != ""), f"'{likely[0]}' is blank. Fill it in or remove the row.")

    units = dict[str, str]()
    for code, name in zip(codes.tolist(), names.tolist()):
        first = units.setdefault(name_key(code), name)
        if name_key(first) != name_key(name):
            raise InputError(f"{table.source} puts '{code}' in both '{first}' and '{name}'. Remove one of the rows.")
    return Codes(table.source, units)
