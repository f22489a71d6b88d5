"""A column may call a fault by the label on its line, such as Fault or Thrust, which the reader took for no name."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..modelling.column import Entry
from ..modelling.names import name_key
from ..support.arrays import Bools
from ..support.errors import quoted
from ..support.messages import Messages
from .keeping import has_value
from .map_tables import FAULT, MAP_FEATURE, NAME, are_of, is_map
from .meanings import Meanings

_NUMBERED = re.compile(rf" {FAULT} \d+")


def name_faults_by_label(tables: Sequence[Meanings], column: Sequence[Entry], messages: Messages) -> list[Meanings]:
    """The maps, with their numbered faults renamed for those of the column that no line is named after."""
    if not any(map(is_map, tables)):
        return list(tables)
    named = {name_key(name) for each in filter(is_map, tables) for name in set(each.table.texts(NAME).tolist())}
    wanted = [entry.surface for entry in column if entry.is_fault and name_key(entry.surface) not in named]
    # A table of picks may have them instead.
    for each in tables:
        if wanted and not is_map(each) and (surface := each.find("surface")):
            wanted = [name for name in wanted if not has_value(each.table, surface, [name]).any()]
    return [_renamed(each, wanted, column, messages) if wanted and is_map(each) else each for each in tables]


def _renamed(meanings: Meanings, wanted: Sequence[str], column: Sequence[Entry], messages: Messages) -> Meanings:
    table = meanings.table
    names = table.texts(NAME)
    listed = {name_key(entry.surface) for entry in column}
    numbered = [name for name in set(names.tolist()) if _NUMBERED.search(name) and name_key(name) not in listed]
    is_numbered = are_of(meanings, FAULT) & np.isin(names, numbered)
    for fault in wanted:
        is_meant = is_numbered & _are_labelled(meanings, fault)
        traces = np.unique(names[is_meant]).tolist()
        if len(traces) > 1:
            messages.warn(
                f"{quoted(traces)} are all labelled '{fault}', so they are that one fault of the column. "
                "If they are several, remove that row."
            )
        names, is_numbered = np.where(is_meant, fault, names), is_numbered & ~is_meant
    return replace(meanings, table=replace(table, columns={**table.columns, NAME: names}))


def _are_labelled(meanings: Meanings, label: str) -> Bools:
    table = meanings.table
    texts = [name for name, values in table.columns.items() if values.dtype.kind == "U" and name != MAP_FEATURE]
    return np.any([has_value(table, name, [label]) for name in texts], axis=0)
