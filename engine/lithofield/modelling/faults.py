"""Faults, and the steps that they put into the fields they offset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..potential.data import Contacts
from ..potential.field import FittedField
from ..potential.frame import perpendiculars
from ..solver.functionals import Functionals
from ..support.arrays import Bools, Floats, dot_rows, unit_vectors
from .column import Entry

# How far a fault may be from where its own picks put it.
_ZONE = 0.01


@dataclass(frozen=True, eq=False)
class Extent:
    """The ellipsoid in which a finite fault moves the rock. `transform` makes it the unit sphere."""

    centre: Floats
    transform: Floats

    @classmethod
    def of(cls, entry: Entry, field: FittedField) -> "Extent":
        points = field.data.contacts.points
        pole = unit_vectors(unit_vectors(field.gradient(points)).mean(axis=0, keepdims=True))[0]
        strike = np.cross(pole, [0.0, 0.0, 1.0])
        strike = strike / np.linalg.norm(strike) if strike.any() else perpendiculars(pole[None, :])[0]
        # The movement fades away from the fault over the shorter of its two half-sizes.
        radii = np.array([entry.length, entry.height, min(entry.length, entry.height)]) / 2
        centre = points.mean(axis=0) if entry.center is None else np.array(entry.center)
        return cls(centre, np.array([strike, np.cross(pole, strike), pole]) / radii[:, None])

    def _mapped(self, vectors: Floats) -> Floats:
        return np.einsum("ij,kj->ik", vectors, self.transform)

    def depth(self, points: Floats) -> Floats:
        """1 - r^2: positive inside."""
        mapped = self._mapped(points - self.centre)
        return 1 - dot_rows(mapped, mapped)

    def taper(self, rows: Functionals) -> Floats:
        """What the rows read from (1 - r^2)^2, which is 1 at the centre and dies out smoothly at the edge."""
        inside = self.depth(rows.points).clip(min=0)
        if not rows.order:
            return rows.value * inside**2
        u = self._mapped(rows.points - self.centre)
        g = self._mapped(rows.first)
        s = self._mapped(rows.second)
        bend = (inside > 0) * 8 * dot_rows(u, s) ** 2 - 4 * inside * dot_rows(s, s)
        return rows.value * inside**2 - 4 * inside * dot_rows(u, g) + bend


@dataclass(frozen=True, eq=False)
class Fault:
    """`stops` gives, by their index among the faults, those it ends at and the side that it lies on."""

    name: str
    field: FittedField
    extent: Extent | None
    stops: Mapping[int, bool]

    def shift(self, index: int, sides: Bools) -> Floats:
        """Half a step up on one side, half down on the other, and none beyond a fault that it stops on.

        `sides` has a row for each fault, this one at `index`.
        """
        step = sides[index] - 0.5
        for other, side in self.stops.items():
            step = step * (sides[other] == side)
        return step


@dataclass(frozen=True, eq=False)
class FaultSteps:
    """The steps of some faults, as columns of a drift. Only those named in `younger` move the field."""

    faults: Sequence[Fault]
    younger: frozenset[str]

    @property
    def names(self) -> list[str]:
        return [fault.name for fault in self.faults]

    @property
    def moving(self) -> Bools:
        return np.array([name in self.younger for name in self.names], dtype=bool)

    def apply(self, rows: Functionals) -> Floats:
        if not self.moving.any():
            return np.zeros((len(rows), len(self.faults)))
        return steps_at(self.faults, rows)[0].T * self.moving


def in_a_fault_zone(
    faults: Sequence[Fault], points: Floats, among: frozenset[str] | None = None, width: float = _ZONE
) -> Bools:
    """Whether each point is within this share of the model's size of a fault, or of one `among` some."""
    near = np.zeros(len(points), dtype=bool)
    if faults and len(points):
        steps = steps_at(faults, Functionals.values(points))[0]
        for fault, step in zip(faults, steps):
            if among is not None and fault.name not in among:
                continue
            distances = fault.field.contact_misfits(Contacts(points, surface=np.array(fault.name)))
            near |= (step != 0) & (np.abs(distances) < width * fault.field.frame.diameter)
    return near


def steps_at(faults: Sequence[Fault], rows: Functionals) -> tuple[Floats, Bools]:
    """What the rows read from each fault's step, and the side of each fault that they are on."""
    steps, tapers = np.zeros((2, len(faults), len(rows)))
    sides = np.zeros(steps.shape, dtype=bool)
    values = Functionals.values(rows.points)
    for index, fault in enumerate(faults):
        field = fault.field
        moved = np.einsum("i,ij->j", field.solution.throws, tapers[:index])
        sides[index] = field.potential(rows.points) + moved >= field.isovalues[0]
        shift = fault.shift(index, sides)
        tapers[index] = shift * (fault.extent.taper(values) if fault.extent else 1.0)
        steps[index] = shift * (fault.extent.taper(rows) if fault.extent else rows.value)
    return steps, sides
