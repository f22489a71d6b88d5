"""Looking through a box for layers that the data do not call for: ones that return upside down, and islands."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...fields.potential.surroundings import AGREED, Surroundings, WayUp
from ...support.arrays import Bools, Floats, Ints, dot_rows, lengths, unit_vectors
from ..model.assembled import AssembledModel, ModelAtPoints

# 20 along each axis, which costs a thirtieth of the default grid.
_POINTS_IN_A_BOX = 8000
# A surface is upside down where it faces more than 120 degrees from the way up of the nearest data.
_OPPOSED = -0.5
_MOST_CROSSINGS = 200
# One or two such points may be rounding, at a hinge.
_LEAST_INVERTED = 3
# A contact within this many cells of an island supports it.
_REACH_OF_SUPPORT = 2.0


@dataclass(frozen=True, eq=False)
class BoxScan:
    """A model, read on a coarse grid of its own. So what is found does not depend on the resolution that is drawn."""

    model: AssembledModel
    box: Surroundings
    # Rock above this elevation is not looked at.
    ceiling: float = np.inf

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        axes = len(self.box.half_sides)
        return (round(_POINTS_IN_A_BOX ** (1 / max(axes, 2))),) * axes

    @cached_property
    def _points(self) -> Floats:
        return self.box.points(self._shape[0])

    @cached_property
    def _rock(self) -> ModelAtPoints:
        return self.model.evaluate(self._points)

    @cached_property
    def _edges(self) -> tuple[Ints, Ints]:
        """The two ends of each step from a point of the grid to the next."""
        numbers = np.arange(len(self._points)).reshape(self._shape)
        axes = range(numbers.ndim)
        starts = np.concatenate([np.delete(numbers, -1, axis).ravel() for axis in axes])
        ends = np.concatenate([np.delete(numbers, 0, axis).ravel() for axis in axes])
        return starts, ends

    @cached_property
    def _faulted(self) -> Bools:
        starts, ends = self._edges
        return (self._rock.sides[:, starts] != self._rock.sides[:, ends]).any(axis=0)

    def _crossed(self, surface: int, level: Floats) -> tuple[Ints, Ints]:
        """The edges that pass through a surface where it shows: in the rock, and not cut off by anything younger."""
        starts, ends = self._edges
        is_rock = (self._rock.units <= self.model.contact_count) & (self._points[:, 2] <= self.ceiling)
        crossed = (level[starts] >= 0) != (level[ends] >= 0)
        shows = (self._rock.units[starts] <= surface) != (self._rock.units[ends] <= surface)
        chosen = crossed & shows & is_rock[starts] & is_rock[ends] & ~self._faulted
        return starts[chosen], ends[chosen]

    def inverted(self, surface: int, way_up: WayUp) -> Floats:
        """Points of a surface where it faces against the way up of the nearest data."""
        level = self._rock.level(surface)
        starts, ends = self._crossed(surface, level)
        some = slice(None, None, 1 + len(starts) // _MOST_CROSSINGS)
        starts, ends = starts[some], ends[some]
        share = (level[starts] / (level[starts] - level[ends]))[:, None]
        points = (1 - share) * self._points[starts] + share * self._points[ends]
        gradients = self._gradients(surface)
        facing = unit_vectors((1 - share) * gradients[starts] + share * gradients[ends])
        expected = way_up.at(points)
        opposed = (lengths(expected) > AGREED) & (dot_rows(facing, unit_vectors(expected)) < _OPPOSED)
        return points[opposed] if opposed.sum() >= _LEAST_INVERTED else points[:0]

    def _gradients(self, surface: int) -> Floats:
        """Of a surface's field without the steps of faults, by differences on the grid."""
        sheet = self._rock.readings[self.model.reading_of(surface)].reshape(self._shape)
        changes = np.reshape(np.gradient(sheet), (sheet.ndim, -1)).T
        return changes @ self._to_cells.T

    def islands(self, surface: int, data: Floats) -> Floats:
        """A point in each closed body that a surface makes away from all of `data`."""
        level = self._rock.level(surface)
        bounding = np.concatenate(self._crossed(surface, level))
        found = []
        for side in (level >= 0, level < 0):
            bodies = ndimage.label(side.reshape(self._shape), np.ones((3,) * len(self._shape)))[0].ravel()
            closed = np.setdiff1d(bodies[bounding], np.r_[0, bodies[self._open]])
            for body in closed:
                points = self._points[bodies == body]
                apart = cKDTree(points @ self._to_cells).query(data @ self._to_cells, p=np.inf)[0]
                if apart.min() > _REACH_OF_SUPPORT:
                    found.append(middle_of(points))
        return np.reshape(found, (-1, 3))

    @cached_property
    def _open(self) -> Bools:
        """The points where a body may go on unseen: at the sides of the box, and at faults."""
        is_open = np.pad(np.zeros([count - 2 for count in self._shape], dtype=bool), 1, constant_values=True).ravel()
        for ends in self._edges:
            is_open[ends[self._faulted]] = True
        return is_open

    @cached_property
    def _to_cells(self) -> Floats:
        """The matrix that turns a row of coordinates into a row of cell counts."""
        return np.linalg.pinv(self.box.half_sides) * (self._shape[0] - 1) / 2


def middle_of(points: Floats) -> Floats:
    """The one of the points that is nearest to their mean."""
    return points[lengths(points - points.mean(axis=0)).argmin()]
