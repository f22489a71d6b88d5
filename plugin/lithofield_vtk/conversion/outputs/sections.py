"""A section as VTK datasets, and back again."""

from functools import partial
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield import InputError, Mesh
from lithofield.host import Section

from ..datasets import Arrays, add_arrays, make_mixed_mesh
from ..inputs.tables import corners_of, field_texts, texts_of
from ..looks import ENTROPY, colours_of


def section_meshes(section: Section) -> tuple[vtkPolyData, vtkPolyData]:
    """In place, and laid flat with the distance as x and the elevation as y."""
    by_kind = section.flat_meshes()
    parts = list(by_kind.values())
    numbers = np.array([list(Section.KINDS).index(kind) for kind in by_kind], dtype=np.int32)
    arrays = {name: np.concatenate([part.on_cells[name] for part in parts]) for name in parts[0].on_cells}
    on_cells = {"Unit": arrays["Unit"], "Kind": np.repeat(numbers, [len(part.cells) for part in parts]), **arrays}
    distance, elevation, _ = np.concatenate([part.points for part in parts]).T
    fields: Arrays = {"UnitNames": section.unit_names, "KindNames": list(Section.KINDS), "Bends": section.line.bends}

    in_place = make_mixed_mesh([Mesh(section.line.in_place(part.points), part.cells) for part in parts])
    flat = make_mixed_mesh(parts)
    for dataset in (in_place, flat):
        add_arrays(dataset.GetCellData(), on_cells, active="Unit")
        add_arrays(dataset.GetPointData(), {"Distance": distance, "Elevation": elevation})
        add_arrays(dataset.GetFieldData(), fields)
    return in_place, flat


def read_section(data: Any) -> Section:
    """From either of those."""
    bends = data.GetFieldData().GetArray("Bends")
    if bends is None or field_texts(data, "KindNames") != list(Section.KINDS) or data.GetNumberOfPolys() == 0:
        raise InputError("Input is not a section. Select an output of Cross Section.")
    flat = np.column_stack([vtk_to_numpy(data.GetPointData().GetArray(name)) for name in ("Distance", "Elevation")])
    entropy = data.GetPointData().GetArray(ENTROPY)
    on_points = {} if entropy is None else {ENTROPY: vtk_to_numpy(entropy)}
    arrays = {name: vtk_to_numpy(data.GetCellData().GetArray(name)) for name in ("Unit", "Kind", "Offset")}
    arrays["Name"] = np.array(texts_of(data.GetCellData().GetAbstractArray("Name")))

    cells = {1: data.GetVerts(), 2: data.GetLines(), 3: data.GetPolys()}
    sizes = np.array(list(Section.KINDS.values()))[arrays["Kind"]]
    meshes = {}
    for number, (kind, size) in enumerate(Section.KINDS.items()):
        own = arrays["Kind"] == number
        if own.any():
            corners = corners_of(cells[size], size)[own[sizes == size]]
            on_cells = {name: values[own] for name, values in arrays.items()}
            meshes[kind] = Mesh(flat, corners, on_points=on_points, on_cells=on_cells)
    unit_names = field_texts(data, "UnitNames")
    colours = colours_of(unit_names, partial(field_texts, data))
    return Section.of_flat_meshes(vtk_to_numpy(bends), unit_names, meshes, colours)
