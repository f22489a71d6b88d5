"""The beds of a model, as a map from the rock as it lies to the rock laid flat."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.cluster.vq import kmeans, vq
from scipy.ndimage import distance_transform_edt

from ...geometry.spline import RegularGrid
from ...support.arrays import Floats, Ints, as_triples, lengths
from ...support.errors import InputError
from .series import SeriesBySides
from .stepped import SteppedGrid, interpolate
from .unfolding import unfold_beds

# Lengths along the beds vary slowly, so they are solved for on so many of the grid's nodes.
_NODES_TO_UNFOLD = 20_000
# The weight of rock that a series does not reach. Its beds are unfolded there too, so that they join up.
_WEIGHT_BEYOND = 0.01
# A block takes the nearest of so many attitudes of the beds, which are chosen among so many nodes.
_ATTITUDES = 64
_NODES_FOR_ATTITUDES = 4000


@dataclass(frozen=True, eq=False)
class Layering:
    """Beds that distances are measured along and across. `GeologicalModel.layering` makes one from a model.

    Parameters
    ----------
    potential : RegularGrid
        A field whose levels are the beds. With several series, it has a component for each, youngest first.
    series : (nz, ny, nx) array of int, optional
        The component that holds at each node.
    faults : (nz, ny, nx, count) array, optional
        Fields that are zero at the faults, where the potential jumps.
    levels : sequence of sequences of float, optional
        For each component, its first and last surface. Between the nodes, they say where one series gives way to
        another.

    Examples
    --------
    >>> layering = lf.fit_model(lf.examples.data()).layering()
    >>> kriging = lf.fit_kriging(
    ...     lf.Samples([[400, 500, 0], [600, 500, 0]], {"grade": [1.0, 3.0]}),
    ...     lf.parse_model("spherical(500, across=20)"),
    ...     lf.KrigingOptions(layering=layering),
    ... )
    >>> layering.unfold([[400, 500, 0]]).shape
    (1, 3)
    """

    potential: RegularGrid
    series: Ints | None = None
    faults: Floats | None = None
    levels: Sequence[Sequence[float]] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.potential, RegularGrid):
            raise InputError("A Layering is made from a RegularGrid. For a model, use `model.layering()`.")
        name, values = self.potential.name, self.potential.values
        if sum(count > 1 for count in self._shape) < 2:
            raise InputError(f"{name} is only a line of points. Give it a grid.")
        if not np.isfinite(values).all():
            raise InputError(f"{name} has missing values. Give the model's whole Grid.")
        if values.shape[3] > 1 and self.series is None:
            raise InputError(f"{name} has {values.shape[3]} components. Give one value at each point.")

    def unfold(self, points: ArrayLike) -> Floats:
        """Where some points would be with the beds laid flat: two lengths along them, and the height across them.

        The height is the potential, as a length where the beds have their usual thickness.
        """
        indices = self.potential.indices_of(as_triples(points, "Points"))
        if not np.isfinite(indices).all():
            raise InputError("A point to unfold has a coordinate that is missing or infinite.")
        found = np.empty((len(indices), 3))
        series = self._series_at(indices)
        for number, grid in enumerate(self._unfolded):
            found[series == number] = grid.at(indices[series == number], self._faults)
        for axis in np.flatnonzero(self._last == 0):
            found[:, 1] = indices[:, axis] * np.linalg.norm(self.potential.steps[axis])
        return found

    def strains(self, points: Floats) -> Floats:
        """At each point, the (3, 3) matrix that a short step, as a row, is multiplied by when it is unfolded."""
        last = self._last
        indices = self.potential.indices_of(points)
        series, nodes = self._series_at(indices), np.rint(indices).clip(0, last).astype(int)
        slopes = np.empty((len(nodes), 3, 3))
        for number, grid in enumerate(self._unfolded):
            slopes[series == number] = grid.slopes(nodes[series == number])
        slopes[:, last == 0, 1] = lengths(self.potential.steps[last == 0])
        return np.linalg.inv(self.potential.steps) @ slopes

    def attitudes(self, points: Floats) -> tuple[Floats, Ints]:
        """A few strains that stand for all those of the grid, and which of them is nearest to that at each point."""
        usual = self._usual_strains
        return usual.reshape(-1, 3, 3), vq(self.strains(points).reshape(-1, 9), usual)[0]

    @cached_property
    def _usual_strains(self) -> Floats:
        indices = np.random.default_rng(0).random((_NODES_FOR_ATTITUDES, 3)) * self._last
        strains = self.strains(self.potential.origin + indices @ self.potential.steps).reshape(-1, 9)
        return kmeans(strains, strains[:_ATTITUDES])[0]

    @property
    def _shape(self) -> tuple[int, ...]:
        return self.potential.values.shape[:3]

    @property
    def _last(self) -> Ints:
        return np.array(self._shape[::-1]) - 1

    @property
    def _faults(self) -> Floats:
        return np.empty((*self._shape, 0)) if self.faults is None else self.faults

    @cached_property
    def _potentials(self) -> SteppedGrid:
        blocks = np.zeros(self._shape, dtype=np.int64)
        for fault in np.moveaxis(self._faults, 3, 0):
            blocks = np.unique(2 * blocks + (fault >= 0), return_inverse=True)[1].reshape(self._shape)
        return SteppedGrid(self.potential.values, blocks)

    def _series_at(self, indices: Floats) -> Ints:
        if self.series is None:
            return np.zeros(len(indices), dtype=int)
        nearest = self.series[tuple(np.rint(indices).clip(0, self._last).astype(int).T[::-1])]
        if not self.levels:
            return nearest
        return self._series_by_sides.at(self._potentials.at(indices, self._faults), nearest)

    @cached_property
    def _series_by_sides(self) -> SeriesBySides:
        assert self.series is not None
        return SeriesBySides.of(self.levels, self.potential.values, self.series)

    @cached_property
    def _unfolded(self) -> list[SteppedGrid]:
        """Each series is unfolded by itself. It is laid well above the one below, whose beds are none of its own."""
        gap = float(np.linalg.norm(self._last @ self.potential.steps)) / 2
        blocks = self._potentials.pieces
        grids: list[SteppedGrid] = []
        base = 0.0
        for number in reversed(range(self.potential.values.shape[3])):
            is_own = np.ones(self._shape, dtype=bool) if self.series is None else self.series == number
            places = self._unfold_series(SteppedGrid(self.potential.values[..., [number]], blocks), is_own)
            heights = places[is_own | ~is_own.any()][:, 2]
            places[..., 2] += base - heights.min()
            base += np.ptp(heights) + gap
            grids.insert(0, SteppedGrid(places, blocks))
        return grids

    def _unfold_series(self, potential: SteppedGrid, is_own: np.ndarray) -> Floats:
        """Its place for each node, as (nz, ny, nx, 3)."""
        grid, last = self.potential, potential.last
        coarsening = max(1.0, (is_own.size / _NODES_TO_UNFOLD) ** (1 / np.count_nonzero(last)))
        spans = np.where(last > 0, np.ceil(last / coarsening), 0).astype(int)
        strides = np.where(last > 0, last / np.maximum(spans, 1), 1.0)
        shape = tuple(spans[::-1] + 1)
        indices = np.indices(shape).reshape(3, -1)[::-1].T * strides
        nodes = np.rint(indices).astype(int)

        gradients = potential.slopes(nodes)[:, :, 0] @ np.linalg.inv(grid.steps).T
        sizes = lengths(gradients)
        if not sizes.any():
            raise InputError(f"{grid.name} is the same everywhere, so it has no beds.")
        weights = np.where(is_own[tuple(nodes.T[::-1])], 1.0, _WEIGHT_BEYOND)
        usual = np.median(sizes[(sizes > 0) & (weights == weights[sizes > 0].max())])
        along = unfold_beds(
            (grid.origin + indices @ grid.steps).reshape(*shape, 3),
            (gradients / np.maximum(sizes, 1e-9 * usual)[:, None]).reshape(*shape, 3),
            weights.reshape(shape),
            grid.steps * strides[:, None],
        )
        every_node = np.indices(self._shape).reshape(3, -1)[::-1].T
        along = interpolate(along, every_node / strides).reshape(*self._shape, 2)
        return np.concatenate([along, potential.values / usual], axis=3)


def layering_of_grid(array: Callable[[str], RegularGrid], fields: Mapping[str, Any]) -> Layering:
    """The layering of a model, from its Grid.

    Parameters
    ----------
    array : callable
        It gives a point array of the grid, by its name.
    fields : mapping
        The grid's field data, as `GeologicalModel.grid_fields` gives it. With none, `Potential` alone is followed.

    Examples
    --------
    >>> heights = np.arange(8.0).reshape(2, 2, 2, 1) // 4
    >>> flat = host.layering_of_grid(lambda name: lf.RegularGrid(name, np.zeros(3), np.eye(3), heights), {})
    >>> flat.unfold([[0.2, 0.3, 0.5]]).round(6).tolist()
    [[0.2, 0.3, 0.5]]
    """
    of_units = list(fields.get("UnitPotentials", ()))
    if of_units and not any(of_units):
        raise InputError("The model has only faults, so it has no beds to follow. Give it the contacts of a layer.")
    names = list(dict.fromkeys(filter(None, of_units))) or ["Potential"]
    grids = [array(name) for name in names]

    series = None
    if len(names) > 1:
        numbers = np.array([names.index(name) if name else -1 for name in of_units])
        series = numbers[np.rint(array("Unit").values[..., 0]).astype(int)]
        # The air takes the beds of the nearest rock.
        series = series[tuple(distance_transform_edt(series < 0, return_indices=True)[1])].clip(min=0)

    breaks = list(zip(fields.get("BreakPotentials", ()), fields.get("BreakLevels", ())))

    faults = [array(name).values - level for name, level in breaks if name not in names]
    levels = [[level for name, level in breaks if name == own] for own in names if series is not None]
    grid = replace(grids[0], values=np.concatenate([each.values for each in grids], axis=3))
    return Layering(grid, series, np.concatenate(faults, axis=3) if faults else None, levels if all(levels) else ())
