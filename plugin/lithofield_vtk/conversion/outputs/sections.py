"""A section as VTK datasets, and back again."""

from functools import partial
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield.geometry.meshes import Mesh
from lithofield.sections.cutting import Shapes
from lithofield.sections.line import SectionLine
from lithofield.sections.section import KINDS, Section, SectionLayer
from lithofield.support.errors import InputError

from ..datasets import Arrays, add_arrays, make_mixed_mesh
from ..inputs.tables import corners_of, field_texts, texts_of
from ..looks import ENTROPY, colours_of


def section_meshes(section: Section) -> tuple[vtkPolyData, vtkPolyData]:
    """In place, and laid flat with the distance as x and the elevation as y."""
    kinds = [kind for kind in KINDS if kind in section.layers]
    layers = [section.layers[kind] for kind in kinds]
    parts = [_sharing_points(layer.shapes) for layer in layers]
    numbers = np.array([list(KINDS).index(kind) for kind in kinds], dtype=np.int32)
    on_cells = {
        "Unit": np.concatenate([layer.shapes.labels for layer in layers]).astype(np.int32),
        "Kind": np.repeat(numbers, [len(layer.shapes) for layer in layers]),
        "Name": np.concatenate([layer.names for layer in layers]),
        "Offset": np.concatenate([layer.offsets for layer in layers]),
    }
    distance, elevation = np.concatenate([part.points for part in parts]).T
    fields: Arrays = {"UnitNames": section.unit_names, "KindNames": list(KINDS), "Bends": section.line.bends}

    in_place = make_mixed_mesh([Mesh(section.line.in_place(part.points), part.cells) for part in parts])
    flat = make_mixed_mesh([Mesh(np.pad(part.points, [(0, 0), (0, 1)]), part.cells) for part in parts])
    for dataset in (in_place, flat):
        add_arrays(dataset.GetCellData(), on_cells, active="Unit")
        add_arrays(dataset.GetPointData(), {"Distance": distance, "Elevation": elevation})
        add_arrays(dataset.GetFieldData(), fields)
    return in_place, flat


def _sharing_points(shapes: Shapes) -> Mesh:
    places, cells = np.unique(shapes.corners @ [1, 1j], return_inverse=True)
    return Mesh(np.column_stack([places.real, places.imag]), cells.reshape(shapes.corners.shape[:2]))


def read_section(data: Any) -> Section:
    """From either of those."""
    bends = data.GetFieldData().GetArray("Bends")
    if bends is None or field_texts(data, "KindNames") != list(KINDS) or data.GetNumberOfPolys() == 0:
        raise InputError("Input is not a section. Select an output of Cross Section.")
    flat = np.column_stack([vtk_to_numpy(data.GetPointData().GetArray(name)) for name in ("Distance", "Elevation")])
    units, kinds, offsets = (vtk_to_numpy(data.GetCellData().GetArray(name)) for name in ("Unit", "Kind", "Offset"))
    unit_names = field_texts(data, "UnitNames")
    entropy = data.GetPointData().GetArray(ENTROPY)
    doubt = np.zeros(len(flat)) if entropy is None else vtk_to_numpy(entropy)
    names = np.array(texts_of(data.GetCellData().GetAbstractArray("Name")))

    cells = {1: data.GetVerts(), 2: data.GetLines(), 3: data.GetPolys()}
    sizes = np.array(list(KINDS.values()))[kinds]
    layers = {}
    for number, (kind, size) in enumerate(KINDS.items()):
        own = kinds == number
        if own.any():
            corners = corners_of(cells[size], size)[own[sizes == size]]
            layers[kind] = SectionLayer(Shapes(flat[corners], units[own]), names[own], offsets[own], doubt[corners])
    colours = colours_of(unit_names, partial(field_texts, data))
    return Section(SectionLine(vtk_to_numpy(bends)), tuple(unit_names), layers, colours)
