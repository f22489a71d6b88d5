"""A map's shapes as one dataset."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield.io.maps.features import MapShape
from lithofield.io.maps.parts import FAULT, MAP_FEATURE, NAME, OTHER_SIDE, POLYGON

from ..datasets import add_arrays, cells_of_sizes, make_points
from ..inputs.tables import SOURCE_ROW
from ..looks import COLOR_BY, FAULT_NAMES, LEGEND_NAMES, LONGEST_LEGEND


def map_dataset(shapes: Sequence[MapShape], attributes: Mapping[str, NDArray]) -> vtkPolyData:
    """Each shape is a cell with points of its own, so that a point has the attributes of just one."""
    by_dimension: list[list[MapShape]] = [[], [], []]
    for shape in shapes:
        by_dimension[2 if shape.kind == POLYGON else min(len(shape.points) - 1, 1)].append(shape)
    shapes = [shape for group in by_dimension for shape in group]
    dataset = vtkPolyData()
    dataset.SetPoints(make_points(np.concatenate([shape.points for shape in shapes])))
    first = 0
    for group, set_cells in zip(by_dimension, (dataset.SetVerts, dataset.SetLines, dataset.SetPolys)):
        sizes = [len(shape.points) for shape in group]
        set_cells(cells_of_sizes(sizes, first + np.arange(sum(sizes))))
        first += sum(sizes)

    features = np.array([shape.feature for shape in shapes])
    names = [shape.name for shape in shapes]
    own: dict[str, NDArray] = {MAP_FEATURE: np.array([shape.kind for shape in shapes]), NAME: np.array(names)}
    own |= {OTHER_SIDE: np.array([shape.other_side for shape in shapes]), SOURCE_ROW: features + 1}
    given = {f"{name} in file" if name in own else name: values[features] for name, values in attributes.items()}
    add_arrays(dataset.GetCellData(), own | given)

    legend = [name for name in dict.fromkeys(names[::-1]) if name][::-1]
    faults = list(dict.fromkeys(shape.name for shape in shapes if shape.kind == FAULT))
    if 0 < len(legend) <= LONGEST_LEGEND:
        add_arrays(
            dataset.GetFieldData(), {COLOR_BY: [NAME], LEGEND_NAMES: legend} | ({FAULT_NAMES: faults} if faults else {})
        )
    return dataset
