"""Results at the user's own locations."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lithofield import InputError, Lattice, Messages
from lithofield.host import Floats, Meanings, Units, require_points

from ..conversion.datasets import Arrays, add_arrays, make_cloud, make_points
from ..conversion.inputs.blocks import as_cloud, has_cells
from ..conversion.inputs.tables import column_values, points_of, read_tables, units_of
from .declaration import Input
from .ranks import Piece

LOCATIONS = Input("Locations", "Any dataset, or a table of points. Grid is then this dataset with the results added.")
_CELL_IDS = "vtkLithofieldCells"

# Takes points, and the part of Locations that they come from, if any. The first array is the one to colour by.
Evaluate = Callable[[Floats | Lattice, Any], Arrays]


def in_units(locations: Any, units: Units | None, messages: Messages) -> Any:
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


def at_locations(
    locations: Any, evaluate: Evaluate, piece: Piece, pointwise: bool, as_blocks: bool, messages: Messages
) -> Any:
    """This rank's piece of a dataset, with the results on its points or its blocks. A table becomes points."""
    if locations.IsA("vtkCompositeDataSet"):
        result = locations.NewInstance()
        blocks = locations.NewIterator()
        piece = replace(piece, grid_extent=None)
        result.CopyStructure(locations)
        blocks.InitTraversal()
        while not blocks.IsDoneWithTraversal():
            result.SetDataSet(
                blocks, at_locations(blocks.GetCurrentDataObject(), evaluate, piece, pointwise, as_blocks, messages)
            )
            blocks.GoToNextItem()
        return result
    if as_blocks and has_cells(locations):
        return _at_cells(locations, evaluate, piece, pointwise)
    whole = in_units(locations, None, messages) if locations.IsA("vtkTable") else locations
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


def _at_cells(whole: Any, evaluate: Evaluate, piece: Piece, pointwise: bool) -> Any:
    numbered = whole.NewInstance()
    numbered.ShallowCopy(whole)
    add_arrays(numbered.GetCellData(), {_CELL_IDS: np.arange(whole.GetNumberOfCells())})
    result = piece.of_dataset(numbered)[0]
    if result.GetNumberOfCells() == 0:
        return result
    kept = column_values(result.GetCellData().GetArray(_CELL_IDS)).astype(int)
    result.GetCellData().RemoveArray(_CELL_IDS)
    centres = as_cloud(result if pointwise else whole)
    arrays = evaluate(points_of(centres), centres)
    if not pointwise:
        arrays = {name: np.asarray(values)[kept] for name, values in arrays.items()}
    add_arrays(result.GetCellData(), arrays, active=next(iter(arrays)))
    return result
