"""Closed surfaces as the engine's meshes, one for each solid."""

from dataclasses import replace
from typing import Any

import numpy as np

from lithofield import InputError, Mesh, Messages

from .parts import parts_of
from .tables import leaves

# The cell array that tells Grade Shell's nested shells apart.
_CUTOFF = "Cutoff"


def read_solids(data: Any, port: str, fallback: str, messages: Messages) -> list[Mesh]:
    """One for each unit, layer or cut-off. What has no name is called `fallback`."""
    datasets = [each for each in leaves(data) if each.GetNumberOfCells()]
    # Points that were rounded matter to a file that is written, but hardly to a volume.
    parts = [part for each in datasets for part in parts_of(each, fallback, Messages())]
    faces = [part for part in parts if part.cells.shape[1] == 3]
    if not faces:
        raise InputError(f"{port} has no faces. Connect a closed surface to it, or disconnect it.")
    if len(faces) < len(parts):
        messages.note(f"The lines and points of {port} are not used.")
    return [solid for part in faces for solid in _by_cutoff(part)]


def _by_cutoff(mesh: Mesh) -> list[Mesh]:
    cutoffs = mesh.on_cells.get(_CUTOFF)
    if cutoffs is None or cutoffs.dtype.kind != "f" or not np.isfinite(cutoffs).all():
        return [mesh]
    return [replace(mesh.take(cutoffs == each), name=f"{_CUTOFF} {each:g}") for each in np.unique(cutoffs)]
