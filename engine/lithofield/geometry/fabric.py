"""The shape of a set of directions whose signs mean nothing, from the eigenvectors of their mean n n'."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, unit_vectors
from .angles import plunges_of

# Any two planes meet in a line, and a few more may by chance.
_FEWEST_IN_A_GIRDLE = 5
# Poles are a girdle if their variance along it is this many times that across it.
_LEAST_GIRDLE = 4.0
# In degrees. Poles that spread less along their girdle are those of one plane.
_LEAST_SPREAD = 3.0
# In degrees. A fold is cylindrical if 90% of its poles are within the first of their girdle, and nearly so within the
# second.
_CYLINDRICAL = 10.0
_NEARLY_CYLINDRICAL = 20.0
_MOST_POLES = 0.9


@dataclass(frozen=True, eq=False)
class Fabric:
    """`eigenvalues` fall, and add up to 1. The rows of `eigenvectors` go with them, and point down."""

    directions: Floats
    eigenvalues: Floats
    eigenvectors: Floats

    @classmethod
    def of(cls, vectors: Floats) -> "Fabric":
        directions = pointing_down(unit_vectors(vectors))
        sizes, axes = np.linalg.eigh(directions.T @ directions / len(directions))
        return cls(directions, sizes[::-1].clip(min=0), pointing_down(axes.T[::-1]))

    @property
    def mean(self) -> Floats:
        return self.eigenvectors[0]

    @property
    def axis(self) -> Floats:
        """The pole of the best girdle."""
        return self.eigenvectors[2]

    @property
    def width(self) -> float:
        """The degrees from the girdle within which 90% of the directions lie."""
        sines = np.abs(self.directions @ self.axis).clip(max=1)
        return float(np.degrees(np.arcsin(np.quantile(sines, _MOST_POLES))))

    @property
    def has_girdle(self) -> bool:
        """Directions that are nearly one, or that spread equally all round, have no best great circle."""
        _, along, across = self.eigenvalues
        return bool(along - across > np.sin(np.radians(_LEAST_SPREAD)) ** 2)

    @property
    def has_clear_girdle(self) -> bool:
        """Whether they keep close enough to it to fix its pole well."""
        _, along, across = self.eigenvalues
        is_narrow = bool(along > _LEAST_GIRDLE * across)
        return self.has_girdle and is_narrow and len(self.directions) >= _FEWEST_IN_A_GIRDLE

    def describe_fold(self) -> str:
        """If the directions are poles to layering."""
        if not self.has_girdle:
            return "The poles lie on no girdle, so they give no fold axis."
        if len(self.directions) < _FEWEST_IN_A_GIRDLE:
            return f"The planes meet along a line that plunges {as_plunge(self.axis)}, but are too few to show a fold."
        width = self.width
        if not self.has_clear_girdle:
            return (
                f"The poles lie on a weak girdle, 90% of them within {width:.0f} degrees. Its axis plunges "
                f"{as_plunge(self.axis)}, and is only a rough guide to any folds."
            )
        kind = "cylindrical" if width <= _CYLINDRICAL else "nearly cylindrical"
        kind = kind if width <= _NEARLY_CYLINDRICAL else "not cylindrical"
        return (
            f"The fold axis plunges {as_plunge(self.axis)}. The fold is {kind}: "
            f"90% of the poles lie within {width:.1f} degrees of their girdle."
        )


def pointing_down(directions: Floats) -> Floats:
    """Level ones point to the east, or else to the north, so that no sign is left to chance."""
    east, north, up = directions.round(12).T
    is_reversed = np.where(up != 0, up > 0, np.where(east != 0, east < 0, north < 0))
    return np.where(is_reversed[:, None], -directions, directions)


def as_plunge(line: Floats) -> str:
    """Of a line that points down, as in "20 toward 045"."""
    trend, plunge = plunges_of(line[None, :])
    return f"{abs(plunge[0]):.0f} toward {round(trend[0]) % 360:03d}"


def as_dip(pole: Floats) -> str:
    """Of the plane whose pole points down, as in "70 toward 225"."""
    trend, plunge = plunges_of(pole[None, :])
    return f"{90 - plunge[0]:.0f} toward {round(trend[0] + 180) % 360:03d}"
