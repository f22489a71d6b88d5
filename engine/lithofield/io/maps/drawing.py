"""A map's file as a drawing: its points, lines and triangles, each with the attributes of its feature."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...support.arrays import Columns, Floats, Ints
from ...support.lengths import Units
from ...support.messages import Messages
from ..columns.meanings import AUTOMATIC
from ..columns.projection import Projection
from ..text.table import Table
from .parts import FAULT, MAP_FEATURE, NAME, OTHER_SIDE, POLYGON

_LINE, _TRIANGLE = 1, 2
_ROW = "SourceRow"


@dataclass(frozen=True, eq=False)
class MapDrawing:
    """Shapes that each have `points` of their own: first single ones, then lines, and then triangles.

    `sizes` has the count of each shape's points, and `dimensions` 0, 1 or 2. `columns` have a row for each shape.

    Examples
    --------
    >>> drawing = host.MapFile(lf.examples.path("map.geojson"), "", lf.Messages()).draw(lf.Messages())
    >>> len(drawing.as_table()) == len(drawing.points)
    True
    """

    source: str
    points: Floats
    sizes: Ints
    dimensions: Ints
    columns: Columns
    units: Units
    epsg: int

    @property
    def names(self) -> list[str]:
        """Of its units and lines, for a legend."""
        last_met = dict.fromkeys(self.columns[NAME][::-1].tolist())
        return [name for name in last_met if name][::-1]

    @property
    def fault_names(self) -> list[str]:
        return list(dict.fromkeys(self.columns[NAME][self.columns[MAP_FEATURE] == FAULT].tolist()))

    def as_table(self) -> Table:
        """With a row for each point."""
        columns = {name: np.repeat(values, self.sizes) for name, values in self.columns.items()}
        rows = columns.pop(_ROW)
        of_shapes = np.split(np.arange(len(rows)), np.cumsum(self.sizes)[:-1])
        lines = tuple(own for own, dimension in zip(of_shapes, self.dimensions) if dimension == _LINE)
        return Table(self.source, columns, rows, self.points, lines, has_codes=False, units=self.units, epsg=self.epsg)


class MapFile:
    """The layers of a map's file, which can be drawn in several ways without reading it again.

    Parameters
    ----------
    path : str or path
    layer : str
        One layer of a GeoPackage, or blank for them all.
    messages : Messages

    Examples
    --------
    >>> file = host.MapFile(lf.examples.path("map.geojson"), "", lf.Messages())
    >>> file.attributes, file.draw(lf.Messages()).names
    (['unit'], ['sand', 'shale'])
    """

    def __init__(self, path: str | Path, layer: str, messages: Messages) -> None:
        # These load shapely, which is slow, and most sessions open no map.
        from ..formats.map_files import read_layers

        self.source = Path(path).name
        self._layers = read_layers(Path(path), layer, messages)

    @property
    def attributes(self) -> list[str]:
        return list(dict.fromkeys(name for layer in self._layers for name in layer.attributes))

    def draw(
        self,
        messages: Messages,
        *,
        unit_array: str = AUTOMATIC,
        cover: Sequence[str] = (),
        tolerance: float = 0.0,
        projection: int | str | None = None,
        keep_array: str = AUTOMATIC,
        keep_values: Sequence[str] = (),
        fault_array: str = AUTOMATIC,
        fault_values: Sequence[str] = (),
    ) -> MapDrawing:
        """The settings are those of `read_map`."""
        from .attributes import Choices
        from .features import MapReading
        from .places import place_layers

        def project(places: Floats) -> Projection | None:
            return Projection.asked_for(projection, places, self.source, messages)

        layers, unit, projected = place_layers(self._layers, project, self.source, messages)
        choices = Choices(keep_array, keep_values, fault_array, fault_values)
        reading = MapReading(layers, self.source, unit_array, cover, tolerance, messages, choices)
        shapes = reading.shapes()
        dimensions = np.array(
            [_TRIANGLE if each.kind == POLYGON else min(len(each.points) - 1, _LINE) for each in shapes]
        )
        shapes = [shapes[number] for number in np.argsort(dimensions, kind="stable")]

        features = np.array([shape.feature for shape in shapes])
        own = {
            MAP_FEATURE: np.array([shape.kind for shape in shapes]),
            NAME: np.array([shape.name for shape in shapes]),
            OTHER_SIDE: np.array([shape.other_side for shape in shapes]),
            _ROW: features + 1,
        }
        given = {name + " in file" * (name in own): values[features] for name, values in reading.attributes.items()}
        points = np.concatenate([shape.points for shape in shapes])
        sizes = np.array([len(shape.points) for shape in shapes])
        epsg = projected.code if projected else 0
        return MapDrawing(self.source, points, sizes, np.sort(dimensions), own | given, Units(unit, unit), epsg)
