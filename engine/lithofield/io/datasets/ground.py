"""The ground, from tables of points."""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Floats
from ...support.messages import Messages
from ..columns.coordinates import lengths_in, require_points
from ..columns.meanings import AUTOMATIC, Meanings


def ground_points(tables: Sequence[Meanings], elevation: str, messages: Messages) -> Floats:
    """The points of contours, spot heights or a mesh, for `Topography.from_points`.

    Parameters
    ----------
    tables : sequence of Meanings
    elevation : str
        The header of the elevations. `AUTOMATIC` takes the points' z or, if that is all 0, a likely column.
    messages : Messages

    Examples
    --------
    >>> collars = host.Meanings(lf.io.read_table(lf.examples.path("collars.csv")))
    >>> host.ground_points([collars], host.AUTOMATIC, lf.Messages()).shape
    (16, 3)
    """
    parts: list[Floats] = [np.empty((0, 3))]
    for each in tables:
        points = require_points(each, messages).copy()
        if elevation != AUTOMATIC or not points[:, 2].any():
            name = (each.find("z") or each.find("like z")) if elevation == AUTOMATIC else elevation
            points[:, 2] = lengths_in(each, name, messages) if name else 0.0
            messages.note(f"Elevations come from '{name}'." if name else "The topography is level, at z = 0.")
        parts.append(points)
    return np.vstack(parts)
