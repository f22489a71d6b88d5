"""A model's surfaces, solids, map and residuals as VTK datasets."""

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield.geometry.lattice import Lattice
from lithofield.geometry.meshes import Mesh, joined
from lithofield.meshing.maps import GeologicalMap
from lithofield.meshing.solids import Solids
from lithofield.modelling.model.assembled import AssembledModel
from lithofield.modelling.report.results import DATUM_KINDS, Residuals, Results
from lithofield.modelling.report.score import Score

from ..datasets import add_arrays, make_cloud, make_mesh, make_mixed_mesh


def _labelled(meshes: list[Mesh], name: str) -> vtkPolyData:
    """One dataset, whose cell array `name` says which mesh each cell is from."""
    if not meshes:
        return vtkPolyData()
    whole = joined(meshes)
    result = make_mesh(whole.points, whole.cells)
    labels = np.repeat(np.arange(len(meshes), dtype=np.int32), [len(mesh.cells) for mesh in meshes])
    add_arrays(result.GetCellData(), {name: labels}, active=name if len(meshes) > 1 else None)
    return result


def surface_mesh(meshes: list[Mesh], results: Results, lattice: Lattice) -> vtkPolyData:
    """`meshes` has one for each of the model's named surfaces."""
    dataset = _labelled(meshes, "SurfaceId")
    if results.validation and meshes:
        owners = np.repeat(np.arange(len(meshes)), [len(mesh.points) for mesh in meshes])
        deviations = results.validation.of_surfaces(joined(meshes).points, owners, lattice)
        add_arrays(dataset.GetPointData(), {"Uncertainty": deviations})
    if results.model.faults:
        throws = [results.throws_on(surface, mesh.points) for surface, mesh in enumerate(meshes)]
        add_arrays(dataset.GetPointData(), {"Throw": np.concatenate(throws)})
    names = [surface.name for surface in results.model.named_surfaces]
    isovalues = np.array([surface.isovalue for surface in results.model.named_surfaces])
    add_arrays(dataset.GetFieldData(), {"SurfaceNames": names, "Isovalues": isovalues})
    return dataset


def solid_mesh(solids: Solids | None) -> vtkPolyData | None:
    if solids is None:
        return None
    dataset = _labelled(solids.shells, "Unit")
    add_arrays(dataset.GetCellData(), {"FaultBlock": np.concatenate(solids.blocks)})
    add_arrays(dataset.GetFieldData(), {"UnitNames": solids.names, "Volumes": solids.volumes})
    return dataset


def map_mesh(found: GeologicalMap | None, model: AssembledModel) -> vtkPolyData | None:
    """The traces of faults are lines, with a `Unit` of -1. The outcrops have a `SurfaceId` of -1."""
    if found is None:
        return None
    dataset = make_mixed_mesh([*found.traces, found.outcrops])
    faults = np.repeat(np.array(model.fault_surfaces, dtype=np.int32), [len(trace.cells) for trace in found.traces])
    units = np.concatenate([np.full_like(faults, -1), found.units])
    surfaces = np.concatenate([faults, np.full_like(found.units, -1)])
    add_arrays(dataset.GetCellData(), {"Unit": units, "SurfaceId": surfaces}, active="Unit")
    names = {
        "UnitNames": model.unit_names[: model.contact_count + 1],
        "SurfaceNames": [surface.name for surface in model.named_surfaces],
    }
    add_arrays(dataset.GetFieldData(), names)
    return dataset


def residual_cloud(residuals: Residuals) -> vtkPolyData:
    cloud = make_cloud(residuals.points, residuals.arrays)
    add_arrays(cloud.GetFieldData(), {"KindNames": DATUM_KINDS, "SourceNames": residuals.sources})
    return cloud


def validation_cloud(score: Score) -> vtkPolyData:
    contacts = score.contacts
    surfaces, surface_ids = np.unique(contacts.surface_names, return_inverse=True)
    sources, source_ids = np.unique(contacts.source, return_inverse=True)
    arrays = {
        "Error": score.errors,
        "NearestError": score.nearest_errors,
        "Hole": contacts.hole.tolist(),
        "SurfaceId": surface_ids.astype(np.int32),
        "SourceId": source_ids.astype(np.int32),
        "SourceRow": contacts.row,
    }
    cloud = make_cloud(contacts.points, arrays, active="Error")
    add_arrays(cloud.GetFieldData(), {"SurfaceNames": surfaces.tolist(), "SourceNames": sources.tolist()})
    return cloud
