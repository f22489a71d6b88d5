"""A map's drawing as one dataset."""

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield.host import MapDrawing

from ..datasets import add_arrays, cells_of_sizes, make_points
from ..looks import MAP_NAME, add_legend_names


def map_dataset(drawing: MapDrawing) -> vtkPolyData:
    """Each shape is a cell with points of its own, so that a point has the attributes of just one."""
    dataset = vtkPolyData()
    dataset.SetPoints(make_points(drawing.points))
    first = 0
    for dimension, set_cells in enumerate((dataset.SetVerts, dataset.SetLines, dataset.SetPolys)):
        sizes = drawing.sizes[drawing.dimensions == dimension].tolist()
        set_cells(cells_of_sizes(sizes, first + np.arange(sum(sizes))))
        first += sum(sizes)
    add_arrays(dataset.GetCellData(), drawing.columns)
    add_legend_names(dataset, MAP_NAME, drawing.names, drawing.fault_names)
    return dataset
