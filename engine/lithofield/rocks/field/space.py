"""Where rock types are kriged: about the data, in spacings of the holes, and perhaps with the beds laid flat."""

from dataclasses import dataclass, replace

import numpy as np

from ...data.logged import Stretches
from ...geostatistics.layering.layering import Layering
from ...selection.splits import longest_axis
from ...support.arrays import Floats, Ints, lengths
from .logs import Logs

# A piece of hole that unfolding stretches this many times more than most has crossed a fault or an unconformity.
_JUMP = 5.0
# Holes are unfolded in pieces of this share of the layering's shortest cell, and at least this share of them all.
_OF_A_CELL = 0.5
_LEAST_PIECE = 1e-5


@dataclass(frozen=True, eq=False)
class Space:
    """`turn` takes offsets from `centre`, as rows, into the space. It keeps the vertical."""

    layering: Layering | None
    centre: Floats
    turn: Floats

    def place(self, points: Floats) -> Floats:
        return ((self.layering.unfold(points) if self.layering else points) - self.centre) @ self.turn

    @property
    def unit(self) -> float:
        """The true length of a unit of the space."""
        return float(1 / self.turn[2, 2])


def placed_logs(stretches: Stretches, types: Ints, layering: Layering | None) -> tuple[Logs, Space]:
    """The space's first axis runs along the data, so that turning them changes nothing."""
    if layering:
        stretches, types = _unfolded(stretches, types, layering)
    holes = np.unique(stretches.hole, return_inverse=True)[1]
    logs = Logs.of(stretches.points, stretches.stops, holes, stretches.depth, types, int(types.max()) + 1)
    centre = logs.middles.mean(axis=0)
    in_plan = (logs.middles - centre) * [1, 1, 0]
    east, north = longest_axis(in_plan)[:2] if in_plan.any() else (1.0, 0.0)
    turn = np.array([[east, -north, 0], [north, east, 0], [0, 0, 1]]) / logs.spacing
    placed = replace(logs, starts=(logs.starts - centre) @ turn, stops=(logs.stops - centre) @ turn)
    return placed, Space(layering, centre, turn)


def _unfolded(stretches: Stretches, types: Ints, layering: Layering) -> tuple[Stretches, Ints]:
    longest = max(_OF_A_CELL * lengths(layering.potential.steps).min(), _LEAST_PIECE * stretches.lengths.sum())
    pieces, owners = stretches.no_longer_than(longest)
    flat = replace(pieces, points=layering.unfold(pieces.points), stops=layering.unfold(pieces.stops))
    strains = flat.lengths / np.where(pieces.lengths > 0, pieces.lengths, np.inf)
    jumps = strains > _JUMP * (np.median(strains[strains > 0]) if strains.any() else 1.0)
    flat = replace(flat, stops=np.where(jumps[:, None], flat.points, flat.stops))
    return flat, types[owners]
