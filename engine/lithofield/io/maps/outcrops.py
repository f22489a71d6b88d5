"""What a map's polygons say: where two units touch, and what the ground between is."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats, Ints, Texts, lengths
from ...support.errors import counted
from ...support.messages import Messages
from ..formats.map_files import shapely

_NONE = -1
# In tolerances: how finely an outline is looked along, how far out its neighbour is looked for, in turn, the length
# of the shortest contact, and how far the points that stand for the ground keep from any edge.
_STEP = 3.0
_LOOKS = (0.01, 0.4, 0.8, 1.5)
_SHORTEST = 3.0
_CLEARANCE = 3.0
_SLIVER = 0.5


class Boundary(NamedTuple):
    """An (n, 2) line, with the polygons on its left and on its right."""

    line: Floats
    left: int
    right: int


def mean_widths(polygons: NDArray) -> Floats:
    return 2 * shapely.area(polygons) / np.maximum(shapely.length(polygons), 1e-300)


def single_polygons(shapes: NDArray) -> tuple[NDArray, Ints]:
    """The valid, flat polygons in some shapes, and which shape each is from."""
    parts, owners = shapely.get_parts(shapely.make_valid(shapely.force_2d(shapes)), return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)
    is_area = (shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)
    return parts[is_area], owners[within][is_area]


def tidy_polygons(shapes: NDArray, units: Texts, tolerance: float, messages: Messages) -> tuple[NDArray, Ints]:
    """Single polygons without slivers or overlaps, and which shape each is from."""
    polygons, owners = single_polygons(shapes)
    is_sliver = mean_widths(polygons) < _SLIVER * tolerance
    if is_sliver.any():
        count = counted(int(is_sliver.sum()), "sliver")
        # A unit that has only slivers is more likely a thin bed.
        lost = sorted(set(units[owners[is_sliver]].tolist()) - set(units[owners[~is_sliver]].tolist()))
        said = f"Left out {count} under {_SLIVER * tolerance:.3g} wide"
        if lost:
            messages.warn(f"{said}, and so all of {', '.join(map(repr, lost[:8]))}. To keep those, lower Tolerance.")
        else:
            messages.note(f"{said}. See Tolerance.")
    polygons, owners = polygons[~is_sliver], owners[~is_sliver]
    cut = _cut_out_overlaps(polygons, units[owners], tolerance, messages)
    polygons, within = single_polygons(cut)
    return polygons, owners[within]


def _cut_out_overlaps(polygons: NDArray, units: Texts, tolerance: float, messages: Messages) -> NDArray:
    """A dyke or a pluton is often drawn on top of its host, with no hole cut for it. So the smaller polygon wins."""
    rank = np.argsort(np.argsort(shapely.area(polygons), kind="stable"))
    large, small = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    may_clash = (rank[large] > rank[small]) & (units[large] != units[small])
    large, small = large[may_clash], small[may_clash]
    shapely.prepare(polygons)
    clashes = shapely.intersects(polygons[large], shapely.buffer(polygons, -_SLIVER * tolerance, quad_segs=1)[small])
    if clashes.any():
        first = clashes.argmax()
        pair = f"'{units[small[first]]}' on '{units[large[first]]}'"
        messages.warn(
            f"{counted(int(clashes.sum()), 'pair')} of polygons overlap, such as {pair}. The smaller is kept."
        )
    cut = polygons.copy()
    for host in np.unique(large[clashes]):
        cut[host] = shapely.difference(polygons[host], shapely.union_all(polygons[small[clashes & (large == host)]]))
    return cut


@dataclass(frozen=True, eq=False)
class Outcrops:
    """Tidy polygons, and the unit of each. Neighbours need not share their vertices, or quite meet."""

    polygons: NDArray
    units: Texts
    tolerance: float

    def boundaries(self) -> Iterator[Boundary]:
        """Each stretch where two units touch, once. The map's edge, and gaps in it, have no second unit."""
        starts, ends, rings, owners = self._edges
        neighbours = self._neighbours
        codes = np.r_[np.unique(self.units, return_inverse=True)[1], _NONE]
        own, other = codes[owners], codes[neighbours]
        changes = np.flatnonzero(np.diff(rings) | np.diff(other)) + 1
        for first, last in zip(np.r_[0, changes], np.r_[changes, len(rings)]):
            line = np.vstack([starts[first:last], ends[last - 1]])
            if own[first] < other[first] and lengths(np.diff(line, axis=0)).sum() > _SHORTEST * self.tolerance:
                yield Boundary(line, int(owners[first]), int(neighbours[first]))

    @cached_property
    def _edges(self) -> tuple[Floats, Floats, Ints, Ints]:
        """The ends, the ring and the polygon of each short edge. Its polygon is on its left."""
        fine = shapely.segmentize(shapely.orient_polygons(self.polygons), _STEP * self.tolerance)
        rings, owners = shapely.get_rings(fine, return_index=True)
        points, ring = shapely.get_coordinates(rings, return_index=True)
        edges = np.flatnonzero((ring[1:] == ring[:-1]) & np.diff(points, axis=0).any(axis=1))
        return points[edges], points[edges + 1], ring[edges], owners[ring[edges]]

    def _beside(self, edges: Ints, tolerances: float) -> Floats:
        """This far out from their middles."""
        starts, ends = self._edges[0][edges], self._edges[1][edges]
        outward = (ends - starts)[:, ::-1] * [1, -1] / lengths(ends - starts)[:, None]
        return (starts + ends) / 2 + tolerances * self.tolerance * outward

    @cached_property
    def _neighbours(self) -> Ints:
        """The first other polygon on the way out from each edge."""
        owners = self._edges[3]
        found = np.full(len(owners), _NONE)
        for look in _LOOKS:
            waiting = np.flatnonzero(found == _NONE)
            polygons, places = self._holding(self._beside(waiting, look))
            is_other = polygons != owners[waiting[places]]
            found[waiting[places[is_other]]] = polygons[is_other]
        return found

    def _holding(self, places: Floats, polygons: NDArray | None = None) -> Ints:
        """Pairs of a polygon and a place that is in it, as two rows."""
        tree = shapely.STRtree(shapely.points(places))
        return tree.query(self.polygons if polygons is None else polygons, predicate="contains")

    def ground(self, spacing: float) -> tuple[Floats, Ints]:
        """Places well inside the polygons, and the polygon of each. One that the grid misses gets a place to itself."""
        cores = shapely.buffer(self.polygons, -_CLEARANCE * self.tolerance, quad_segs=1)
        west, south, east, north = shapely.total_bounds(self.polygons)
        grid = np.mgrid[west + spacing / 2 : east : spacing, south + spacing / 2 : north : spacing].reshape(2, -1).T
        grid = np.vstack([grid, self._within_the_edge(spacing)])
        owners, places = self._holding(grid, cores)
        missed = np.setdiff1d(np.flatnonzero(~shapely.is_empty(cores)), owners)
        middles = shapely.get_coordinates(shapely.point_on_surface(cores[missed]))
        return np.vstack([grid[places], middles]), np.r_[owners, missed]

    def _within_the_edge(self, spacing: float) -> Floats:
        """Places along the map's edge, beyond the last of which a model could do as it liked."""
        inside = self._beside(np.flatnonzero(self._neighbours == _NONE), -1.1 * _CLEARANCE)
        return inside[np.unique(inside // spacing, axis=0, return_index=True)[1]]

    def triangles(self) -> tuple[Floats, Ints]:
        """For drawing: their corners as (n, 3, 2), and the polygon of each."""
        filled = shapely.constrained_delaunay_triangles(shapely.simplify(self.polygons, self.tolerance / 4))
        triangles, owners = shapely.get_parts(filled, return_index=True)
        return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], owners
