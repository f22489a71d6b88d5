"""Level sets of values on a lattice."""

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkContourFilter, vtkFlyingEdges3D

from lithofield.support.arrays import Floats, Ints


def zero_level(values: Floats) -> tuple[Floats, Ints]:
    """Indices (i, j, k) and triangles that face positive values; for one layer of values, line segments."""
    corners = sum(count > 1 for count in values.shape)
    # VTK gives float32 points, so contour in grid indices, where seven digits are plenty.
    image = vtkImageData()
    image.SetDimensions(*values.shape[::-1])
    image.GetPointData().SetScalars(numpy_to_vtk(-values.ravel()))
    contour = vtkFlyingEdges3D() if corners == 3 else vtkContourFilter()
    contour.SetInputData(image)
    contour.SetValue(0, 0.0)
    contour.ComputeNormalsOff()
    contour.ComputeScalarsOff()
    if corners > 1:
        contour.Update()
    mesh = contour.GetOutput()
    if mesh.GetNumberOfCells() == 0:
        return np.empty((0, 3)), np.empty((0, max(corners, 2)), dtype=np.int64)
    cells = vtk_to_numpy((mesh.GetPolys() if corners == 3 else mesh.GetLines()).GetConnectivityArray())
    indices = vtk_to_numpy(mesh.GetPoints().GetData()).astype(np.float64)
    return indices, cells.reshape(-1, corners).astype(np.int64)
