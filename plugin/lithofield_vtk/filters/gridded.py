"""Filters whose first output is a grid, or the user's own locations, with computed arrays."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkImageData, vtkStructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError
from lithofield.support.lattice import Lattice, Window, box_around
from lithofield.support.messages import Messages
from lithofield.support.work import require_memory
from lithofield.tables.coordinates import require_points
from lithofield.tables.lengths import Units
from lithofield.tables.meanings import Meanings

from ..conversion.datasets import Arrays, add_arrays, make_cloud, make_points
from ..conversion.inputs import points_of, read_tables, units_of
from ..framework.declaration import Group, Input, Property
from ..framework.filter import Filter
from ..framework.ranks import Piece

LOCATIONS = Input("Locations", "Any dataset, or a table of points. Grid is then this dataset with the results added.")

EXAGGERATION = Property(
    "VerticalExaggeration",
    1.0,
    "Stretches the heights of everything in the GUI's views of this filter. The data do not change.",
    for_views=True,
)

GRID_GROUP = Group(
    "Grid",
    (
        Property("Resolution", (64, 64, 64), "Grid points along x, y and z. Flat data get a single layer."),
        Property("AutomaticBounds", True, "Fit the grid's box around the data."),
        Property(
            "Bounds",
            (0.0, 1.0, 0.0, 1.0, 0.0, 1.0),
            "The grid's box: xmin, xmax, ymin, ymax, zmin, zmax. Data outside it still count.",
            shown_when=("AutomaticBounds", (False,)),
        ),
        Property("GridRotation", 0.0, "Degrees by which the box is turned clockwise about its centre.", advanced=True),
        EXAGGERATION,
    ),
)

# ParaView colours a slice at once, but leaves a volume's surface grey.
SHOW_GRID = "".join(f'<RepresentationType view="RenderView" type="{kind}" port="0"/>' for kind in ("Slice", "Surface"))

# For each point: one array, and the coordinates that a turned grid must hold and work with.
_BYTES_OF_A_VALUE = 8
_BYTES_TO_TURN = 72

# Takes points, and the part of Locations that they come from, if any. The first array is the one to colour by.
Evaluate = Callable[[Floats | Lattice, Any], Arrays]


class GriddedFilter(Filter):
    """A subclass gives its data's `footprint`, and calls `fill_grid` with a function of points."""

    parallel = "pieces"

    def footprint(self) -> tuple[Floats, Floats]:
        """The points that automatic bounds enclose, and the box's least size along x, y, z.

        Sizes are shares of the longest side, and 0 marks the axis across flat data.
        """
        raise NotImplementedError

    def lattice(self, messages: Messages, bytes_per_point: int = 0) -> Lattice:
        """The whole grid that the settings describe. It is refused if this rank's piece would not fit in memory."""
        counts = np.array(self.settings["Resolution"])
        rotation = self.settings["GridRotation"]
        if counts.min() < 1:
            raise InputError(f"Resolution must be at least 1 along each axis, not {counts.tolist()}.")
        if not np.isfinite(rotation):
            raise InputError("Grid Rotation must be a number of degrees.")
        bounds = np.array(self.settings["Bounds"])
        low = bounds[::2]
        high = bounds[1::2]
        if self.settings.get("AutomaticBounds"):
            low, high = box_around(*self.footprint(), rotation)
            messages.note(f"Bounds: {', '.join(f'{value:.8g}' for pair in zip(low, high) for value in pair)}.")
            if tuple(bounds) != GRID_GROUP.properties[2].default:
                messages.note("The given Bounds are not used while Automatic Bounds is on.")
        elif not (np.isfinite(bounds).all() and (low <= high).all()):
            raise InputError(f"Bounds must run xmin, xmax, ymin, ymax, zmin, zmax, not {bounds.tolist()}.")
        counts[low == high] = 1
        size = float(np.prod(counts, dtype=np.float64))
        need = size / self.piece.count * (max(bytes_per_point, _BYTES_OF_A_VALUE) + _BYTES_TO_TURN * bool(rotation))
        require_memory(need, f"A grid of {size:,.0f} points", "Lower Resolution.")
        return Lattice(tuple(low.tolist()), tuple(high.tolist()), tuple(counts.tolist()), rotation)

    def locations(self) -> Any:
        has_port = LOCATIONS in self.inputs
        return next(iter(self.connected(LOCATIONS.name)), None) if has_port else None

    def output_type(self, port: int) -> str:
        if port > 0:
            return super().output_type(port)
        locations = self.locations()
        if locations is not None:
            return "vtkPolyData" if locations.IsA("vtkTable") else str(locations.GetClassName())
        return "vtkStructuredGrid" if self.settings["GridRotation"] else "vtkImageData"

    def describe_outputs(self, outputs: list[Any]) -> None:
        grid = outputs[0]
        if self.locations() is not None:
            given = self.GetInputInformation(self.port(LOCATIONS.name), 0)
            for key in (Pipeline.WHOLE_EXTENT(), vtkDataObject.ORIGIN(), vtkDataObject.SPACING()):
                if given.Has(key):
                    grid.CopyEntry(given, key)
            if given.Has(Pipeline.WHOLE_EXTENT()):
                _allow_sub_extents(grid)
            return
        _allow_sub_extents(grid)
        grid.Set(Pipeline.WHOLE_EXTENT(), (0, -1) * 3, 6)
        with suppress(InputError):
            lattice = self.lattice(Messages())
            grid.Set(Pipeline.WHOLE_EXTENT(), extent_of(lattice), 6)
            grid.Set(vtkDataObject.ORIGIN(), lattice.origin.tolist(), 3)
            grid.Set(vtkDataObject.SPACING(), lattice.spacing.tolist(), 3)

    def fill_grid(self, lattice: Lattice, evaluate: Evaluate, messages: Messages, pointwise: bool = True) -> Any:
        """This rank's piece of Grid. Unless results are `pointwise`, each rank computes them all and keeps its own."""
        locations = self.locations()
        if locations is not None:
            locations = _in_units(locations, self.length_units(), messages)
            self._warn_if_not_draped(locations, messages)
            return _at_locations(locations, evaluate, self.piece, pointwise, messages)
        grid = vtkStructuredGrid() if lattice.rotation else vtkImageData()
        extent = self.piece.of_extent(extent_of(lattice))
        window = Window.of(lattice, extent)
        if len(window) == 0:
            return grid
        grid.SetExtent(*extent)
        if lattice.rotation:
            grid.SetPoints(make_points(window[:]))
        else:
            grid.SetOrigin(*lattice.origin)
            grid.SetSpacing(*lattice.spacing)
        arrays = evaluate(window if pointwise else lattice, None)
        if not pointwise:
            box = tuple(slice(first, last + 1) for first, last in zip(extent[4::-2], extent[::-2]))
            arrays = {name: np.reshape(values, lattice.shape)[box].ravel() for name, values in arrays.items()}
        add_arrays(grid.GetPointData(), arrays, active=next(iter(arrays)))
        return grid

    def _warn_if_not_draped(self, locations: Any, messages: Messages) -> None:
        is_at_zero = locations.IsA("vtkDataSet") and not any(locations.GetBounds()[4:])
        if is_at_zero and not self.known_arrays.get("Topography"):
            z = self.footprint()[0][:, 2]
            if z.any():
                messages.warn(f"Locations lies at z = 0, and the data at {z.min():g} to {z.max():g}.")


def extent_of(lattice: Lattice) -> tuple[int, ...]:
    return tuple(end for count in lattice.counts for end in (0, count - 1))


def _allow_sub_extents(info: Any) -> None:
    info.Remove(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST())
    info.Set(vtkAlgorithm.CAN_PRODUCE_SUB_EXTENT(), 1)


def _in_units(locations: Any, units: Units | None, messages: Messages) -> Any:
    """A table becomes points. Those and other points come in the filter's units."""
    if locations.IsA("vtkTable"):
        tables = [Meanings(table, units=units) for table in read_tables(locations, LOCATIONS.name)]
        cloud = make_cloud(require_points(tables[0], messages) if tables else np.empty((0, 3)), {})
        cloud.GetPointData().ShallowCopy(locations.GetRowData())
        cloud.GetFieldData().ShallowCopy(locations.GetFieldData())
        return cloud
    own = units_of(locations)
    if not (units and any(own)) or own == units:
        return locations
    if not locations.IsA("vtkPointSet"):
        if own.plan and units.plan and own.plan != units.plan:
            raise InputError(f"Locations is in {own.plan}, and the data in {units.plan}. Give it in their unit.")
        return locations
    points = require_points(Meanings(read_tables(locations, LOCATIONS.name)[0], units=units), messages)
    converted = locations.NewInstance()
    converted.ShallowCopy(locations)
    converted.SetPoints(make_points(points))
    return converted


def _at_locations(locations: Any, evaluate: Evaluate, piece: Piece, pointwise: bool, messages: Messages) -> Any:
    """This rank's piece of a dataset, of the same form, with the results as point arrays. A table becomes points."""
    if locations.IsA("vtkCompositeDataSet"):
        result = locations.NewInstance()
        blocks = locations.NewIterator()
        piece = replace(piece, grid_extent=None)
        result.CopyStructure(locations)
        blocks.InitTraversal()
        while not blocks.IsDoneWithTraversal():
            result.SetDataSet(
                blocks, _at_locations(blocks.GetCurrentDataObject(), evaluate, piece, pointwise, messages)
            )
            blocks.GoToNextItem()
        return result
    whole = _in_units(locations, None, messages) if locations.IsA("vtkTable") else locations
    points = points_of(whole)
    if not np.isfinite(points).all():
        raise InputError(f"Locations: point {np.isfinite(points).all(axis=1).argmin() + 1} has no coordinates.")
    result, kept = piece.of_dataset(whole)
    arrays = (
        evaluate(points[kept], result)
        if pointwise
        else {n: np.asarray(v)[kept] for n, v in evaluate(points, whole).items()}
    )
    add_arrays(result.GetPointData(), arrays, active=next(iter(arrays)))
    return result
