"""How closely a place is drilled, and the class of confidence that this and the kriging earn it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...support.arrays import Floats, Ints, Texts
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.names import name_key
from ...support.records import untied
from ...support.work import in_chunks
from ..kriging.limited_search import NO_HOLE
from ..kriging.neighbours import NeighbourSearch

UNCLASSIFIED = "Unclassified"
# A report's name for its sums.
TOTAL = "Total"
_HOLES = 3
# A pattern that is drilled just at a limit meets it, however its coordinates were rounded.
_ROUNDING = 1e-4
_TARGETS_AT_ONCE = 16_384

# By each class's name, the best first: its greatest drill spacing and its least slope. Or rows of those three.
GivenClasses = Mapping[str, Sequence[float]] | Sequence[Sequence[Any]]


class Limits(NamedTuple):
    """What a block must meet to be of a class. A limit of 0 is none."""

    name: str
    spacing: float
    slope: float


def drill_spacing(samples: Floats, holes: Ints, targets: Floats) -> Floats:
    """The side of the square pattern in which a point would have the same distances to its three nearest holes.

    A point at (x, y) from the nearest corner of a square of side s is at (s - x, y) and (x, s - y) from the next two.
    Those three distances fix s. With fewer than three holes the spacing is NaN.
    """
    spacings = np.full(len(targets), np.nan)
    if len(np.unique(holes)) < _HOLES:
        return spacings
    origin = samples.mean(axis=0)
    samples = samples - origin
    search = NeighbourSearch(samples.T, np.eye(3), holes)
    steps = _steps_along_holes(samples, holes)

    def measure(part: slice) -> None:
        places = targets[part] - origin
        near = search.nearest_within_limits(places.T, _HOLES, 0.0, (1, _HOLES), np.full(len(places), NO_HOLE))
        lags = places[:, None] - samples[near]
        first, second, third = np.sort(np.minimum(*(_squared_miss(lags, step[near]) for step in steps)), axis=1).T
        # It is negative where no square pattern has such distances. Zero then gives the one that comes closest.
        discriminant = (second + third) ** 2 - 2 * ((second - first) ** 2 + (third - first) ** 2)
        spacings[part] = np.sqrt((second + third + np.sqrt(discriminant.clip(min=0))) / 2)

    in_chunks("Drill spacing", len(targets), _TARGETS_AT_ONCE, measure)
    return spacings


def _steps_along_holes(samples: Floats, holes: Ints) -> Floats:
    """From each sample to the two nearest of its hole, as (2, samples, 3), and zero where it has no such."""
    reach = 2 * float(np.linalg.norm(np.ptp(samples, axis=0))) or 1.0
    # A fourth coordinate puts other holes out of reach.
    apart = np.column_stack([untied(samples), 2 * reach * holes])
    near = cKDTree(apart).query(apart, [2, 3], distance_upper_bound=reach)[1].T
    return samples[np.where(near < len(samples), near, np.arange(len(samples)))] - samples


def _squared_miss(lags: Floats, steps: Floats) -> Floats:
    """The squared distance to a stretch of hole, from a place at `lags` from its start."""
    along = np.einsum("ijk,ijk->ij", lags, steps) / np.einsum("ijk,ijk->ij", steps, steps).clip(min=1e-300)
    misses = lags - along.clip(0, 1)[:, :, None] * steps
    return np.einsum("ijk,ijk->ij", misses, misses)


def read_classes(given: GivenClasses, messages: Messages) -> list[Limits]:
    """A limit may be text, and a blank one is none."""
    wanted = "each of Classes needs a name, its greatest drill spacing, and its least slope of regression, up to 1."
    try:
        rows: Any = [(name, *limits) for name, limits in given.items()] if isinstance(given, Mapping) else given
        classes = [Limits(str(name).strip(), float(spacing or 0), float(slope or 0)) for name, spacing, slope in rows]
    except (TypeError, ValueError):
        raise InputError(f"{wanted} A limit of 0 is none.") from None
    for each in classes:
        if not (each.name and 0 <= each.spacing < math.inf and 0 <= each.slope <= 1):
            raise InputError(f"{wanted} '{each.name}' has {each.spacing:g} and {each.slope:g}.")
    if len({name_key(name) for name in (UNCLASSIFIED, TOTAL, *(each.name for each in classes))}) < len(classes) + 2:
        raise InputError(f"Classes must have different names, and none can be '{UNCLASSIFIED}' or '{TOTAL}'.")
    for place, each in enumerate(classes):
        for earlier in classes[:place]:
            if (earlier.spacing or math.inf) >= (each.spacing or math.inf) and earlier.slope <= each.slope:
                messages.warn(
                    f"no block can be '{each.name}', since '{earlier.name}' asks no more. Put the best first."
                )
    return classes


def classify(classes: Sequence[Limits], grades: Floats, spacings: Floats, slopes: Floats) -> Texts:
    """The first class whose limits are both met. What has no grade is blank."""
    names = np.array([*(each.name for each in classes), UNCLASSIFIED, ""])
    numbers = np.full(len(grades), len(classes))
    for number, each in reversed(list(enumerate(classes))):
        is_close = (spacings <= each.spacing * (1 + _ROUNDING)) | (each.spacing == 0)
        is_steep = (slopes >= each.slope) | (each.slope == 0)
        numbers[is_close & is_steep] = number
    return names[np.where(np.isnan(grades), -1, numbers)]
