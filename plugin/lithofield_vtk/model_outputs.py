"""A fitted model as VTK datasets."""

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield.arrays import Floats, unit_vectors
from lithofield.errors import listing
from lithofield.lattice import Lattice
from lithofield.potential.data import StructuralData
from lithofield.potential.field import PotentialField, angle_misfits, contact_misfits

from .contouring import level_set
from .datasets import Arrays, add_arrays, make_cloud, make_mesh


def unit_names(field: PotentialField) -> list[str]:
    return [*field.surfaces, "basement"]


def grid_arrays(field: PotentialField, potential: Floats) -> Arrays:
    units = np.zeros(len(potential), dtype=np.int32)
    for isovalue in field.isovalues:
        units += potential < isovalue
    return {"Potential": potential, "Unit": units}


def surface_mesh(field: PotentialField, lattice: Lattice, potential: Floats, messages: list[str]) -> vtkPolyData:
    parts = [level_set(lattice, potential, isovalue) for isovalue in field.isovalues]
    absent = [f"'{name}'" for name, (_, cells) in zip(field.surfaces, parts) if len(cells) == 0]
    if absent:
        messages.append(f"No part of {listing(absent)} shows in the grid. Check Bounds and Resolution.")
    mesh = vtkPolyData()
    if parts:
        starts = np.cumsum([0, *(len(points) for points, _ in parts)])
        cells = [cells + start for (_, cells), start in zip(parts, starts)]
        mesh = make_mesh(np.concatenate([points for points, _ in parts]), np.concatenate(cells))
        ids = np.repeat(np.arange(len(parts), dtype=np.int32), list(map(len, cells)))
        add_arrays(mesh.GetCellData(), {"SurfaceId": ids}, active="SurfaceId")
    add_arrays(mesh.GetFieldData(), {"SurfaceNames": field.surfaces, "Isovalues": field.isovalues})
    return mesh


def residual_cloud(field: PotentialField, data: StructuralData) -> vtkPolyData:
    kinds = (data.contacts, *data.directed)
    kind = np.repeat(np.arange(len(kinds), dtype=np.int32), list(map(len, kinds)))
    misfit, angle = np.full((2, len(kind)), np.nan)
    misfit[kind == 0] = contact_misfits(field, data.contacts)
    angle[kind == 1] = angle_misfits(field, data.orientations)
    angle[kind == 2] = angle_misfits(field, data.tangents)
    directions = [np.zeros((len(data.contacts), 3)), *(unit_vectors(each.vectors) for each in data.directed)]
    sources, source = np.unique(np.concatenate([each.source for each in kinds]), return_inverse=True)
    arrays = {
        "Misfit": misfit,
        "AngleMisfit": angle,
        "Kind": kind,
        "Direction": np.concatenate(directions),
        "SourceId": source.astype(np.int32),
        "SourceRow": np.concatenate([each.row for each in kinds]),
    }
    cloud = make_cloud(data.points, arrays)
    add_arrays(cloud.GetFieldData(), {"KindNames": [each.noun for each in kinds], "SourceNames": sources})
    return cloud
