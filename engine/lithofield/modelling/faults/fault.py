"""A fault, how far it reaches, and the step that it puts into the fields that it offsets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...data.frame import perpendiculars
from ...data.structural import Contacts
from ...fields.base.steps import ZONE, StepReadings
from ...fields.potential.field import FittedField
from ...solver.functionals import Functionals
from ...stratigraphy.column import Entry
from ...support.arrays import Bools, Floats, dot_rows, unit_vectors
from .traces import Trace, down_dip

# The layers within about this share of the model's size give their attitude at a fault.
_BESIDE = 0.05


@dataclass(frozen=True, eq=False)
class FaultExtent:
    """The ellipsoid in which a finite fault moves the rock. `transform` makes it the unit sphere.

    Its rows run along the strike, down the dip and across the fault. With `one_tip`, it fades only ahead of the centre.
    """

    centre: Floats
    transform: Floats
    one_tip: bool = False

    @classmethod
    def of(cls, entry: Entry, picks: Floats, pole: Floats) -> "FaultExtent":
        """As the column gives it."""
        centre = picks.mean(axis=0) if entry.center is None else np.array(entry.center)
        return cls(centre, _transform(strike_of(pole), pole, entry.length, entry.height))

    @classmethod
    def of_trace(cls, ends: Floats, dies_out: Bools, pole: Floats, height: float) -> "FaultExtent":
        """With a tip at one or both `ends`. A trace with one tip is taken as half of a fault."""
        start, tip = ends if dies_out[1] else ends[::-1]
        centre = (start + tip) / 2 if dies_out.all() else start
        strike = strike_of(pole)
        reach = (tip - centre) @ strike
        return cls(centre, _transform(np.sign(reach) * strike, pole, 2 * abs(reach), height), not dies_out.all())

    @property
    def half_length(self) -> float:
        rate = float(np.linalg.norm(self.transform[0]))
        return 1 / rate if rate else np.inf

    @property
    def tips(self) -> Floats:
        """The none, one or two points along its strike at which it ends."""
        if self.half_length == np.inf:
            return np.empty((0, 3))
        return self.centre + np.outer([1] if self.one_tip else [1, -1], self.transform[0] * self.half_length**2)

    def _mapped(self, vectors: Floats, offsets: Floats) -> Floats:
        """Vectors in the sphere's coordinates, at points that are `offsets` from the centre."""
        mapped = np.einsum("ij,kj->ik", vectors, self.transform)
        if self.one_tip:
            mapped[:, 0] *= np.einsum("ij,j->i", offsets, self.transform[0]) > 0
        return mapped

    def depth(self, points: Floats) -> Floats:
        """1 - r^2: positive inside."""
        offsets = points - self.centre
        mapped = self._mapped(offsets, offsets)
        return 1 - dot_rows(mapped, mapped)

    def taper(self, rows: Functionals) -> Floats:
        """What the rows read from (1 - r^2)^2, which is 1 at the centre and dies out smoothly at the edge."""
        inside = self.depth(rows.points).clip(min=0)
        if not rows.order:
            return rows.value * inside**2
        offsets = rows.points - self.centre
        u, g, s = (self._mapped(vectors, offsets) for vectors in (offsets, rows.first, rows.second))
        bend = (inside > 0) * 8 * dot_rows(u, s) ** 2 - 4 * inside * dot_rows(s, s)
        return rows.value * inside**2 - 4 * inside * dot_rows(u, g) + bend


def strike_of(pole: Floats) -> Floats:
    strike = np.cross(pole, [0.0, 0.0, 1.0])
    return unit_vectors(strike[None, :])[0] if strike.any() else perpendiculars(pole[None, :])[0]


def _transform(strike: Floats, pole: Floats, length: float, height: float) -> Floats:
    # The movement fades away from the fault over the shorter of its two half-sizes.
    radii = np.array([length, height, min(length, height)]) / 2
    return np.array([strike, np.cross(pole, strike), pole]) / radii[:, None]


@dataclass(frozen=True, eq=False)
class Fault:
    """`stops` gives, by their index among the faults, those it ends at and the side that it lies on."""

    name: str
    field: FittedField
    extent: FaultExtent | None
    stops: Mapping[int, bool]
    # Its mean unit normal, toward the positive side. `hanging` is 1 if that is the hanging wall, and otherwise -1.
    pole: Floats
    hanging: int
    # The hanging wall's slip down the dip, if it is known.
    displacement: float | None
    usual_throw: float = np.inf
    # A wall that does not move, or 0. Past the tip of a fault that this one stops on, nothing else could part the rock.
    still_wall: int = 0
    # Its line on the ground, if it is known only by that.
    trace: Trace | None = None

    @property
    def down_dip(self) -> Floats:
        return down_dip(self.pole[None, :])

    @property
    def slip(self) -> Floats:
        """How the positive side has moved against the other."""
        return self.hanging * (np.nan if self.displacement is None else self.displacement) * self.down_dip

    def distances(self, points: Floats) -> Floats:
        """Positive on its positive side, and right to first order."""
        return self.field.contact_misfits(Contacts(points, surface=np.array(self.name)))

    def wall(self, index: int, sides: Bools) -> Floats:
        """1 on its positive side, -1 on the other, and 0 beyond a fault that it stops on.

        `sides` has a row for each fault, this one at `index`.
        """
        wall = 2.0 * sides[index] - 1
        for other, side in self.stops.items():
            wall = wall * (sides[other] == side)
        return wall

    def shift(self, index: int, sides: Bools) -> Floats:
        """Half a step up on one side and half down on the other, unless one of them stays still."""
        wall = self.wall(index, sides)
        return (wall - self.still_wall * np.abs(wall)) / 2


@dataclass(frozen=True, eq=False)
class FaultSteps:
    """The steps of some faults, as a field sees them. Only those named in `younger` move it."""

    faults: Sequence[Fault]
    younger: frozenset[str]

    @property
    def names(self) -> list[str]:
        return [fault.name for fault in self.faults]

    @property
    def moving(self) -> Bools:
        return np.array([name in self.younger for name in self.names], dtype=bool)

    @property
    def slips(self) -> Floats:
        return np.reshape([fault.slip for fault in self.faults], (-1, 3))

    @property
    def usual_throws(self) -> Floats:
        return np.array([fault.usual_throw for fault in self.faults])

    def read(self, rows: Functionals) -> StepReadings:
        if not self.moving.any():
            return StepReadings(*np.zeros((3, len(rows), len(self.faults))))
        return StepReadings(*(part * self.moving for part in steps_at(self.faults, rows)[0]))

    def near(self, points: Floats, width: float) -> Bools:
        return near_faults(self.faults, points, width)

    def nearness(self, fault: int, points: Floats) -> Floats:
        own = self.faults[fault]
        weights = 1 / (1 + (own.distances(points) / (_BESIDE * own.field.frame.diameter)) ** 2)
        return weights / weights.sum()


def steps_at(faults: Sequence[Fault], rows: Functionals) -> tuple[StepReadings, Bools]:
    """What the rows read from the faults' steps, and the sides that they are on as (faults, rows)."""
    reads, sizes, halves = np.zeros((3, len(faults), len(rows)))
    sides = np.zeros(reads.shape, dtype=bool)
    values = Functionals.values(rows.points)
    for index, fault in enumerate(faults):
        field = fault.field
        moved = np.einsum("i,ij->j", field.throws.of_sheet(0), sizes[:index])
        sides[index] = field.potential(rows.points) + moved >= field.isovalues[0]
        shift = fault.shift(index, sides)
        taper = fault.extent.taper(values) if fault.extent else 1.0
        reads[index] = shift * (fault.extent.taper(rows) if fault.extent else rows.value)
        sizes[index] = shift * taper
        halves[index] = fault.wall(index, sides) * taper / 2
    return StepReadings(reads.T, sizes.T, halves.T), sides


def near_faults(faults: Sequence[Fault], points: Floats, width: float = ZONE) -> Bools:
    """As (faults, points): whether a point is within this share of the model's size of a fault that has not ended."""
    near = np.zeros((len(faults), len(points)), dtype=bool)
    if len(points):
        for index, halves in enumerate(steps_at(faults, Functionals.values(points))[0].halves.T):
            fault, moved = faults[index], halves != 0
            near[index, moved] = np.abs(fault.distances(points[moved])) < width * fault.field.frame.diameter
    return near
