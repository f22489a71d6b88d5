"""The ground surface, as a height at any place. Beyond its data it runs level from the nearest edge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import LinearNDInterpolator
from scipy.ndimage import distance_transform_edt, map_coordinates
from scipy.spatial import ConvexHull, QhullError

from ..geometry.facets import Facets
from ..geometry.spline import RegularGrid
from ..support.arguments import require_type
from ..support.arrays import Bools, Floats, Ints, as_numbers, as_triples, dot_rows, spans_a_plane
from ..support.errors import InputError, place
from ..support.lengths import Units, point_scales
from ..support.messages import Messages, telling
from .frame import Frame
from .ground_spline import fit_ground_spline

# Takes (n, 3) points and gives the ground's elevation above or below each.
Ground = Callable[[Floats], Floats]
_OFF_THE_GROUND = 3.0
# A summit rises above the last contour, but by no more than this share of the whole relief.
_BEYOND_THE_HEIGHTS = 0.25
_MOST_CORNERS = 128


@dataclass(frozen=True, eq=False)
class Topography:
    """The ground. Call it with (n, 2) or (n, 3) points for its elevation at each.

    Make one with `from_points` or `from_grid`, or read it with `lithofield.io.read_topography`.
    Beyond its data it runs level from the nearest edge.

    Attributes
    ----------
    height : callable
        Takes (n, 3) points, and gives the elevations.
    extent : (n, 3) array
        Points that span what it covers.
    units : tuple of str or None
        Of x and y, and of z, if it was read from a source. It is converted to those of the data that it is used with.

    Examples
    --------
    >>> slope = lf.Topography.from_points([[0, 0, 10], [100, 0, 30], [0, 100, 10], [100, 100, 30]])
    >>> slope([[50, 20]]).round(6).tolist()
    [20.0]
    """

    height: Ground
    extent: Floats
    units: Units | None = None

    def __call__(self, points: ArrayLike) -> Floats:
        return self.height(as_triples(points, "Points"))

    @classmethod
    def from_points(cls, points: ArrayLike, triangles: ArrayLike = ()) -> "Topography":
        """From (n, 3) contours or spot heights by a spline, or on their own (m, 3) `triangles` if those are given."""
        given, faces = _checked(points), np.asarray(triangles, dtype=np.int64)
        return cls(_on_mesh(given, faces) if len(faces) else _through_points(given), given)

    @classmethod
    def from_grid(cls, grid: RegularGrid, *, messages: Messages | None = None) -> "Topography":
        """From an elevation grid of one layer. Its gaps are filled from the nearest elevations."""
        rows, columns = grid.values.shape[1:3]
        corners = np.array([[0, 0], [columns - 1, 0], [0, rows - 1], [columns - 1, rows - 1]])
        with telling(messages) as said:
            return cls(_on_raster(grid, said), grid.origin + corners @ grid.steps[:2])

    def in_units(self, wanted: Units, messages: Messages, what: str = "the ground") -> "Topography":
        """The same ground in other units of length. It is not converted unless both are known."""
        if self.units in (None, wanted):
            return self
        scales = np.array(point_scales(self.units or wanted, wanted, what, "Topography", messages))
        return Topography(lambda points: scales[2] * self.height(points / scales), scales * self.extent, wanted)

    def require_near(self, points: Floats) -> None:
        """Refuse data that are further from it than they are wide."""
        low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
        gap = np.maximum(self.extent[:, :2].min(axis=0) - high, low - self.extent[:, :2].max(axis=0)).max()
        if gap > np.ptp(points, axis=0).max():
            raise InputError(f"Topography lies {gap:.4g} away from the data. Give both in the same coordinates.")


def as_ground(given: Any, units: Units, messages: Messages) -> Ground | None:
    """What a script gives as its `topography`, for data in these units: also its own function, or one elevation."""
    if given is None:
        return None
    if isinstance(given, Topography):
        return given.in_units(units, messages)
    if isinstance(given, Real):
        return partial(_heights_from, lambda points: given)
    require_type(given, Callable, "topography", "a Topography, a function or an elevation. See `io.read_topography`")
    return partial(_heights_from, given)


def _heights_from(function: Callable[[Floats], Any], points: Floats) -> Floats:
    heights = as_numbers(function(points), "What the function `topography` gives")
    if heights.shape not in ((), (len(points),), (len(points), 1)):
        raise InputError(
            f"`topography` must give one elevation a point, not shape {heights.shape} for {len(points):,}."
        )
    heights = np.full(len(points), heights.ravel())
    if (is_missing := ~np.isfinite(heights)).any():
        raise InputError(f"`topography` gives no elevation at {place(points[is_missing][0, :2])}. Give one everywhere.")
    return heights


def on_the_ground(points: Floats, topography: Ground, frame: Frame) -> Bools:
    """Whether each point may have been mapped. A map's elevations differ a little from those of any one raster."""
    return np.abs(points[:, 2] - topography(points)) <= _OFF_THE_GROUND * frame.slack


def _on_raster(raster: RegularGrid, messages: Messages) -> Ground:
    heights = raster.values[0, :, :, 0]
    # Rasters mark gaps with numbers such as -9999 and -32768.
    gaps = ~(np.abs(heights) < 1e6) | np.isin(heights, (-9999, -32767, -32768, -99999))
    if gaps.all():
        raise InputError(f"{raster.name} holds no elevations.")
    if gaps.any():
        messages.note(f"{raster.name} has {gaps.sum():,} gaps, filled from the nearest elevations.")
        heights = heights[tuple(distance_transform_edt(gaps, return_indices=True)[1])]
    to_steps = np.linalg.inv(raster.steps[:2, :2])

    def height(points: Floats) -> Floats:
        steps = np.einsum("ij,jk->ki", points[:, :2] - raster.origin[:2], to_steps)[::-1]
        return map_coordinates(heights, steps, order=1, mode="nearest")

    return height


def _through_points(given: Floats) -> Ground:
    """A thin-plate spline through contours or spot heights. Triangles would cut off every hilltop and valley floor."""
    places, heights = given[:, :2], given[:, 2]
    if _fill_a_grid(places) or not spans_a_plane(given * [1, 1, 0]):
        return _on_triangles(given)
    spline = fit_ground_spline(places, heights)
    # Its grid rounds off what is finer than a cell, and this puts that back.
    detail = _on_triangles(np.column_stack([places, heights - spline(places)]))
    low, high = given.min(axis=0), given.max(axis=0)
    room = _BEYOND_THE_HEIGHTS * (high[2] - low[2])

    def height(points: Floats) -> Floats:
        within = points[:, :2].clip(low[:2], high[:2])
        return (spline(within) + detail(within)).clip(low[2] - room, high[2] + room)

    return height


def _on_mesh(given: Floats, triangles: Ints) -> Ground:
    """On its own facets, which may follow a bench or a cliff. Triangles of its points span any hole in it."""
    facets = Facets(given[triangles])
    elsewhere = cache(lambda: _on_triangles(given))

    def height(points: Floats) -> Floats:
        found = facets.heights(points[:, :2])
        if (is_off := np.isnan(found)).any():
            found[is_off] = elsewhere()(points[is_off])
        return found

    return height


def _checked(ground: ArrayLike) -> Floats:
    given = as_triples(ground, "The topography")
    if len(given) < 2 or not np.isfinite(given).all():
        raise InputError("The topography needs at least two points, each with x, y and z.")
    return given


def _fill_a_grid(places: Floats) -> bool:
    """Such points are an elevation grid in a table, and are joined by straight lines, as a raster's are."""
    return len(np.unique(places[:, 0])) * len(np.unique(places[:, 1])) <= len(places)


def _on_triangles(given: Floats) -> Ground:
    """Linear on the Delaunay triangles of the points."""
    origin = given[0, :2]
    places = given[:, :2] - origin
    heights = given[:, 2]
    try:
        outline = _coarsened(places[ConvexHull(places).vertices])
    except QhullError:
        # A profile: the height depends only on the distance along it.
        along = np.linalg.svd(places, full_matrices=False)[2][0]
        order = np.argsort(places @ along)
        return lambda points: np.interp((points[:, :2] - origin) @ along, (places @ along)[order], heights[order])
    inside = LinearNDInterpolator(places, heights)
    middle = outline.mean(axis=0)

    def height(points: Floats) -> Floats:
        flat = points[:, :2] - origin
        found = inside(flat)
        if (beyond := np.isnan(found)).any():
            found[beyond] = inside(middle + (1 - 1e-9) * (_nearest_on(outline, flat[beyond]) - middle))
        return found

    return height


def _coarsened(outline: Floats) -> Floats:
    """A contour may have thousands of vertices. Those that reach furthest each way keep its corners."""
    if len(outline) <= _MOST_CORNERS:
        return outline
    turns = np.linspace(0, 2 * np.pi, _MOST_CORNERS, endpoint=False)
    return outline[np.unique((outline @ [np.cos(turns), np.sin(turns)]).argmax(axis=0))]


def _nearest_on(outline: Floats, points: Floats) -> Floats:
    nearest = points.copy()
    least = np.full(len(points), np.inf)
    for start, edge in zip(outline, np.roll(outline, -1, axis=0) - outline):
        feet = start + np.outer(np.clip(((points - start) * edge).sum(axis=1) / (edge @ edge), 0, 1), edge)
        distances = dot_rows(points - feet, points - feet)
        nearest[distances < least] = feet[distances < least]
        least = np.minimum(least, distances)
    return nearest
