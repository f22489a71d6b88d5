"""Samples from tables, and observed facies by name or by code."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.samples import Samples, Sites
from ...support.arrays import Floats
from ...support.errors import InputError, listing, quoted
from ...support.messages import Messages
from ..columns.coordinates import coordinate_names, find_points, require_points, unused_height
from ..columns.evidence import is_serial_number
from ..columns.far_points import warn_of_far_points
from ..columns.meanings import AUTOMATIC, Meanings
from ..text.cells import parse_numbers
from ..text.headers import means, words_of
from ..text.number_formats import warn_of_codes

_WORDS_OF_LABELS = {
    "id",
    "no",
    "nr",
    "num",
    "number",
    "code",
    "hole",
    "dh",
    "bh",
    "well",
    "zone",
    "domain",
    "year",
    "station",
}


def sites_of(tables: Sequence[Meanings], messages: Messages) -> Sites:
    """Where the samples of some tables were taken, whatever their variables.

    Parameters
    ----------
    tables : sequence of Meanings
    messages : Messages

    Examples
    --------
    >>> len(host.sites_of([host.Meanings(lf.io.read_table(lf.examples.path("samples.csv")))], lf.Messages()))
    100
    """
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
                return require_points(replace(meanings, chosen={**meanings.chosen, "x": name}), messages)
    return require_points(meanings, messages)


def first_variable(meanings: Meanings) -> str:
    """The first column of numbers that vary and are not coordinates, names or bookkeeping."""
    table = meanings.table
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
    return min(measured, key=lambda name: is_label(meanings, name))


def is_label(meanings: Meanings, name: str) -> bool:
    """Whether a column's numbers name, count or place its rows, and measure nothing."""
    if means(name, "x", "y", "z", "longitude", "latitude", "hole", "bookkeeping", "line", "hole azimuth", "hole dip"):
        return True
    values = meanings.table.columns[name]
    if values.dtype.kind == "U" or (values[:1000] % 1 > 0).any():
        return False
    return (
        bool(words_of(name) & _WORDS_OF_LABELS)
        or is_serial_number(meanings.table, name)
        or _numbers_holes(meanings, name)
    )


def _numbers_holes(meanings: Meanings, name: str) -> bool:
    """One value for all the samples that lie above one another, and another for each such stack."""
    points = find_points(meanings, Messages())
    if points is None:
        return False
    places = points[:, 0] + 1j * points[:, 1]
    stacks, first, stack = np.unique(places, return_index=True, return_inverse=True)
    values = meanings.table.columns[name]
    is_stacked = len(np.unique(points, axis=0)) >= 2 * len(stacks) if 2 * len(stacks) <= len(points) else False
    return is_stacked and bool((values == values[first][stack]).all()) and len(np.unique(values)) == len(stacks)


def samples_of(tables: Sequence[Meanings], variable: str, secondary: Sequence[str], messages: Messages) -> Samples:
    """A variable that one table lacks is missing there, so variables can come from different files."""
    if not tables:
        raise InputError("there are no samples. Connect points with values to Input.")
    sites = sites_of(tables, messages)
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
    for each in tables:
        _warn_of_doubts(each, list(values), messages)
    warn_of_far_points(sites, messages)
    return Samples(sites, values)


def _warn_of_doubts(meanings: Meanings, variables: list[str], messages: Messages) -> None:
    table = meanings.table
    for name in variables if table.has_codes else ():
        if name in table.columns:
            warn_of_codes(name, table.scalars(name), messages)
    height = unused_height(meanings, among_contacts=False)
    if height and height not in variables and not _points(meanings, Messages())[:, 2].any():
        # Far from x and y, it is more likely one of the measurements.
        headers = list(table.columns)
        is_beside_y = headers[headers.index(height) - 1] == coordinate_names(meanings)[1]
        tell = messages.warn if is_beside_y else messages.note
        tell(f"{table.source} is read as a map, and '{height}' is not used as z. Set Z Array to that, or to None.")


def facies_of(
    tables: Sequence[Meanings], variable: str, given: Sequence[str], count: int, messages: Messages
) -> tuple[list[Meanings], str, list[str]]:
    """Tables whose facies are numbered from 0, the header of those, and their names in that order.

    Parameters
    ----------
    tables : sequence of Meanings
        With none, it only checks the given names, or numbers the facies.
    variable : str
        The header of the facies, or `AUTOMATIC`.
    given : sequence of str
        Their names in order. With none, they are codes from 0 or 1, or else sorted.
    count : int
        How many there must be.
    messages : Messages

    Examples
    --------
    >>> tables = [host.Meanings(lf.io.read_table(lf.examples.path("contacts.csv")))]
    >>> host.facies_of(tables, "surface", (), 2, lf.Messages())[1:]
    ('surface', ['sand', 'shale'])
    """
    if tables and variable == AUTOMATIC:
        variable = _facies_column(tables[0])
    names = _facies_names(tables, variable, given, count)
    if tables:
        messages.note(f"Facies from '{variable}', in the order of Proportions: {', '.join(names)}.")
    return [_number_facies(each, variable, names) for each in tables], variable, names


def _facies_column(meanings: Meanings) -> str:
    texts = (name for name, values in meanings.table.columns.items() if values.dtype.kind == "U")
    return (
        meanings.find("facies")
        or next((n for n in texts if n != meanings.find("hole")), "")
        or first_variable(meanings)
    )


def _facies_names(tables: Sequence[Meanings], column: str, given: Sequence[str], count: int) -> list[str]:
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


def _number_facies(meanings: Meanings, column: str, names: Sequence[str]) -> Meanings:
    table = meanings.table
    labels = table.texts(column)
    table.refuse(~np.isin(labels, [*names, ""]), f"the facies is not one of {quoted(names)}. See Facies Names.")
    numbers = np.select([labels == name for name in names], list(np.arange(len(names), dtype=float)), np.nan)
    return replace(meanings, table=replace(table, columns={**table.columns, column: numbers}))
