"""A stereonet as a VTK dataset, and back again."""

from dataclasses import replace
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield import Mesh, Stereonet
from lithofield.host import as_fractions, joined

from ..datasets import Arrays, add_arrays, make_mixed_mesh
from ..inputs.tables import corners_of, field_texts
from ..looks import OWN_COLOURS

# In radii of the net: each layer lies this far above the last, so that it hides it.
_LIFT = 1e-3
# As a share of the height of a line of text.
_CAPITALS = 0.85
# Its strokes would be thinner than a pixel, so it is drawn again, moved by these shares of its height.
_BOLDER = 0.035 * np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]])


def net_mesh(net: Stereonet) -> vtkPolyData:
    """Its lettering is triangles too, so the one dataset is the whole figure."""
    picture = net.picture()
    layers = [*picture.layers, *map(_lettering, picture.labels)]
    lifted = [
        replace(layer, points=layer.points + np.array([0, 0, _LIFT * order])) for order, layer in enumerate(layers)
    ]
    parts = sorted(lifted, key=lambda layer: layer.cells.shape[1])
    kinds = list(dict.fromkeys(layer.name for layer in layers))
    counts = [len(part.cells) for part in parts]
    colours = (255 * np.array([as_fractions(part.colour) for part in parts])).round().astype(np.uint8)
    numbers = np.array([kinds.index(part.name) for part in parts], dtype=np.int32)

    dataset = make_mixed_mesh(parts)
    on_cells = {OWN_COLOURS: np.repeat(colours, counts, axis=0), "Kind": np.repeat(numbers, counts)}
    add_arrays(dataset.GetCellData(), on_cells, active=OWN_COLOURS)
    plotted: Arrays = {
        "Directions": net.directions,
        "DirectionsAre": [net.kind],
        "Smoothing": np.array([net.smoothing]),
    }
    add_arrays(dataset.GetFieldData(), {"KindNames": kinds, **plotted})
    return dataset


def read_net(data: Any) -> Stereonet:
    directions, smoothing = (vtk_to_numpy(data.GetFieldData().GetArray(name)) for name in ("Directions", "Smoothing"))
    return Stereonet(directions, field_texts(data, "DirectionsAre")[0], float(smoothing[0]))


def _lettering(label: Any) -> Mesh:
    # It loads the rendering libraries, which no other filter needs.
    from vtkmodules.vtkRenderingFreeType import vtkVectorText

    source = vtkVectorText()
    source.SetText(label.text)
    source.Update()
    letters = source.GetOutput()
    # Its capitals stand on y = 0, and are about 1 high.
    points = vtk_to_numpy(letters.GetPoints().GetData()).astype(float)
    anchor = points[:, 0].min() + np.ptp(points[:, 0]) / 2 * (label.align == "center")
    placed = _CAPITALS * label.height * (points - [anchor, 0.5, 0]) + [label.x, label.y, 0]
    triangles = corners_of(letters.GetPolys(), 3)
    copies = [Mesh(placed + label.height * shift, triangles) for shift in _BOLDER]
    return replace(joined(copies), name="text", colour=label.colour)
