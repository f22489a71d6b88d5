"""The space that a model's grid takes up when the user gives no bounds."""

import numpy as np

from ...data.frame import find_frame
from ...data.structural import StructuralData
from ...data.topography import Ground
from ...geometry.lattice import Lattice
from ...support.arrays import Floats, unit_vectors
from ...support.records import distinct_rows

# The box's least size along an axis, as a share of its longest side: where the layers run along that axis, where the
# data have no extent along it, and in any case.
_ALONG_LAYERS = 0.4
_WITHOUT_EXTENT = 0.1
_LEAST = 0.01
# The summit is looked for on this many points along x and along y.
_GROUND_SAMPLES = 50


def model_footprint(data: StructuralData, dimensions: str, topography: Ground | None) -> tuple[Floats, Floats]:
    """The points to enclose, and the box's least size along x, y and z, as `box_around` takes them.

    Parameters
    ----------
    data : StructuralData
    dimensions : str
        As `PotentialOptions` has it.
    topography : Topography or None

    Examples
    --------
    >>> data = lf.examples.data()
    >>> low, high = host.box_around(*host.model_footprint(data, "automatic", None))
    >>> bool((low < high).all())
    True
    """
    points = data.points
    shares = np.where(np.ptp(points, axis=0) > 0, _LEAST, _WITHOUT_EXTENT)
    if len(data.orientations):
        # Layers that run along an axis need room along it, even if all the data are at one level.
        dips = data.orientations
        # A line's dip is at all its vertices, which share a row, but it counts once.
        vectors = dips.vectors[np.sort(distinct_rows([dips.vectors, dips.source, dips.row]))]
        across_layers = np.mean(unit_vectors(vectors) ** 2, axis=0).clip(max=1)
        shares = np.maximum(shares, _ALONG_LAYERS * np.sqrt(1 - across_layers))

    frame = find_frame(data, dimensions)
    if frame.across is not None:
        shares = np.where(np.abs(frame.across) == 1, 0.0, shares)
    if topography is not None and not frame.is_map:
        points = np.vstack([points, [*points[0, :2], summit_above(points, topography)]])
    return points, shares


def summit_above(points: Floats, topography: Ground) -> float:
    area = Lattice(tuple(points.min(axis=0)), tuple(points.max(axis=0)), (_GROUND_SAMPLES, _GROUND_SAMPLES, 1))
    return float(topography(area[:]).max())
