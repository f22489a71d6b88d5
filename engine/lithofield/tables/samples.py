"""Samples from tables."""

from collections.abc import Sequence

import numpy as np

from ..support.arrays import Floats
from ..support.errors import InputError, listing
from ..support.messages import Messages
from ..variogram.samples import Samples, Sites
from .cells import parse_numbers
from .coordinates import coordinate_names, find_points, require_points
from .meanings import AUTOMATIC, SPELLINGS, Meanings, simplified


def read_sites(tables: Sequence[Meanings], messages: Messages) -> Sites:
    parts = []
    for meanings in tables:
        table = meanings.table
        hole = meanings.find("hole")
        if hole:
            messages.note(f"holes are named by '{hole}'.", subject=table.source)
        holes = table.texts(hole) if hole else np.full(len(table), "")
        parts.append(Sites(_points(meanings, messages), source=np.array(table.source), row=table.rows, hole=holes))
    return Sites.join(parts)


def _points(meanings: Meanings, messages: Messages) -> Floats:
    """A single coordinate is enough for samples: a profile, a log or a time series."""
    if find_points(meanings, Messages()) is None:
        for axis in "xyz":
            name = meanings.find(axis)
            if name:
                return require_points(Meanings(meanings.table, {**meanings.chosen, "x": name}), messages)
    return require_points(meanings, messages)


def first_variable(meanings: Meanings) -> str:
    """The first column of numbers that vary and are not coordinates, names or bookkeeping."""
    table = meanings.table
    reserved = {word for key in ("x", "y", "z", "hole", "bookkeeping") for word in SPELLINGS[key].split()}
    coordinates = coordinate_names(meanings)

    def is_measured(name: str) -> bool:
        values = table.columns[name]
        if values.dtype.kind == "U":
            values, is_text = parse_numbers(values[:1000].tolist())
            return bool(is_text.mean() < 0.5 and np.isfinite(values).any())
        return values.ndim == 1 and bool(np.isfinite(values).any())

    measured = [name for name in table.columns if name not in coordinates and is_measured(name)]
    measured = [name for name in measured if name not in meanings.chosen.values()]
    if not measured:
        raise InputError(
            f"{table.source} has no variable among its point arrays ({listing(list(table.columns)) or 'none'}). "
            "For values on cells, apply Cell Centers first."
        )
    return min(measured, key=lambda name: simplified(name) in reserved)


def read_samples(tables: Sequence[Meanings], variable: str, secondary: Sequence[str], messages: Messages) -> Samples:
    """A variable that one table lacks is missing there, so variables can come from different files."""
    if not tables:
        raise InputError("there are no samples. Connect points with values to Input.")
    sites = read_sites(tables, messages)
    if variable in (AUTOMATIC, ""):
        variable = first_variable(tables[0])
        messages.note(f"The variable is '{variable}', the first in {tables[0].table.source}. See Variable.")
    values = {}
    for name in dict.fromkeys(filter(None, [variable, *secondary])):
        if not any(name in each.table.columns for each in tables):
            tables[0].table.column(name)
        values[name] = np.concatenate(
            [t.scalars(name) if name in t.columns else np.full(len(t), np.nan) for t in (each.table for each in tables)]
        )
    return Samples(sites, values)
