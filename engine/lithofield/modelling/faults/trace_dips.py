"""How a mapped fault goes down from its trace: as its line says, as measured, as the relief shows, or vertically.

A dip that is written on a line comes as one attitude, repeated at its vertices. It gives the angle and the side all
along the line, but its direction is only rough, so the strike is taken from the trace.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...data.structural import Orientations, StructuralData, Tangents
from ...data.topography import Ground, on_the_ground
from ...fields.inference.styles import stretched
from ...fields.potential.options import PotentialOptions
from ...fields.potential.preparing import Facing, FitContext
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Ints, dot_rows, lengths, unit_vectors
from .notes import FaultNotes
from .relief import pole_from_relief
from .traces import Trace, down_dip, eastward

_UP = np.array([0.0, 0.0, 1.0])
# Where dips differ, the range down the dip is this many times the other, so that each holds at depth.
_STRETCH = 30.0
# A line's dip is set at this many stations, each with the strike of this share of the trace to either side.
_STATIONS = 41
_REACH = 0.12
# If one direction down the fault keeps the dip to within this many degrees everywhere, it serves for all.
_NEAR_ENOUGH = 1.5
# A line's dip direction may be this many degrees from square to its trace, and as many more as its error.
_ROUGHLY = 30.0
# The relief denies a dip if the fault would have to be this many times as crooked as its trace, and by this share of
# its length.
_MORE_CROOKED = 2.5
_CROOKED = 0.02


@dataclass(frozen=True, eq=False)
class Descent:
    """`down` is the fault's usual direction down its dip. It is zero if the fault is level.

    `measured` dips and `tangents` say where it differs from that. `faces` are the dips that give its positive side.
    """

    down: Floats
    faces: Orientations
    measured: Orientations
    tangents: Tangents

    def applied(self, trace: Trace, data: StructuralData, context: FitContext) -> tuple[StructuralData, FitContext]:
        """The data and the context with which the fault keeps the shape of its trace at every depth."""
        frame = context.frame
        data = replace(data, orientations=self.measured).with_tangents(self.tangents)
        down = -_UP if frame.is_map else self.down
        if not down.any():
            return data, context
        is_straight_down = np.abs(unit_vectors(self.measured.vectors) @ down).max(initial=0) < 1e-9
        if frame.is_map or (is_straight_down and len(self.tangents) == 0):
            frame = frame.along(down, trace.vertices)
        elif isinstance(context.options, PotentialOptions):
            ellipsoid = stretched(frame.diameter, down[None, :], _STRETCH)
            options = replace(context.options, ranges=ellipsoid.ranges, angles=ellipsoid.angles)
            context = replace(context, options=options)
        # Weak slopes across the trace keep the field from going flat between its many picks.
        facing = Facing(Functionals.slopes(frame.place(trace.vertices), self._across(trace, down)))
        return data, replace(context, frame=frame, facing=facing)

    def _across(self, trace: Trace, down: Floats) -> Floats:
        across = unit_vectors(np.cross(trace.directions, down))
        if len(self.faces) == 0:
            return across * eastward(across.mean(axis=0))
        nearest = cKDTree(trace.vertices).query(self.faces.points)[1]
        return across * (1 if dot_rows(across[nearest], unit_vectors(self.faces.vectors)).sum() >= 0 else -1)


def descent_of(
    name: str, trace: Trace, data: StructuralData, frame: Frame, topography: Ground | None, notes: FaultNotes
) -> Descent:
    dips, none = data.orientations, Tangents.join([])
    is_written = _are_written_on_line(data, frame)
    if is_written.any():
        return _as_written(name, trace, dips.take(is_written), dips.take(~is_written), frame, notes)
    if len(dips):
        return Descent(down_dip(dips.vectors), dips, dips, none)
    if frame.is_map:
        return Descent(-_UP, dips, dips, none)
    pole = None
    if topography is not None and on_the_ground(trace.vertices, topography, frame).all():
        pole = pole_from_relief(trace.vertices, topography)
    if pole is None:
        notes.vertical.append(name)
        return Descent(-_UP, dips, dips, none)
    notes.from_relief[name] = pole
    return Descent(down_dip(pole[None, :]), dips, dips, none)


def _are_written_on_line(data: StructuralData, frame: Frame) -> Bools:
    """The dips that lie on picks and repeat one another. A level plane has no strike to correct."""
    poles = unit_vectors(data.orientations.vectors)
    if len(poles) < 2:
        return np.zeros(len(poles), dtype=bool)
    is_on_pick = cKDTree(data.contacts.points).query(data.orientations.points)[0] < frame.slack
    is_repeated = cKDTree(poles).query(poles, k=2)[0][:, 1] < 1e-9
    is_written = is_on_pick & is_repeated & poles[:, :2].any(axis=1)
    return is_written & (is_written.sum() > 1)


def _as_written(
    name: str, trace: Trace, written: Orientations, measured: Orientations, frame: Frame, notes: FaultNotes
) -> Descent:
    vertices = trace.vertices
    poles = unit_vectors(written.vectors)[cKDTree(written.points).query(vertices)[1]]
    # How far the fault moves toward `stated` for each unit of depth.
    runs = poles[:, 2] / lengths(poles[:, :2])
    stated = unit_vectors((poles * [1, 1, 0]).mean(axis=0, keepdims=True))[0]
    toward = _square_to(vertices, float(runs.mean()), stated)
    # This is where the fault would crop out on level ground.
    levelled = (vertices + np.outer(runs * (vertices[:, 2] - vertices[:, 2].mean()), toward)) * [1, 1, 0]

    if toward @ stated < np.cos(np.radians(_ROUGHLY + np.nan_to_num(written.error).max())):
        notes.not_square.append(name)
    elif _width(levelled) > max(_MORE_CROOKED * _width(vertices), _CROOKED * np.linalg.norm(np.ptp(vertices, axis=0))):
        notes.denied_by_relief.append(name)

    down = unit_vectors((runs.mean() * toward - _UP)[None, :])[0]
    stations, sides = _sides_along(levelled, toward)
    misses = np.degrees(np.arctan(runs.mean() * sides @ toward) - np.arctan(runs[stations]))
    if frame.is_map or (np.abs(misses).max() < _NEAR_ENOUGH and len(measured) == 0):
        return Descent(down, written, measured, Tangents.join([]))
    nearest = written.take(cKDTree(written.points).query(vertices[stations])[1])
    downs = runs[stations, None] * sides - _UP
    tangents = Tangents(vertices[stations], downs, surface=nearest.surface, source=nearest.source, row=nearest.row)
    if len(measured):
        # A dip that was measured at a place is the better one there.
        reach = _REACH * np.linalg.norm(np.ptp(vertices, axis=0))
        tangents = tangents.take(cKDTree(measured.points).query(tangents.points)[0] > reach)
    return Descent(down, written, measured, tangents)


def _square_to(vertices: Floats, run: float, stated: Floats) -> Floats:
    """The level direction, on the stated side, of the plane with this dip that passes nearest to the vertices."""
    offsets = vertices - vertices.mean(axis=0)

    def turned(angle: float) -> Floats:
        return np.cos(angle) * stated + np.sin(angle) * np.cross(_UP, stated)

    def misfit(angle: float) -> float:
        return float(np.mean((offsets @ turned(angle) + run * offsets[:, 2]) ** 2))

    angles, step = np.linspace(-np.pi / 2, np.pi / 2, 37, retstep=True)
    rough = min(angles, key=misfit)
    bounds = max(rough - step, angles[0]), min(rough + step, angles[-1])
    return turned(minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": 1e-9}).x)


def _width(points: Floats) -> float:
    """How far a line on the map usually is from straight."""
    spreads = np.linalg.svd(points[:, :2] - points[:, :2].mean(axis=0), compute_uv=False)
    return float(spreads[-1] / np.sqrt(len(points)))


def _sides_along(line: Floats, toward: Floats) -> tuple[Ints, Floats]:
    """Some vertices of a level line, and the direction square to it at each, on the side that it dips `toward`."""
    along = np.r_[0.0, np.cumsum(lengths(np.diff(line, axis=0)))]
    shares = along / along[-1]
    stations = np.unique(np.abs(shares - np.linspace(0, 1, _STATIONS)[:, None]).argmin(axis=1))
    behind, ahead = (
        np.column_stack([np.interp(shares[stations] + reach, shares, axis) for axis in line.T])
        for reach in (-_REACH, _REACH)
    )
    sides = unit_vectors(np.cross(ahead - behind, _UP))
    return stations, sides * (1 if (sides @ toward).sum() >= 0 else -1)
