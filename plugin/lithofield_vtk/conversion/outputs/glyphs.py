"""Ellipsoids as meshes."""

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersSources import vtkSphereSource

from lithofield import Lattice
from lithofield.host import Columns, Floats, to_matrices

from ..datasets import add_arrays, make_mesh
from ..inputs.tables import points_of


def glyph_sites(lattice: Lattice, most: int = 10) -> tuple[Floats, float]:
    """The centres of roughly cubic cells that fill the lattice's box, and their size."""
    last = np.array(lattice.counts) - 1
    size = float((last * lattice.spacing).max()) / most or 1.0
    cells = np.maximum(np.round(last * lattice.spacing / size), 1).astype(int)
    return lattice.locate((np.indices(tuple(cells)).reshape(3, -1).T + 0.5) / cells * last), size


def scattered_ellipsoids(ellipsoids: Columns) -> vtkPolyData | None:
    """Glyphs at a few hundred points at most, sized so that typical neighbours nearly touch."""
    centres, tensors = ellipsoids["points"], ellipsoids["Anisotropy"]
    if len(centres) < 2:
        return None
    spacing = np.median(np.sort(np.linalg.norm(centres[:, None] - centres, axis=2))[:, 1])
    longest = np.sqrt(np.linalg.eigvalsh(to_matrices(tensors.T))[:, 2])
    return ellipsoid_mesh(centres, tensors, float(spacing * longest.max() / np.median(longest)))


def ellipsoid_mesh(centres: Floats, tensors: Floats, size: float) -> vtkPolyData:
    """The longest ellipsoid is a little shorter than `size`, and the others are to scale."""
    source = vtkSphereSource()
    source.SetThetaResolution(16)
    source.SetPhiResolution(12)
    source.Update()
    sphere = points_of(source.GetOutput())
    triangles = source.GetOutput().GetPolys().GetConnectivityArray()
    squares, axes = np.linalg.eigh(to_matrices(tensors.T))
    ranges = np.sqrt(squares)
    stretch = (axes * ranges[:, None, :]) @ axes.transpose(0, 2, 1) * (0.9 * size / ranges.max())
    cells = vtk_to_numpy(triangles).reshape(-1, 3) + len(sphere) * np.arange(len(centres))[:, None, None]
    mesh = make_mesh((centres[:, None] + sphere @ stretch).reshape(-1, 3), cells.reshape(-1, 3))
    arrays = {"Ratio": ranges[:, 2] / ranges[:, 0], "Ranges": ranges[:, ::-1]}
    add_arrays(mesh.GetPointData(), {name: np.repeat(values, len(sphere), axis=0) for name, values in arrays.items()})
    return mesh
