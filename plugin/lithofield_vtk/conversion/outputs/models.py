"""A model's surfaces, solids, map and residuals as VTK datasets."""

from collections.abc import Sequence

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield import GeologicalModel, Mesh
from lithofield.host import DATUM_KINDS, Columns, GeologicalMap, joined

from ..datasets import add_arrays, cloud_of_rows, make_mesh, make_mixed_mesh


def _labelled(meshes: Sequence[Mesh], label: str) -> vtkPolyData:
    """One dataset with the arrays of them all. Its cell array `label` says which mesh each cell is from."""
    if not meshes:
        return vtkPolyData()
    whole = joined(meshes)
    dataset = make_mesh(whole.points, whole.cells)
    labels = np.repeat(np.arange(len(meshes), dtype=np.int32), [len(mesh.cells) for mesh in meshes])
    add_arrays(dataset.GetCellData(), {label: labels}, active=label if len(meshes) > 1 else None)
    for name in meshes[0].on_points:
        add_arrays(dataset.GetPointData(), {name: np.concatenate([mesh.on_points[name] for mesh in meshes])})
    for name in meshes[0].on_cells:
        add_arrays(dataset.GetCellData(), {name: np.concatenate([mesh.on_cells[name] for mesh in meshes])})
    return dataset


def surface_mesh(surfaces: Sequence[Mesh], model: GeologicalModel) -> vtkPolyData:
    dataset = _labelled(surfaces, "SurfaceId")
    isovalues = np.array(list(model.isovalues.values()))
    add_arrays(dataset.GetFieldData(), {"SurfaceNames": list(model.isovalues), "Isovalues": isovalues})
    return dataset


def rock_surface_mesh(surfaces: Sequence[Mesh]) -> vtkPolyData:
    dataset = _labelled(surfaces, "SurfaceId")
    add_arrays(dataset.GetFieldData(), {"SurfaceNames": [surface.name for surface in surfaces]})
    return dataset


def shell_mesh(shells: Sequence[Mesh], cutoffs: Sequence[float]) -> vtkPolyData:
    dataset = _labelled(shells, "SurfaceId")
    volumes = np.array([shell.volume for shell in shells])
    names = [shell.name for shell in shells]
    add_arrays(dataset.GetFieldData(), {"SurfaceNames": names, "Cutoffs": np.array(cutoffs), "Volumes": volumes})
    return dataset


def solid_mesh(solids: Sequence[Mesh]) -> vtkPolyData | None:
    if not solids:
        return None
    dataset = _labelled(solids, "Unit")
    volumes = np.array([solid.volume for solid in solids])
    add_arrays(dataset.GetFieldData(), {"UnitNames": [solid.name for solid in solids], "Volumes": volumes})
    return dataset


def map_mesh(found: GeologicalMap | None, surface_names: list[str]) -> vtkPolyData | None:
    """The traces of faults are lines, with a `Unit` of -1. The outcrops have a `SurfaceId` of -1."""
    if found is None:
        return None
    dataset = make_mixed_mesh([*found.traces, found.outcrops])
    numbers = np.array([surface_names.index(trace.name) for trace in found.traces], dtype=np.int32)
    faults = np.repeat(numbers, [len(trace.cells) for trace in found.traces])
    units = np.concatenate([np.full_like(faults, -1), found.units])
    surfaces = np.concatenate([faults, np.full_like(found.units, -1)])
    add_arrays(dataset.GetCellData(), {"Unit": units}, active="Unit")
    add_arrays(dataset.GetFieldData(), {"UnitNames": found.unit_names})
    if surface_names:
        add_arrays(dataset.GetCellData(), {"SurfaceId": surfaces})
        add_arrays(dataset.GetFieldData(), {"SurfaceNames": surface_names})
    return dataset


def residual_cloud(residuals: Columns) -> vtkPolyData:
    kinds = (residuals["Kind"][:, None] == np.array(DATUM_KINDS)).argmax(axis=1).astype(np.int32)
    cloud = _cloud_with_indices({**residuals, "Kind": kinds}, ["Source"], None)
    add_arrays(cloud.GetFieldData(), {"KindNames": DATUM_KINDS})
    return cloud


def validation_cloud(validation: Columns) -> vtkPolyData:
    return _cloud_with_indices(validation, ["Surface", "Source"], "Error")


def _cloud_with_indices(columns: Columns, of_names: Sequence[str], active: str | None) -> vtkPolyData:
    """Text is slow in VTK. So `Source`, say, becomes `SourceId`, an index into the field array `SourceNames`."""
    arrays, fields = {}, {}
    for name, values in columns.items():
        if name in of_names:
            fields[f"{name}Names"], indices = np.unique(values, return_inverse=True)
            arrays[f"{name}Id"] = indices.astype(np.int32)
        else:
            arrays[name] = values
    cloud = cloud_of_rows(arrays, active)
    add_arrays(cloud.GetFieldData(), fields)
    return cloud
