"""Named columns of numbers or text."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...drilling.remains import Drawn, Record
from ...support.arrays import Bools, Floats, Ints, Texts
from ...support.errors import InputError, counted, listing
from ...support.lengths import Units
from ...support.messages import Messages, Rows
from .cells import BELOW_DETECTION, missing_codes_in, parse_assays, parse_numbers
from .geo_eas import GridTitle
from .null_codes import sure_codes


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns, as `read_table` and `read_map` give them.

    Attributes
    ----------
    source : str
        What messages call it, such as its file's name.
    columns : dict of str to array
        Each is float64, with NaN for a missing cell, or text, with "". Vectors are (n, 3) columns.
    rows : array of int
        The number of each row in its source, counted from 1 below the header.
    points : (n, 3) array or None
        Where each row is, if that is known.
    lines : tuple of array
        The rows along each polyline through the points.
    has_codes : bool
        Whether numbers such as -999 may still stand for missing values.
    units : tuple of str
        Of x and y, and of z, if they are known.
    title : object or None
        What the top of a Geo-EAS file says.
    read_holes : callable or None
        For a host whose table is of traces or composites. It gives the holes' record, or None if that is lost.
    epsg : int
        The code of the system that its points were projected to, or 0.

    Examples
    --------
    >>> table = lf.io.read_table(lf.examples.path("contacts.csv"))
    >>> list(table.columns), table.points.shape
    (['x', 'y', 'z', 'surface', 'hole'], (32, 3))
    >>> len(table.take(table.texts("surface") == "sand"))
    16
    """

    source: str
    columns: dict[str, NDArray]
    rows: Ints
    points: Floats | None = None
    lines: tuple[Ints, ...] = ()
    has_codes: bool = True
    units: Units = Units()
    title: GridTitle | None = None
    read_holes: Callable[[], tuple[Record, Drawn] | None] | None = None
    epsg: int = 0

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, keep: Bools) -> "Table":
        columns = {name: values[keep] for name, values in self.columns.items()}
        index = np.cumsum(keep) - 1
        lines = tuple(index[line[keep[line]]] for line in self.lines)
        points = None if self.points is None else self.points[keep]
        return replace(self, columns=columns, rows=self.rows[keep], points=points, lines=lines)

    def rows_at(self, which: Bools | Ints) -> Rows:
        return Rows.of(self.source, self.rows[which].tolist())

    def refuse(self, bad: Bools, problem: str) -> None:
        if bad.any():
            raise InputError(f"{self.rows_at(bad)}: {problem}")

    def column(self, name: str) -> NDArray:
        if name not in self.columns:
            raise InputError(f"{self.source} has no column '{name}'. It has: {listing(list(self.columns), 20)}.")
        return self.columns[name]

    def numbers(self, name: str) -> Floats:
        """A column as numbers, whatever reader it came from."""
        values = self.column(name)
        if values.dtype.kind == "U":
            numbers, is_text = parse_numbers(values.tolist())
            if is_text.any():
                self.refuse(is_text, f"'{values[is_text][0]}' in the column '{name}' is not a number. Correct it.")
            values = numbers
        return self._without_codes(values)

    def _without_codes(self, values: Floats) -> Floats:
        return np.where(missing_codes_in(values) | sure_codes(values), np.nan, values) if self.has_codes else values

    def scalars(self, name: str) -> Floats:
        values = self.numbers(name)
        if values.ndim != 1:
            raise InputError(f"{self.source}: '{name}' has {values.shape[1]} components, where one is needed.")
        return values

    def as_numbers_if_most_are(self, name: str, messages: Messages) -> NDArray:
        """Assays with a few remarks such as NS among them, which become missing.

        Detection limits are left only in a table that did not come through our readers, such as a data frame.
        """
        values = self.column(name)
        if values.dtype.kind != "U":
            return self.numbers(name)
        numbers, is_text, limits = parse_assays(values.tolist(), None, BELOW_DETECTION["half"])
        if not np.isfinite(numbers).sum() > is_text.sum():
            return self.texts(name)
        if limits:
            messages.note(
                f"'{name}' has {counted(limits, 'value')} beyond a detection limit: '<' is read as half its limit, "
                "and '>' as its limit."
            )
        if is_text.any():
            remarks = listing(np.unique(values[is_text]).tolist(), 4)
            messages.note(self.rows_at(is_text), f": text in '{name}' ({remarks}) is read as missing.")
        return self._without_codes(numbers)

    def flags(self, name: str) -> Bools:
        """A column of yes and no. A blank is no."""
        flags = np.char.lower(self.texts(name))
        yes = np.isin(flags, ("1", "y", "yes", "true", "oui"))
        no = np.isin(flags, ("", "0", "n", "no", "false", "non"))
        self.refuse(~(yes | no), f"'{name}' must be yes or no, or 1 or 0.")
        return yes

    def texts(self, name: str) -> Texts:
        """A column as names: the number 60.0 is "60"."""
        values = self.column(name)
        if values.dtype.kind == "U":
            return np.char.strip(values)
        distinct, index = np.unique(self.scalars(name), return_inverse=True)
        return np.array(["" if np.isnan(value) else f"{value:.15g}" for value in distinct], dtype=str)[index]
