"""The statistics and the picture of a set of planes or lines."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geometry import hemisphere
from ..geometry.angles import plunges_of
from ..geometry.fabric import Fabric, as_dip, as_plunge, pointing_down
from ..sections.stereonet import NetPicture, net_picture
from ..support.arrays import Columns, Floats, as_triples, lengths, unit_vectors
from ..support.errors import InputError, counted, require_choice

# In degrees. A wider window covers the whole net.
_MOST_SMOOTHING = 45.0


class Stereonet:
    """Planes or lines on an equal-area net of the lower hemisphere, with their density and their best girdle.

    Parameters
    ----------
    vectors : (n, 3) array
        Normals to planes, or directions of lines, with x east, y north and z up. Their signs do not matter.
    kind : {"planes", "lines"}, optional
    smoothing : float, optional
        The degrees over which the density is smoothed. 0 follows Kamb's rule, and is less for more readings.

    Attributes
    ----------
    directions : (n, 3) array
        The poles or lines, as unit vectors that point down.
    axis : array or None
        The pole of the best girdle, which for folded layers is the fold axis. None if there is none, as when
        the directions are all alike.

    Examples
    --------
    >>> net = lf.Stereonet([[east, 0, 1] for east in (-2, -1, 0, 1, 2)])
    >>> net.axis.round(6).tolist()
    [0.0, 1.0, 0.0]
    >>> net.project([[0, 0, 1], [1, 0, 0]]).tolist()
    [[0.0, 0.0], [1.0, 0.0]]
    """

    def __init__(self, vectors: ArrayLike, kind: str = "planes", smoothing: float = 0.0) -> None:
        require_choice(kind, ("planes", "lines"), "The kind of directions")
        least = hemisphere.LEAST_SMOOTHING
        if smoothing != 0 and not least <= smoothing <= _MOST_SMOOTHING:
            raise InputError(f"Smoothing must be 0, or from {least:g} to {_MOST_SMOOTHING:g} degrees, not {smoothing}.")
        self.directions = _as_directions(vectors)
        if len(self.directions) == 0:
            raise InputError("There are no directions to plot. Give at least one dip or axis.")
        self._fabric = Fabric.of(self.directions)
        self.kind = kind
        self.smoothing = smoothing or hemisphere.usual_smoothing(len(self.directions))
        self.axis = self._fabric.axis + 0.0 if self._fabric.has_girdle else None

    def project(self, vectors: ArrayLike) -> Floats:
        """Where (n, 3) directions plot, as (n, 2) places in a circle of radius 1, with north along y."""
        return hemisphere.projected(_as_directions(vectors)) + 0.0

    def density(self, vectors: ArrayLike) -> Floats:
        """In each of (n, 3) directions, as a multiple of that of an even scatter."""
        return hemisphere.density(self.directions, _as_directions(vectors), self.smoothing)

    def principal_axes(self) -> Columns:
        """The `eigenvalue`, `trend` and `plunge` of the mean direction, the middle axis, and the girdle's pole."""
        trend, plunge = plunges_of(self._fabric.eigenvectors)
        names = np.array(["mean", "middle", "pole of the girdle"])
        return {"name": names, "eigenvalue": self._fabric.eigenvalues, "trend": trend, "plunge": plunge + 0.0}

    @property
    def messages(self) -> tuple[str, ...]:
        """The figures, in words."""
        fabric = self._fabric
        if self.kind == "planes":
            said = [fabric.describe_fold(), f"The mean plane dips {as_dip(fabric.mean)}."]
        else:
            said = [f"The mean line plunges {as_plunge(fabric.mean)}."]
            said += ["The lines lie on no clear girdle."] * (not fabric.has_clear_girdle)
        if self.axis is not None:
            said.append(f"The best girdle dips {as_dip(self.axis)}, and its pole plunges {as_plunge(self.axis)}.")
        most, middle, least = fabric.eigenvalues
        return (
            *said,
            f"The eigenvalues of {self._count} are {most:.3f}, {middle:.3f} and {least:.3f}. Vollmer's indices are: "
            f"point {most - middle:.2f}, girdle {2 * (middle - least):.2f} and random {3 * least:.2f}.",
            f"The density is in multiples of an even scatter, smoothed over {self.smoothing:.1f} degrees.",
        )

    def picture(self) -> NetPicture:
        """Its `layers` are flat meshes, from the bottom up, and its `labels` are texts with their places."""
        if self.axis is not None:
            name = "Fold axis" if self.kind == "planes" else "Pole of the girdle"
            caption = f"{name if self._fabric.has_clear_girdle else 'Weak girdle, axis'} {as_plunge(self.axis)}"
        elif self.kind == "planes":
            caption = f"Mean plane {as_dip(self._fabric.mean)}"
        else:
            caption = f"Mean line {as_plunge(self._fabric.mean)}"
        return net_picture(self._fabric, self.smoothing, [caption, f"{self._count}, equal area, lower hemisphere"])

    def draw(self, figure: Any) -> None:
        """In a matplotlib figure."""
        self.picture().draw(figure)

    @property
    def _count(self) -> str:
        return counted(len(self.directions), "pole" if self.kind == "planes" else "line")


def _as_directions(vectors: ArrayLike) -> Floats:
    given = as_triples(vectors, "The directions")
    sizes = lengths(given)
    if not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InputError("A direction is incomplete, or has zero length. Correct or remove it.")
    return pointing_down(unit_vectors(given))
