"""Following hinge lines: kriging in a space that is stretched across them.

A guide u is zero on a hinge's axial surface and measures distance from it. In the coordinates
(x, y, z, k u), two points on the same limb are near even where the fold bends between them.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.distance import cdist

from ...covariance.ellipsoid import Ellipsoid, axes_from_angles
from ...covariance.stationary import Stationary
from ...covariance.stationary_loops import Rows
from ...data.structural import FoldAxes
from ...solver.expansion import Expansion
from ...solver.functionals import Functionals
from ...solver.polynomial import Polynomial
from ...solver.system import System
from ...support.arrays import Floats, Ints, dot_rows, lengths, unit_vectors
from ...support.errors import InputError

# Each hinge line is redrawn smoothly through its vertices with this many points, whatever it had.
_POINTS_ON_A_LINE = 24


def extrusion_direction(dip: float, dip_direction: float) -> Floats:
    """The line up the dip of the axial plane."""
    return axes_from_angles(dip_direction + 180, dip, 0.0)[0]


def smooth_lines(axes: FoldAxes) -> FoldAxes:
    """The same axes, with each line resampled evenly along a spline through its vertices."""
    parts = [axes.take(axes.line < 0)]
    for number in np.unique(axes.line[axes.line >= 0]):
        line = axes.take(axes.line == number)
        size = np.ptp(line.points, axis=0).max()
        steps = lengths(np.diff(line.points, axis=0))
        along = np.r_[0.0, np.cumsum(steps)]
        if size == 0:
            raise InputError(f"{line.rows_at()}: a hinge line needs at least two distinct points.")
        # Vertices much closer than the new points add only their rounding errors.
        kept = np.unique(np.round(along / along[-1] * 4 * _POINTS_ON_A_LINE), return_index=True)[1]
        kept[-1] = len(line) - 1
        path = line.points[kept] - line.points[0]
        closed = len(path) > 3 and np.abs(path[-1]).max() <= 1e-6 * size
        path[-1] *= not closed
        spline = CubicSpline(along[kept], path, bc_type="periodic" if closed else "not-a-knot")
        count = int(np.clip(_POINTS_ON_A_LINE * along[-1] / size / 1.5, _POINTS_ON_A_LINE, 4 * _POINTS_ON_A_LINE))
        at = np.linspace(0, along[-1], count, endpoint=not closed)
        nearest = line.take(np.abs(at[:, None] - along).argmin(axis=1))
        parts.append(
            replace(nearest, points=spline(at) + line.points[0], vectors=spline(at, 1), has_plunge=np.array(True))
        )
    return FoldAxes.join(parts)


def across_hinges(axes: FoldAxes, extrusion: Floats) -> Floats:
    """The unit pole of the axial surface at each axis."""
    poles = np.cross(unit_vectors(axes.vectors), extrusion)
    axes.refuse(lengths(poles) < 0.05, "the hinge runs down the dip of the axial plane. Change Axial Plane.")
    return unit_vectors(poles)


@dataclass(frozen=True, eq=False)
class Guide:
    """A function of position that is constant along `extrusion`."""

    expansion: Expansion
    origin: Floats
    extrusion: Floats

    def _flatten(self, vectors: Floats) -> Floats:
        return vectors - np.einsum("ij,j->i", vectors, self.extrusion)[:, None] * self.extrusion

    def values(self, points: Floats) -> Floats:
        return self.expansion.values(self._flatten(points - self.origin))

    def apply(self, rows: Functionals) -> Floats:
        flat = map(self._flatten, (rows.first, rows.second))
        return self.expansion.apply(Functionals(self._flatten(rows.points - self.origin), rows.value, *flat))


def _fit_guide(sites: Floats, poles: Floats, levels: Ints, diameter: float) -> Expansion:
    """A smooth function of sites on a plane with unit gradients `poles`, and constant along each line."""
    plane = np.linalg.svd(np.vstack([poles, sites / diameter]))[2][:2]
    plane = plane if np.linalg.matrix_rank(np.vstack([poles, sites / diameter]), 1e-9) > 1 else plane[:1]
    rows = Functionals.join([Functionals.values(sites), Functionals.gradients(sites, plane)])
    covariance = Stationary("matern", Ellipsoid((diameter,) * 3), np.zeros(3))
    polynomial = Polynomial(np.zeros(3), plane / diameter)
    constants = np.zeros((len(rows), levels.max() + 1))
    constants[np.arange(len(sites)), levels] = 1.0
    system = System(lambda: covariance.matrix(rows), np.hstack([polynomial.apply(rows), constants]), least=1e-9)
    weights, coefficients = system.solve(np.r_[np.zeros(len(sites)), (poles @ plane.T).ravel()])
    return Expansion(covariance, rows, weights, (polynomial,), coefficients[: len(plane)], 0.0)


def fit_guides(hinges: FoldAxes, extrusion: Floats, origin: Floats, diameter: float) -> tuple[Guide, ...]:
    """Lines that run beside one another share a guide. A line that crosses them starts another."""
    offsets = hinges.points - origin
    sites = offsets - np.outer(offsets @ extrusion, extrusion)
    poles = across_hinges(hinges, extrusion)
    lines = [np.flatnonzero(hinges.line == number) for number in np.unique(hinges.line)]
    guides = []
    while lines:
        members = [lines.pop(0)]
        apart = []
        while lines:
            held = np.concatenate(members)
            line = lines.pop(int(np.argmin([cdist(sites[each], sites[held]).min() for each in lines])))
            distances = cdist(sites[line], sites[held])
            agreement = dot_rows(poles[line], poles[held[distances.argmin(axis=1)]])
            nearness = 1 / (distances.min(axis=1) + 1e-3 * diameter) ** 2
            mean = float(agreement @ nearness / nearness.sum())
            if abs(mean) < 0.7 or distances.min() < 0.5 * lengths(np.diff(sites[line], axis=0)).max():
                apart.append(line)
            else:
                poles[line] *= np.sign(mean)
                members.append(line)
        held = np.concatenate(members)
        levels = np.repeat(np.arange(len(members)), list(map(len, members)))
        guides.append(Guide(_fit_guide(sites[held], poles[held], levels, diameter), origin, extrusion))
        lines = apart
    return tuple(guides)


@dataclass(frozen=True, eq=False)
class Guided(Stationary):
    """A stationary covariance with one more coordinate for each guide, scaled by `rate`."""

    guides: tuple[Guide, ...]
    rate: float

    def coordinates(self, points: Floats) -> Floats:
        return np.vstack([super().coordinates(points), *(self.rate * guide.values(points) for guide in self.guides)])

    def mapped(self, rows: Functionals) -> Rows:
        points, value, first, second = super().mapped(rows)
        more_first, more_second = np.zeros((2, len(self.guides), len(rows)))
        for index, guide in enumerate(self.guides if rows.order else ()):
            # By the chain rule, a second derivative also reads the slope across the guide, times its curvature.
            more_first[index] = guide.apply(replace(rows, value=0 * rows.value))
            more_second[index] = guide.apply(Functionals.slopes(rows.points, rows.second))
        return points, value, np.vstack([first, self.rate * more_first]), np.vstack([second, self.rate * more_second])
