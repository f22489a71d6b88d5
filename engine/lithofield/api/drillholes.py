"""Drillholes, as traces, composites and contacts."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..data.logged import LoggedRock, Stretches
from ..data.structural import Contacts
from ..drilling.composites import composites
from ..drilling.holes import Collars, HoleLogs, trace_pieces
from ..drilling.logs import Log, Pieces
from ..drilling.paths import Paths, holes_of, places
from ..drilling.unlogged import with_waste
from ..geometry.meshes import Mesh
from ..support.arrays import Columns, Floats, Texts
from ..support.errors import InputError
from ..support.lengths import Units
from ..support.messages import Messages, telling
from ..support.names import name_key
from .results import Results


@dataclass(frozen=True, eq=False)
class Drillholes:
    """Desurveyed holes with their logs. `lithofield.io.read_drillholes` makes them.

    Attributes
    ----------
    units : tuple of str
        The unit of x and y, and that of z and of depths, as the collars state them. Each is blank if it is not known.

    Examples
    --------
    >>> collars = lf.examples.path("collars.csv")
    >>> logs = lf.examples.path("logs.csv")
    >>> holes = lf.io.read_drillholes(collars, intervals=logs)
    >>> holes.unit_names
    ('sand', 'shale', 'granite')
    >>> samples = lf.io.read_samples(holes.composites(10), "copper")
    >>> data, column = lf.io.read_structural_data(holes)
    >>> lf.fit_model(data, column=column).unit_names
    ('sand', 'shale', 'granite')
    """

    _collars: Collars = field(repr=False)
    _paths: Paths = field(repr=False)
    _logs: HoleLogs = field(repr=False)
    units: Units = Units()

    @property
    def names(self) -> Texts:
        """Of the holes, in the order of their collars."""
        return self._collars.names

    @property
    def lengths(self) -> Floats:
        """Of each hole, along it."""
        return np.bincount(holes_of(self._pieces.tops), self._pieces.sizes, len(self.names)).astype(float)

    @property
    def unit_array(self) -> str | None:
        """The header of the logged units, if there are any."""
        return self._logs.unit

    @cached_property
    def unit_names(self) -> tuple[str, ...]:
        """Those of the column, and then the others as they are met."""
        logs = self._logs
        if logs.unit is None:
            return ()
        in_order = [row.surface for row in logs.column if not row.is_fault] + list(logs.tops.order if logs.tops else ())
        # Down each hole in the order of their names, so that the order of the collars does not matter.
        by_hole = np.argsort(self.names[holes_of(self._pieces.tops)], kind="stable")
        as_met = self._pieces.columns[logs.unit][by_hole].tolist()
        return tuple(name for name in dict.fromkeys([*in_order, *as_met]) if name)

    def traces(self) -> Mesh:
        """Line segments. Each has what was logged on it, its `hole`, `from` and `to`, and `Unit` in `unit_names`."""
        pieces = self._pieces
        arrays = self._arrays(pieces)
        if self.unit_array is not None:
            numbers = {name: number for number, name in enumerate(self.unit_names)}
            logged = pieces.columns[self.unit_array].tolist()
            arrays["Unit"] = np.array([numbers.get(name, -1) for name in logged], dtype=np.int32)
        vertices, cells = np.unique(np.r_[pieces.tops, pieces.bottoms], return_inverse=True)
        return Mesh(self._paths.at(vertices), cells.reshape(2, -1).T, "holes", on_cells=arrays, units=self.units)

    def composites(
        self,
        length: float = 0.0,
        *,
        minimum_coverage: float = 0.5,
        break_at_units: bool = False,
        unassayed_as_zero: bool = False,
        short_composites: str = "merge",
        density: str | None = None,
        zeros_to_ends: bool = False,
        messages: Messages | None = None,
    ) -> Columns:
        """Samples of equal `length`, or of the intervals' median if that is 0, with their middles as `points`.

        Unless short ones are dropped, grade times `assayed_length` sums to the same as over the assays.

        Parameters
        ----------
        length : float, optional
        minimum_coverage : float, optional
            A composite is short if it has assays over less than this share of the length.
        break_at_units : bool, optional
            Whether they start anew at each change of unit.
        unassayed_as_zero : bool, optional
            Whether blanks and gaps count as a grade of 0.
        short_composites : {"merge", "keep", "drop"}, optional
            Merge joins a short one to a neighbour that its assays touch, and keeps it if there is none.
        density : str, optional
            A column that weights the grades, with their lengths. Metal is then grade times `assayed_mass`.
        zeros_to_ends : bool, optional
            With `unassayed_as_zero`: also above each hole's first interval, below its last, and in holes with none.
        messages : Messages, optional
        """
        if not self._logs.known:
            raise InputError("The holes have no intervals, so there is nothing to composite. Give them `intervals`.")
        with telling(messages) as said:
            if break_at_units and self.unit_array is None:
                said.warn("Break At Units is on, but no column of units was recognised. Set Unit Array.")
            breaks = self.unit_array if break_at_units else None
            logs = [*self._logs.known, *([self._whole_holes()] if unassayed_as_zero and zeros_to_ends else [])]
            logs = with_waste(logs, self.unit_array, self._logs.column, said)
            pieces = composites(
                logs, length, minimum_coverage, breaks, said, unassayed_as_zero, short_composites, density
            )
        middles = self._paths.at((pieces.tops + pieces.bottoms) / 2)
        return Results({**self._arrays(pieces), "points": middles}, self.units)

    def contacts(self, *, messages: Messages | None = None) -> Contacts:
        """The bases of the units, and then the ends of the holes and the intervals, which are marked `inside`."""
        if self.unit_array is None:
            raise InputError("No column of logged units was recognised, so the holes have no contacts.")
        with telling(messages) as said:
            return self._logs.contacts(self._paths, self.names, said, self._collars.depths)

    def rock_types(self) -> LoggedRock:
        """The logged units, and the lengths that have none, as `fit_rock_types` takes them."""
        if self.unit_array is None:
            raise InputError("No column of logged units was recognised, so the holes have no rock types.")
        pieces = self._pieces
        starts, stops = self._paths.at(pieces.tops), self._paths.at(pieces.bottoms)
        holes, units = self.names[holes_of(pieces.tops)], pieces.columns[self.unit_array]
        colours = {name_key(row.surface): row.color for row in self._logs.column if row.color}
        return LoggedRock(
            Stretches(starts, stops=stops, unit=units, hole=holes, depth=pieces.tops.imag), self.units, colours
        )

    @cached_property
    def _pieces(self) -> Pieces:
        return trace_pieces(self._collars.depths, self._paths, self._logs.drawn)

    def _whole_holes(self) -> Log:
        """An interval with nothing logged, from each collar to the hole's end."""
        holes = np.flatnonzero(self.lengths)
        ends = np.zeros(len(self.names))
        np.maximum.at(ends, holes_of(self._pieces.bottoms), self._pieces.bottoms.imag)
        return Log("", places(holes, np.zeros(len(holes))), places(holes, ends[holes]), {})

    def _arrays(self, pieces: Pieces) -> Columns:
        where = {"hole": self.names[holes_of(pieces.tops)], "from": pieces.tops.imag, "to": pieces.bottoms.imag}
        return {**pieces.columns, **where, "length": pieces.sizes}
