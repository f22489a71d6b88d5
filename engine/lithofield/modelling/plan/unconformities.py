"""Surfaces that cut across the bedding of the unit whose name they carry, and so need a field of their own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.structural import Contacts, StructuralData
from ...stratigraphy.column import Entry

# Fewer picks than this do not fix a surface by themselves.
_LEAST_PICKS = 3


def add_erosion_surfaces(column: Sequence[Entry], contacts: Contacts) -> list[Entry]:
    """For contacts that are tops. Below a series that erodes, the first top is the unconformity, and not bedding."""
    entries = list[Entry]()
    layer_above = None
    for entry in column:
        if not entry.is_layer:
            entries.append(entry)
            continue
        is_eroded = layer_above and layer_above.relation == "erode" and layer_above.field_name != entry.field_name
        has_bedding_below = sum(other.field_name == entry.field_name for other in column) > 1
        layer_above = entry
        if not (is_eroded and has_bedding_below and (contacts.surface == entry.surface).sum() >= _LEAST_PICKS):
            entries.append(entry)
            continue
        # It also cuts the bodies that are listed between the two series.
        row = len(entries)
        while entries[row - 1].is_body:
            row -= 1
        entries.insert(row, replace(entry, series=f"top of {entry.field_name}", relation="erode"))
    return entries


def split_off(before: Sequence[Entry], after: Sequence[Entry]) -> dict[str, str]:
    """Each surface that has been given a series of its own, with a surface of the series that it has left."""
    series = {entry.surface: entry.field_name for entry in before}
    bedded = {entry.field_name: entry.surface for entry in after}
    return {
        entry.surface: bedded[series[entry.surface]] for entry in after if entry.field_name != series[entry.surface]
    }


def keep_dips_with_bedding(data: StructuralData, unconformities: dict[str, str]) -> StructuralData:
    """A dip that names such a surface was measured in its unit, so it stays with the series."""
    kinds = [
        replace(kind, surface=np.array([unconformities.get(name, name) for name in kind.surface.tolist()], dtype=str))
        for kind in data.directed
    ]
    return StructuralData(data.contacts, *kinds)  # type: ignore[arg-type]
