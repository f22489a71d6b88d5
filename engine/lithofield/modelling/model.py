"""A geological model: series, faults and the ground, and the unit at any point.

Every field is smooth; faults only add steps. So the model is evaluated as a few smooth `layers` of
values, and within one fault block each surface is the zero of a fixed linear combination of them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..potential.blending import blended_potential
from ..potential.field import PotentialField
from ..potential.frame import Frame
from ..potential.reading import read_sheets
from ..support.arrays import Bools, Floats, Ints, as_triples
from ..support.lattice import Lattice
from ..support.work import in_chunks
from .faults import Fault
from .topography import Topography

AIR = "air"


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    relation: str
    field: PotentialField


@dataclass(frozen=True, eq=False)
class Surface:
    """A level of the field whose index is `layer`. It is seen only where the surfaces in `above` and `below` say.

    Those hold indices of surfaces. Within the surfaces that make one entry of `below`, being below any is enough.
    """

    name: str
    layer: int
    # Its place among that field's surfaces.
    number: int
    isovalue: float
    # For each fault, how far it moves this surface's potential.
    throws: Floats
    above: tuple[int, ...]
    below: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, eq=False)
class GeologicalModel:
    """`surfaces` holds the layering, youngest first, then the faults. Unit k lies just above surface k."""

    unit_names: tuple[str, ...]
    messages: tuple[str, ...]
    _frame: Frame
    _series: tuple[Series, ...]
    _faults: tuple[Fault, ...]
    _surfaces: tuple[Surface, ...]
    _topography: Topography | None

    def units(self, points: ArrayLike) -> Ints:
        """The index into `unit_names` at each point."""
        layers = self._layers(as_triples(points, "Points"))
        return self._units(layers, self._sides(layers))

    @property
    def _fields(self) -> list[PotentialField]:
        return [*(series.field for series in self._series), *(fault.field for fault in self._faults)]

    @property
    def _layering_count(self) -> int:
        return len(self._surfaces) - len(self._faults)

    @cached_property
    def _first_sheets(self) -> list[int]:
        """The layer of each field's first sheet, and last the number of all the sheets."""
        return np.cumsum([0, *(field._solution.sheet_count for field in self._fields)]).tolist()

    def _sheets_of(self, field: int) -> slice:
        return slice(*self._first_sheets[field : field + 2])

    def _sheet(self, surface: Surface) -> int:
        """The layer that a surface is a level of."""
        sheets = self._sheets_of(surface.layer)
        return min(sheets.start + surface.number, sheets.stop - 1)

    @cached_property
    def _extent_layers(self) -> dict[int, int]:
        """For each finite fault, the layer of its 1 - r^2. The next layer is its taper."""
        finite = [index for index, fault in enumerate(self._faults) if fault.extent]
        return {index: self._first_sheets[-1] + 2 * place for place, index in enumerate(finite)}

    @property
    def _layer_count(self) -> int:
        return self._first_sheets[-1] + 2 * len(self._extent_layers) + (self._topography is not None)

    def _layers(self, points: Floats | Lattice, only: int | None = None) -> Floats:
        """Each field's sheets, each finite fault's two layers, and last the depth below the ground, as rows.

        With `only`, the other fields and the ground are not filled in.
        """
        layers = np.empty((self._layer_count, len(points)))
        for index, field in enumerate(self._fields):
            if only in (None, index):
                layers[self._sheets_of(index)] = read_sheets(field._problem, field._solution, points)

        def fill(part: slice) -> None:
            chunk = points[part]
            for index, layer in self._extent_layers.items():
                extent = self._faults[index].extent
                assert extent is not None
                layers[layer, part] = extent.depth(self._frame.place(chunk))
                layers[layer + 1, part] = layers[layer, part].clip(min=0) ** 2
            if self._topography is not None and only is None:
                layers[-1, part] = self._topography(chunk) - chunk[:, 2]

        if len(layers) > self._first_sheets[-1]:
            in_chunks("Evaluating", len(points), 65536, fill)
        return layers

    def _combination(self, surface: Surface, sides: Bools) -> dict[int | None, Floats | float]:
        """A surface's level as a factor for each layer, and a constant under None."""
        factors: dict[int | None, Floats | float] = {self._sheet(surface): 1.0, None: -surface.isovalue}
        for index in np.flatnonzero(surface.throws).tolist():
            layer = self._extent_layers[index] + 1 if index in self._extent_layers else None
            factors[layer] = factors.get(layer, 0.0) + surface.throws[index] * self._faults[index].shift(index, sides)
        return factors

    def _level(self, surface: int, layers: Floats, sides: Bools) -> Floats:
        """Positive on a surface's younger side. `sides` gives, for each fault, one side or one for each point."""
        factors = self._combination(self._surfaces[surface], sides)
        level = layers[self._sheet(self._surfaces[surface])] + factors.pop(None)
        for layer, factor in list(factors.items())[1:]:
            level += factor * layers[layer]
        return level

    def _sides(self, layers: Floats) -> Bools:
        sides = np.zeros((len(self._faults), layers.shape[1]), dtype=bool)
        for index in range(len(sides)):
            sides[index] = self._level(self._layering_count + index, layers, sides) >= 0
        return sides

    def _units_from(self, above: Bools, size: int) -> Ints:
        """The youngest unit that claims each point, given the surfaces that it is above."""
        units = np.full(size, len(above), dtype=np.int32)
        for index in reversed(range(len(above))):
            units[np.all([above[other] for other in (index, *self._surfaces[index].above)], axis=0)] = index
        return units

    def _units(self, layers: Floats, sides: Bools, air_above: float | None = None) -> Ints:
        count = self._layering_count
        units = self._units_from([self._level(index, layers, sides) >= 0 for index in range(count)], layers.shape[1])
        if self._topography is not None:
            # Points of the ground itself, rounded or not, belong to the rock.
            units[layers[-1] < -(1e-6 * self._frame.diameter if air_above is None else air_above)] = count + 1
        return units

    def _potentials(self, layers: Floats, sides: Bools) -> list[Floats]:
        """Each field with its steps."""
        potentials = []
        for index, field in enumerate(self._fields):
            sheets = layers[self._sheets_of(index)]
            own = [number for number, surface in enumerate(self._surfaces) if surface.layer == index]
            if own and self._surfaces[own[0]].throws.any():
                sheets = sheets + (self._level(own[0], layers, sides) + field.isovalues[0] - sheets[0])
            potentials.append(blended_potential(sheets, field.isovalues))
        return potentials
