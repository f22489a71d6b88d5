"""Fold axes from dips: on a cylindrical fold, the normals lie on a girdle whose pole is the axis."""

import numpy as np
from scipy.spatial import cKDTree

from ...data.structural import Orientations
from ...geometry.angles import plunges_of
from ...support.arrays import Columns, Floats, unit_vectors
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ...support.records import untied


def axes_from_dips(
    dips: Orientations, neighbors: int, radius: float, least_quality: float, least_spread: float, messages: Messages
) -> Columns:
    """Fold axes at the dips whose neighbours' normals lie on a clear girdle.

    Parameters
    ----------
    dips : Orientations
    neighbors : int
        How many of the nearest make each girdle.
    radius : float
        The greatest distance to one of them, or 0 for no limit.
    least_quality : float
        From 0, for a round scatter of normals, to 1 for a perfect girdle.
    least_spread : float
        Degrees by which the normals must spread along it.
    messages : Messages

    Returns
    -------
    dict of str to array
        `points`, `Axis`, `trend`, `plunge`, `Quality` and `Spread`.

    Examples
    --------
    >>> dips = lf.examples.path("dips.csv")
    >>> axes = host.axes_from_dips(lf.io.read_orientations(dips), 8, 0, 0.6, 3, lf.Messages())
    >>> round(axes["plunge"].max())
    0
    """
    dips = dips.take(np.sort(dips.in_standard_order()))
    axes, quality, spread = girdle_poles(dips, neighbors, radius)
    good = (quality >= least_quality) & (spread >= least_spread)
    if not good.any():
        raise InputError("no dips define a fold axis. Raise Neighbors, or lower Minimum Quality or Minimum Spread.")
    if not good.all():
        messages.note(f"{counted(int((~good).sum()), 'orientation')} gave no clear axis: ", dips.rows_at(~good), ".")
    trend, plunge = plunges_of(axes[good])
    angles = {"Axis": axes[good], "trend": trend, "plunge": plunge}
    return {"points": dips.points[good], **angles, "Quality": quality[good], "Spread": spread[good]}


def girdle_poles(orientations: Orientations, neighbors: int, radius: float = 0.0) -> tuple[Floats, Floats, Floats]:
    """At each orientation: the axis, pointing down; its quality, from 0 to 1; and the normals' spread in degrees.

    With eigenvalues a >= b >= c of the mean n n', the quality is (b - c) / (b + c). The normals of any two
    planes lie on a girdle, so it is 0 with fewer than three.
    """
    distinct = orientations.take(orientations.in_standard_order())
    if neighbors < 3 or len(distinct) < 3 or not radius >= 0:
        raise InputError("A fold axis needs at least 3 orientations and 3 Neighbors, and Radius cannot be negative.")
    count = min(neighbors, len(distinct))
    tree = cKDTree(untied(distinct.points))
    distances, near = tree.query(orientations.points, count, distance_upper_bound=(1 + 1e-6) * radius or np.inf)
    normals = np.vstack([unit_vectors(distinct.vectors), np.zeros(3)])[near]
    found = np.isfinite(distances).sum(axis=1)
    sizes, axes = np.linalg.eigh(normals.transpose(0, 2, 1) @ normals / found[:, None, None])
    least, middle = sizes.clip(min=0).T[:2]
    quality = np.where(found < 3, 0.0, (middle - least) / (middle + least + 1e-12))
    poles = axes[:, :, 0]
    return np.where(poles[:, 2:] > 0, -poles, poles), quality, np.degrees(np.arcsin(np.sqrt(middle)))
