"""The tables of map2loop and LoopStructural, whose order files list every unit of a map and none of its faults."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.structural import StructuralData
from ...stratigraphy.column import Entry, named_as_fault
from ...support.errors import counted, quoted
from ...support.messages import Messages
from ...support.names import name_key
from ..columns.meanings import Meanings
from ..text.headers import simplified
from ..text.table import Table

_SERIES = "series"


def is_order_file(table: Table) -> bool:
    headers = set(map(simplified, table.columns))
    is_ours = headers & {"surface", "series", "relation"}
    return not is_ours and bool(headers & {"indexingroup", "uctype", "supergroup", "unitname"})


def match_order_file(
    order: Sequence[Entry], data: StructuralData, messages: Messages
) -> tuple[list[Entry], StructuralData]:
    """An order file's units that have contacts, as one series, under the faults. The dips of the others serve them."""
    named = {name_key(name): name for name in data.contacts.surface_names.tolist()}
    listed = {name_key(entry.surface) for entry in order}
    absent = [entry.surface for entry in order if name_key(entry.surface) not in named]
    faults = [name for key, name in named.items() if key not in listed and named_as_fault(name)]
    messages.note("The column is a list of a map's units, so they form one series, and its groups are not used.")
    if absent:
        messages.note(f"The column's {quoted(absent)} have no contacts, and are left out.")
    if faults:
        messages.note(f"By their names, {quoted(faults)} are faults, and they offset every layer.")
    layers = [entry for entry in order if entry.surface not in absent]
    column = [*(Entry(name, relation="fault") for name in faults)]
    column += [entry if entry.is_fault else replace(entry, series=_SERIES) for entry in layers]

    dips = data.orientations
    is_of_absent = np.isin([name_key(name) for name in dips.surface.tolist()], list(map(name_key, absent)))
    return column, replace(data, orientations=replace(dips, surface=np.where(is_of_absent, "", dips.surface)))


def as_plain_table(meanings: Meanings, are_contacts: bool, messages: Messages) -> Meanings:
    """LoopStructural's own table has a `feature_name` for each field, and a `val` for each surface in it."""
    table = meanings.table
    if "feature_name" not in table.columns or meanings.is_chosen("surface"):
        return meanings
    if "coord" in table.columns and (table.scalars("coord") > 0).any():
        others = table.scalars("coord") > 0
        messages.note(
            f"Left out {counted(int(others.sum()), 'row')} of the other axes of faults: ", table.rows_at(others), "."
        )
        table = table.take(~others)
    if are_contacts and "val" in table.columns and meanings.find("surface") == "feature_name":
        table = table.take(~np.isnan(table.scalars("val")))
        features, values = table.texts("feature_name"), table.texts("val")
        has_several = np.isin(
            features, [name for name in set(features.tolist()) if len(set(values[features == name])) > 1]
        )
        names = np.where(has_several, np.char.add(np.char.add(features, " "), values), features)
        table = replace(table, columns={**table.columns, "feature_name": names})
        meanings.used.add("val")
        if has_several.any():
            messages.note(
                "each 'val' of a feature is a surface, and rows with none are not contacts.", subject=table.source
            )
    return replace(meanings, table=table)
