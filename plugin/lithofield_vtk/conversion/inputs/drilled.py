"""The record that Traces and Samples carry in their field data, from which a model gets the holes' contacts."""

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield.data.structural import Contacts
from lithofield.drilling.paths import holes_of, places
from lithofield.drilling.remains import Drawn, Record
from lithofield.io.holes.drilled import PIECE_ARRAYS
from lithofield.support.arrays import Floats, Ints, Texts

from ..datasets import add_arrays

# Field arrays. The last two are tables of numbers, row after row, in which a name is its index in the first two.
HOLES, NAMES, CONTACTS, PIECES = "LoggedHoles", "LoggedNames", "LoggedContacts", "LoggedPieces"
_CONTACT_WIDTH, _PIECE_WIDTH = 10, 10
# On each cell of Traces and each point of Samples: its row in the table of pieces.
PIECE_ID = "piece_id"


def add_record(dataset: Any, record: Record) -> None:
    contacts = record.contacts
    names, indices = np.unique(np.concatenate([contacts.surface, contacts.top_of, record.units]), return_inverse=True)
    # The header of the units comes before their names.
    surfaces, tops_of, units = np.split(indices + 1, [len(contacts), 2 * len(contacts)])
    depths = contacts.depth, contacts.from_depth, contacts.to_depth
    of_contacts = contacts.points, record.numbers_of(contacts.hole), *depths, contacts.inside, surfaces, tops_of
    of_pieces = record.starts, record.stops, holes_of(record.tops), record.tops.imag, record.bottoms.imag, units
    arrays = {
        HOLES: record.holes,
        NAMES: np.array([record.unit, *names.tolist()]),
        # Some file formats cannot hold NaN, and no depth is negative.
        CONTACTS: np.nan_to_num(np.column_stack(of_contacts), nan=-1.0).ravel(),
        PIECES: np.column_stack(of_pieces).ravel(),
    }
    add_arrays(dataset.GetFieldData(), arrays)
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
    record = _record(fields)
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


def _record(fields: Any) -> Record:
    holes, names = _texts(fields, HOLES), _texts(fields, NAMES)
    rows = _numbers(fields, CONTACTS).reshape(-1, _CONTACT_WIDTH)
    hole, at, top, bottom, inside, surface, top_of = rows[:, 3:].T
    contacts = Contacts(
        rows[:, :3],
        surface=names[surface.astype(int)],
        inside=inside > 0,
        hole=holes[hole.astype(int)],
        depth=at,
        from_depth=np.where(top < 0, np.nan, top),
        to_depth=np.where(bottom < 0, np.nan, bottom),
        top_of=names[top_of.astype(int)],
    )
    pieces = _numbers(fields, PIECES).reshape(-1, _PIECE_WIDTH)
    hole, top, bottom, unit = pieces[:, 6:].T
    tops, bottoms = places(hole.astype(int), top), places(hole.astype(int), bottom)
    units = names[unit.astype(int)]
    return Record(contacts, holes, tops, bottoms, str(names[0]), units, pieces[:, :3], pieces[:, 3:6])


def _corners_of_cells(data: Any) -> tuple[Ints, Ints]:
    """The point of each corner, and its cell."""
    is_poly = data.IsA("vtkPolyData")
    kinds = (data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips()) if is_poly else (data.GetCells(),)
    filled = [cells for cells in kinds if cells.GetNumberOfCells()]
    nothing = np.empty(0, dtype=np.int64)
    corners = np.concatenate([nothing, *(vtk_to_numpy(cells.GetConnectivityArray()) for cells in filled)])
    sizes = np.concatenate([nothing, *(np.diff(vtk_to_numpy(cells.GetOffsetsArray())) for cells in filled)])
    return corners, np.repeat(np.arange(len(sizes)), sizes)
