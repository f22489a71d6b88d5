"""A fitted model as VTK datasets."""

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonDataModel import vtkPolyData

from lithofield.meshing.solids import unit_shells
from lithofield.meshing.surfaces import Mesh, Mesher, joined
from lithofield.modelling.model import GeologicalModel
from lithofield.modelling.uncertainty import ModelValidation
from lithofield.potential.field import PotentialField, angle_misfits, contact_misfits
from lithofield.potential.validation import Validation
from lithofield.support.arrays import Floats, unit_vectors
from lithofield.support.errors import quoted
from lithofield.support.lattice import Lattice
from lithofield.support.work import report

from .datasets import Arrays, add_arrays, make_cloud, make_mesh

_KINDS = ["contact", "orientation", "tangent", "second derivative"]


def grid_arrays(model: GeologicalModel, layers: Floats) -> Arrays:
    sides = model._sides(layers)
    first, *others = model._potentials(layers, sides)
    names = [*(series.name for series in model._series), *(fault.name for fault in model._faults)][1:]
    more = {f"Potential {name}": potential for name, potential in zip(names, others)}
    return {"Potential": first, "Unit": model._units(layers, sides), **more}


def _labelled(meshes: list[Mesh], name: str) -> vtkPolyData:
    if not meshes:
        return vtkPolyData()
    whole = joined(meshes)
    result = make_mesh(whole.points, whole.cells)
    labels = np.repeat(np.arange(len(meshes), dtype=np.int32), [len(mesh.cells) for mesh in meshes])
    add_arrays(result.GetCellData(), {name: labels}, active=name if len(meshes) > 1 else None)
    return result


def surface_mesh(mesher: Mesher, wanted: slice, validation: ModelValidation | None, messages: list[str]) -> vtkPolyData:
    """The surfaces whose indices are `wanted`."""
    model, meshes = mesher.model, []
    names = [surface.name for surface in model._surfaces]
    for index in range(len(names)):
        report("Contouring", index / len(names))
        meshes.append(mesher.mesh(index) if index in range(len(names))[wanted] else mesher.nothing())
    if absent := [name for name, mesh in zip(names, meshes) if len(mesh.cells) == 0]:
        messages.append(f"No part of {quoted(absent)} shows in the grid. Check Bounds and Resolution.")
    result = _labelled(meshes, "SurfaceId")
    if validation and meshes:
        owners = np.repeat(np.arange(len(meshes)), [len(mesh.points) for mesh in meshes])
        add_arrays(result.GetPointData(), {"Uncertainty": validation.of_surfaces(joined(meshes).points, owners)})
    isovalues = np.array([surface.isovalue for surface in model._surfaces])
    add_arrays(result.GetFieldData(), {"SurfaceNames": names, "Isovalues": isovalues})
    return result


def solid_mesh(model: GeologicalModel, lattice: Lattice, layers: Floats, messages: list[str]) -> vtkPolyData | None:
    if min(lattice.counts) < 2:
        messages.append("A flat grid has no solids. Give Bounds a thickness to extrude the model.")
        return None
    shells, volumes = unit_shells(model, lattice, layers)
    names = model.unit_names[: len(shells)]
    messages.append(f"Volumes: {', '.join(f'{name} {volume:.6g}' for name, volume in zip(names, volumes))}.")
    result = _labelled(shells, "Unit")
    add_arrays(result.GetFieldData(), {"UnitNames": names, "Volumes": volumes})
    return result


def _residuals(field: PotentialField, validation: Validation | None) -> dict[str, NDArray]:
    data = field._data
    kinds = (data.contacts, data.orientations, data.tangents, data.second_derivatives)
    kind = np.repeat(np.arange(len(kinds), dtype=np.int32), list(map(len, kinds)))
    misfit, angle, left_out, left_out_angle = np.full((4, len(kind)), np.nan)
    misfit[kind == 0] = contact_misfits(field, data.contacts)
    angle[kind == 1] = angle_misfits(field, data.orientations)
    angle[kind == 2] = angle_misfits(field, data.tangents)
    arrays = {"points": data.points, "Misfit": misfit, "AngleMisfit": angle}
    if validation:
        left_out[kind == 0], left_out_angle[kind == 1] = validation.contact_errors(), validation.orientation_errors()
        arrays |= {"LeaveOneOutMisfit": left_out, "LeaveOneOutAngleMisfit": left_out_angle}
    directions = [np.zeros((len(data.contacts), 3)), *(unit_vectors(each.vectors) for each in kinds[1:])]
    sources, rows = (np.concatenate([getattr(each, name) for each in kinds]) for name in ("source", "row"))
    return {**arrays, "Kind": kind, "Direction": np.concatenate(directions), "SourceId": sources, "SourceRow": rows}


def residual_cloud(model: GeologicalModel, validation: ModelValidation | None) -> vtkPolyData:
    """An orientation that serves several series appears once for each."""
    parts = [
        _residuals(field, validation.fields[index] if validation else None) for index, field in enumerate(model._fields)
    ]
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    sources, source = np.unique(arrays["SourceId"], return_inverse=True)
    arrays["SourceId"] = source.astype(np.int32)
    cloud = make_cloud(arrays.pop("points"), arrays)
    add_arrays(cloud.GetFieldData(), {"KindNames": _KINDS, "SourceNames": sources})
    return cloud
