"""The height of a triangulated surface, on its own facets."""

import numpy as np

from ..support.arrays import Floats, Ints, steps_within

# A place on an edge is in both triangles, even if rounding puts it outside them by this share.
_ROUNDING = 1e-9
_PLACES_AT_ONCE = 20_000


class Facets:
    """Triangles, as (n, 3, 3) corners. Each is filed under the cells that it covers, in a grid of its own size."""

    def __init__(self, corners: Floats) -> None:
        self._origin = corners[:, :, :2].min(axis=(0, 1))
        corners = corners - np.r_[self._origin, 0.0]
        self._reach = corners[:, :, :2].max(axis=(0, 1))
        sides = corners[:, 1:] - corners[:, :1]
        areas = _cross(sides[:, 0], sides[:, 1])
        widths = np.ptp(corners[:, :, :2], axis=1).max(axis=1)
        # A vertical face has no height to give.
        is_seen = np.abs(areas) > _ROUNDING * widths**2
        self._firsts, self._sides, self._areas = corners[is_seen, 0], sides[is_seen], areas[is_seen]
        steps = 2.0 ** np.ceil(np.log2(widths[is_seen])) / 2
        self._grids = {step: self._filed(corners[is_seen], steps == step, step) for step in np.unique(steps).tolist()}

    def heights(self, places: Floats) -> Floats:
        """Of the highest facet over each of (n, 2) places, or NaN where there is none."""
        found = np.full(len(places), np.nan)
        for start in range(0, len(places), _PLACES_AT_ONCE):
            part = slice(start, start + _PLACES_AT_ONCE)
            for step in self._grids:
                np.fmax.at(found[part], *self._heights_in_grid(places[part] - self._origin, step))
        return found

    def _key(self, cells: Ints, step: float) -> Ints:
        return cells[:, 0] * (int(self._reach[1] // step) + 1) + cells[:, 1]

    def _filed(self, corners: Floats, is_chosen: np.ndarray, step: float) -> tuple[Ints, Ints]:
        """The keys of cells, in order, and a triangle for each."""
        flat = corners[is_chosen, :, :2]
        low, high = ((bound // step).astype(np.int64) for bound in (flat.min(axis=1), flat.max(axis=1)))
        shape = high - low + 1
        counts = shape.prod(axis=1)
        owners = np.repeat(np.arange(len(flat)), counts)
        keys = self._key(low[owners] + np.column_stack(np.divmod(steps_within(counts), shape[owners, 1])), step)
        order = np.argsort(keys)
        return keys[order], np.flatnonzero(is_chosen)[owners[order]]

    def _heights_in_grid(self, places: Floats, step: float) -> tuple[Ints, Floats]:
        """A place's index and a height, for each triangle that holds one."""
        keys, filed = self._grids[step]
        wanted = self._key((places.clip(0, self._reach) // step).astype(np.int64), step)
        starts = np.searchsorted(keys, wanted)
        counts = np.searchsorted(keys, wanted, "right") - starts
        asked = np.repeat(np.arange(len(places)), counts)
        triangles = filed[starts[asked] + steps_within(counts)]
        firsts, sides, areas = self._firsts[triangles], self._sides[triangles], self._areas[triangles]
        offsets = places[asked] - firsts[:, :2]
        u, v = _cross(offsets, sides[:, 1]) / areas, _cross(sides[:, 0], offsets) / areas
        holds = (np.minimum(u, v) >= -_ROUNDING) & (u + v <= 1 + _ROUNDING)
        return asked[holds], (firsts[:, 2] + u * sides[:, 0, 2] + v * sides[:, 1, 2])[holds]


def _cross(first: Floats, second: Floats) -> Floats:
    """Of vectors as seen from above."""
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
