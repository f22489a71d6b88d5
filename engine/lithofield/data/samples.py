"""Measured values at points."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..support.arguments import require_type
from ..support.arrays import Bools, Floats, Ints, Texts, as_numbers, lengths
from ..support.errors import InputError, counted
from ..support.messages import Messages
from ..support.records import Records, column


@dataclass(frozen=True, eq=False)
class Sites(Records):
    """Where samples were taken.

    Parameters
    ----------
    points : (n, 3) or (n, 2) array
    hole : str or array of str, optional
        The drillhole of each, if any. Validation leaves out whole holes.
    source, row : optional
        The name of each row's table, and its number there, by which messages name it.

    Examples
    --------
    >>> sites = lf.Sites([[0, 0, -1], [0, 0, -2]], hole="H1")
    >>> lf.Samples(sites, {"gold": [0.3, 1.1]}).sites.hole.tolist()
    ['H1', 'H1']
    """

    noun: ClassVar[str] = "sample"

    _: KW_ONLY
    hole: Texts = column("")


@dataclass(frozen=True, eq=False)
class Samples:
    """Measured values at points.

    Parameters
    ----------
    sites : Sites, or an array of points
    values : mapping of str to array
        By variable, the main one first. NaN marks a missing value.

    Examples
    --------
    >>> two = lf.Samples([[0, 0], [50, 10]], {"copper": [1.0, 3.0], "gold": [0.2, np.nan]})
    >>> two.names, len(two.having("gold").points)
    (('copper', 'gold'), 1)
    """

    sites: Sites
    values: Mapping[str, Floats]

    def __post_init__(self) -> None:
        if not isinstance(self.sites, Sites):
            object.__setattr__(self, "sites", Sites(self.sites))
        # A data frame serves as a mapping.
        if not hasattr(self.values, "items"):
            require_type(self.values, Mapping, "values", 'arrays by name, as in {"copper": grades}')
        values = {name: as_numbers(given, f"'{name}'") for name, given in self.values.items()}
        object.__setattr__(self, "values", values)
        if not values:
            raise InputError("The samples have no variable.")
        for name, given in values.items():
            if given.shape != (len(self.sites),):
                raise InputError(f"'{name}' has shape {given.shape}, for {len(self.sites)} points.")
            self.sites.refuse(np.abs(given) > 1e100, f"'{name}' is infinite or absurdly large. Correct or blank it.")

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.values)

    @property
    def points(self) -> Floats:
        return self.sites.points

    def take(self, which: Ints | Bools) -> "Samples":
        return Samples(self.sites.take(which), {name: values[which] for name, values in self.values.items()})

    def standard_rows(self, messages: Messages, *more: NDArray) -> Ints:
        """The rows to work with: sorted by place, and without exact repeats. `more` are other columns that count."""
        rows = self.sites.in_standard_order(*self.values.values(), *more)
        if len(rows) < len(self.sites):
            repeats = np.delete(np.arange(len(self.sites)), rows)
            messages.note(
                f"Merged {counted(len(repeats), 'repeated location')} with the same values: ",
                self.sites.rows_at(repeats),
                ".",
            )
        return rows

    def having(self, *names: str) -> "Samples":
        """Just these variables, where all of them are known."""
        known = ~np.isnan([self.values[name] for name in names]).any(axis=0)
        return Samples(self.sites, {name: self.values[name] for name in names}).take(known)


def diameter(points: Floats) -> float:
    return 2 * float(lengths(points - points.mean(axis=0)).max())


def spanned_axes(points: Floats) -> Floats:
    """One to three unit rows that span the points: x, y or z wherever those serve."""
    offsets = points - points.mean(axis=0)
    least = 1e-5 * diameter(points)
    upright = np.eye(3)[np.ptp(offsets, axis=0) > least]
    principal = np.linalg.eigh(offsets.T @ offsets)[1].T[::-1]
    principal = principal[np.ptp(offsets @ principal.T, axis=0) > least]
    return principal if 0 < len(principal) < len(upright) else upright if len(upright) else np.eye(3)[:1]
