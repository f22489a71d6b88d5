"""The steps that faults put into a field, and how their size varies.

A fault adds s(p) (t + g + T(p)) to a sheet. s is half a step up or down, and fades toward a finite fault's edge.
t is its throw. g is that sheet's own part, as on a growth fault, and T is a field with the layers' covariance.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from ...geometry.lattice import Lattice
from ...solver.expansion import Expansion, Placing
from ...solver.functionals import Covariance, Functionals
from ...support.arrays import Bools, Floats, Ints
from .departures import Departures

# The rows of a matrix that are added to at a time, so that no second matrix is held.
_ROWS_AT_A_TIME = 1024
# The data fix a throw if the rest of the drift leaves this share of its step unexplained at one of them.
_LEAST_STEP = 0.01
# How far a fault may be from where its own picks put it, as a share of the model's size.
ZONE = 0.01


class StepReadings(NamedTuple):
    """Each is (rows, faults)."""

    # What the rows read from each s, and the values of s at their points.
    reads: Floats
    sizes: Floats
    # Half of the step across the fault, with the sign of the side that each point is on.
    halves: Floats


class Steps(Protocol):
    """The faults that a field knows of. Only those marked `moving` offset it."""

    @property
    def names(self) -> list[str]: ...

    @property
    def moving(self) -> Bools: ...

    @property
    def slips(self) -> Floats:
        """How each fault's positive side has moved against the other, as (faults, 3). NaN where that is not known."""

    @property
    def usual_throws(self) -> Floats:
        """The standard deviation that each throw has before any data, as a length. Most are infinite."""

    def read(self, rows: Functionals) -> StepReadings: ...

    def near(self, points: Floats, width: float) -> Bools:
        """As (faults, points): whether a point is within this share of the model's size of a fault."""

    def nearness(self, fault: int, points: Floats) -> Floats:
        """Weights that sum to 1, and are greatest beside a fault."""


@dataclass(frozen=True, eq=False)
class Stepped:
    """Rows, with what they read from the steps. That is worked out only if it is asked for."""

    rows: Functionals
    steps: Steps | None

    @cached_property
    def _read(self) -> StepReadings:
        return self.steps.read(self.rows) if self.steps else StepReadings(*np.empty((3, len(self.rows), 0)))

    @property
    def reads(self) -> Floats:
        return self._read.reads

    @property
    def sizes(self) -> Floats:
        return self._read.sizes

    @property
    def halves(self) -> Floats:
        return self._read.halves

    def through(self, fault: int) -> tuple[Ints, Functionals]:
        """The rows that a fault moves, and what each of them reads from its T, by the product rule."""
        reads, sizes = self._read.reads[:, fault], self._read.sizes[:, fault]
        moved = np.flatnonzero(sizes)
        rows = self.rows[moved]
        return moved, Functionals(rows.points, reads[moved], sizes[moved, None] * rows.first, 0 * rows.second)

    @cached_property
    def terms(self) -> list[tuple[Ints, Functionals, Floats]]:
        """The same for all faults at once: some rows, what they read from T, and its factor for each fault.

        A slope reads s times the slope of T, plus T times the slope of s.
        """
        reads, sizes, _ = self._read
        fading = reads - sizes * self.rows.value[:, None]
        on_a_slope = np.flatnonzero(fading.any(axis=1))
        found: list[tuple[Ints, Functionals, Floats]] = [(np.arange(len(self.rows)), self.rows, sizes)]
        if len(on_a_slope):
            found.append((on_a_slope, Functionals.values(self.rows.points[on_a_slope]), fading[on_a_slope]))
        return found


def steps_shown(drift: Floats, reads: Floats, halves: Floats, is_stated: Bools) -> Bools:
    """The steps that have contacts on both sides, and that the data can tell from the rest of the drift.

    `drift` and `reads` have a row for each datum, and `halves` has one for each contact.
    """
    shown = []
    for step, at_contacts, is_known in zip(reads.T, halves.T, is_stated):
        # A step that the data barely see would get a wild throw.
        unexplained = step - drift @ np.linalg.lstsq(drift, step, rcond=1e-10)[0]
        shown.append(bool(np.abs(unexplained).max() > _LEAST_STEP and at_contacts.min() < 0 < at_contacts.max()))
        drift = np.column_stack([drift, step]) if shown[-1] and not is_known else drift
    return np.array(shown, dtype=bool)


@dataclass(frozen=True, eq=False)
class Variation:
    """For each fault, the variances of T and of g as shares of the sill. `pattern` is g's among the surfaces."""

    along: Floats
    growth: Floats
    pattern: Departures | None = None

    def add_along(self, matrix: Floats, covariance: Covariance, first: Stepped, second: Stepped) -> Floats:
        """Add the covariances that the fields T give, in place. All the faults share a few matrices of the kernel."""
        for (left, left_rows, left_sizes), (right, right_rows, right_sizes) in product(first.terms, second.terms):
            against = covariance.against(right_rows)
            for start in range(0, len(left), _ROWS_AT_A_TIME):
                part = slice(start, start + _ROWS_AT_A_TIME)
                added = against(left_rows[part])
                added *= (left_sizes[part] * self.along) @ right_sizes.T
                is_whole = (len(left), len(right)) == matrix.shape
                matrix[part if is_whole else np.ix_(left[part], right)] += added
        return matrix

    def add_to(
        self, matrix: Floats, covariance: Covariance, first: Stepped, second: Stepped, positions: tuple[Floats, Floats]
    ) -> Floats:
        """Add all that the variation gives, for rows at these two sets of positions in the pile."""
        if self.pattern is not None:
            for start in range(0, len(matrix), _ROWS_AT_A_TIME):
                part = slice(start, start + _ROWS_AT_A_TIME)
                steps = (first.reads[part] * self.growth) @ second.reads.T
                matrix[part] += steps * (self.pattern.coupling(positions[0][part], positions[1]) - 1)
        return self.add_along(matrix, covariance, first, second) if self.along.any() else matrix

    def variances(self, values: Stepped, surfaces: Ints) -> Floats:
        """What it adds to the variances of the sheets' values."""
        squares = values.reads**2
        of_growth = 0.0 if self.pattern is None else self.pattern.between.diagonal()[surfaces]
        return squares @ self.along + of_growth * (squares @ self.growth)


class ThrowField(Protocol):
    """T, for one fault."""

    def values(self, points: Floats | Lattice, place: Placing = ...) -> Floats: ...

    def apply(self, rows: Functionals) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Throws:
    """Solved throws, in units of potential. `constants` is t + g as (sheets, faults), or has one row for them all."""

    constants: Floats
    # T, by the index of its fault.
    fields: Mapping[int, ThrowField]

    @classmethod
    def solved(
        cls,
        throws: Floats,
        variation: Variation | None,
        covariance: Covariance,
        data: Stepped,
        positions: Floats,
        weights: Floats,
    ) -> "Throws":
        """From the data's dual weights."""
        if variation is None:
            return cls(throws[None, :], {})
        fields = {}
        for fault in np.flatnonzero(variation.along).tolist():
            moved, rows = data.through(fault)
            fields[fault] = Expansion(covariance, rows, variation.along[fault] * weights[moved], (), np.empty(0), 0.0)
        if variation.pattern is None:
            return cls(throws[None, :], fields)
        by_surface = (variation.pattern.shares(positions) * weights) @ data.reads
        return cls(throws + variation.growth * (variation.pattern.between @ by_surface), fields)

    @property
    def moving(self) -> Bools:
        """Whether each fault moves anything."""
        return self.constants.any(axis=0) | np.isin(np.arange(self.constants.shape[1]), list(self.fields))

    def of_sheet(self, sheet: int) -> Floats:
        return self.constants[min(sheet, len(self.constants) - 1)]

    def apply(self, stepped: Stepped) -> Floats:
        """What faults add to each row, with a row of results for each row of `constants`."""
        if not self.moving.any():
            return np.zeros((1, len(stepped.rows)))
        added = self.constants @ stepped.reads.T
        for fault, field in self.fields.items():
            moved, rows = stepped.through(fault)
            added[:, moved] += field.apply(rows) if rows.order else rows.value * field.values(rows.points)
        return added
