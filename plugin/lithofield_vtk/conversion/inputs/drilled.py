"""The record that Traces and Samples carry in their field data, from which a model gets the holes' contacts."""

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield.host import PIECE_ARRAYS, Drawn, Floats, Ints, Record, Texts

from ..datasets import add_arrays

# Field arrays.
HOLES, NAMES, CONTACTS, PIECES = "LoggedHoles", "LoggedNames", "LoggedContacts", "LoggedPieces"
# On each cell of Traces and each point of Samples: its row in the table of pieces.
PIECE_ID = "piece_id"


def add_record(dataset: Any, record: Record) -> None:
    add_arrays(dataset.GetFieldData(), dict(zip((HOLES, NAMES, CONTACTS, PIECES), record.as_arrays())))
    own = dataset.GetCellData() if _has_pieces(dataset.GetCellData()) else dataset.GetPointData()
    add_arrays(own, {PIECE_ID: np.arange(len(record.tops), dtype=np.int32)})


def holds_holes(data: Any) -> bool:
    """Whether it comes from Traces or Samples. Mere points with the arrays of Samples might be anything."""
    has_record = data.GetFieldData().HasArray(PIECES)
    return bool(has_record or (data.IsA("vtkDataSet") and _has_pieces(data.GetCellData())))


def read_holes(data: Any) -> tuple[Record, Drawn] | None:
    """None if either the record or the pieces' own arrays are gone."""
    fields = data.GetFieldData()
    if not (data.IsA("vtkPointSet") and all(map(fields.HasArray, (HOLES, NAMES, CONTACTS, PIECES)))):
        return None
    names = _texts(fields, HOLES), _texts(fields, NAMES)
    record = Record.of_arrays(*names, _numbers(fields, CONTACTS), _numbers(fields, PIECES))
    points = np.asarray(vtk_to_numpy(data.GetPoints().GetData()), dtype=np.float64)
    if _has_numbers(data.GetCellData()) and (data.IsA("vtkPolyData") or data.IsA("vtkUnstructuredGrid")):
        arrays = data.GetCellData()
        corners, rows = _corners_of_cells(data)
    elif _has_numbers(data.GetPointData()):
        arrays = data.GetPointData()
        corners = rows = np.arange(len(points))
    else:
        return None
    if len(corners) == 0:
        return None
    holes, units = _texts(arrays, "hole"), _texts(arrays, record.unit)
    return record, Drawn(_numbers(arrays, PIECE_ID), _numbers(arrays, "from"), holes, units, points[corners], rows)


def _has_numbers(arrays: Any) -> bool:
    return arrays.GetArray(PIECE_ID) is not None and arrays.GetArray("from") is not None


def _has_pieces(arrays: Any) -> bool:
    return all(map(arrays.HasArray, PIECE_ARRAYS))


def _numbers(arrays: Any, name: str) -> Floats:
    return np.array(vtk_to_numpy(arrays.GetArray(name)), dtype=np.float64)


def _texts(arrays: Any, name: str) -> Texts:
    """Blanks if there is no such array of text."""
    array = arrays.GetAbstractArray(name)
    if array is None or not array.IsA("vtkStringArray"):
        return np.full(arrays.GetNumberOfTuples(), "")
    return np.array(list(map(array.GetValue, range(array.GetNumberOfValues()))), dtype=str)


def _corners_of_cells(data: Any) -> tuple[Ints, Ints]:
    """The point of each corner, and its cell."""
    is_poly = data.IsA("vtkPolyData")
    kinds = (data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips()) if is_poly else (data.GetCells(),)
    filled = [cells for cells in kinds if cells.GetNumberOfCells()]
    nothing = np.empty(0, dtype=np.int64)
    corners = np.concatenate([nothing, *(vtk_to_numpy(cells.GetConnectivityArray()) for cells in filled)])
    sizes = np.concatenate([nothing, *(np.diff(vtk_to_numpy(cells.GetOffsetsArray())) for cells in filled)])
    return corners, np.repeat(np.arange(len(sizes)), sizes)
