"""Observed facies, by name or by code."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..support.errors import InputError, listing, quoted
from .meanings import Meanings
from .samples import first_variable


def facies_column(meanings: Meanings) -> str:
    texts = (name for name, values in meanings.table.columns.items() if values.dtype.kind == "U")
    return (
        meanings.find("facies")
        or next((n for n in texts if n != meanings.find("hole")), "")
        or first_variable(meanings)
    )


def facies_names(tables: Sequence[Meanings], column: str, given: Sequence[str], count: int) -> list[str]:
    """The names of `count` facies in order: as given, or the codes from 0 or 1, or the column's own, sorted."""
    found = {name for each in tables for name in each.table.texts(column).tolist() if name}
    if given:
        if len(set(given)) != count or len(given) != count:
            raise InputError(f"Facies Names needs {count} different names, one for each of Proportions.")
        return list(given)
    for first in (0, 1):
        codes = [str(first + index) for index in range(count)]
        if found <= set(codes):
            return codes
    names = sorted(found, key=lambda name: (len(name) * name.isdecimal(), name))
    if len(names) != count:
        raise InputError(
            f"'{column}' holds {len(names):,} facies ({listing(names)}), and Proportions has {count}. "
            "Choose another Variable, give a proportion for each, or list them in Facies Names."
        )
    return names


def number_facies(meanings: Meanings, column: str, names: Sequence[str]) -> Meanings:
    table = meanings.table
    labels = table.texts(column)
    table.refuse(~np.isin(labels, [*names, ""]), f"the facies is not one of {quoted(names)}. See Facies Names.")
    numbers = np.select([labels == name for name in names], list(np.arange(len(names), dtype=float)), np.nan)
    return replace(meanings, table=replace(table, columns={**table.columns, column: numbers}))
