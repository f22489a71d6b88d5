"""What the data on an intrusion's margin show by themselves: its proportions, its inside, and whether it closes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...covariance.ellipsoid import Ellipsoid
from ...covariance.stationary import Stationary
from ...data.frame import Frame
from ...data.structural import Orientations
from ...fields.potential.sides import agreeing_signs, least_energy_signs
from ...solver.functionals import Functionals
from ...solver.polynomial import Bowl
from ...solver.system import System
from ...support.arrays import Floats, Ints, dot_rows, lengths, unit_vectors
from ...support.messages import Messages
from ...support.records import spread_subset

# A body is taken as equant unless it is this many times longer than thick, and has enough picks to show that.
_LEAST_ELONGATION = 2.0
_MOST_ELONGATION = 100.0
# With fewer for each axis, any scatter of picks looks elongated.
_PICKS_FOR_AN_AXIS = 3
# Picks that are among this many nearest to one another belong to one body.
_NEIGHBOURS = 5
# Neighbours give a normal if they are at most this share as thick as they are wide, at most of the picks.
_THIN = 0.3
_SHARE_THAT_IS_THIN = 0.75
# The scatter of the picks' radii, as a share of their mean, on an ellipsoid and on a body roughly like one.
_ROUND = 0.2
_ROUGHLY_ROUND = 0.3
# The share of the variance across a body that the neighbours on one smooth sheet would not leave unexplained.
_ROUGH = 0.6
# A margin is open if the mean of its unit normals is longer than this. A half circle has 0.64.
OPEN = 0.5
# A ring of few picks may be a trace on the ground if it is at most this share as high as it is long.
_LOW = 0.3

# Single normals are turned only if that leaves the field at most this share of its roughness.
_DECISIVE = 0.5
# Picks and normals are allowed this share of their variance as noise.
_NOISE = 1e-4
_MOST_PICKS = 300
# A limit on the work, as the most picks are.
_MOST_NORMALS = 300
# The side of an open margin is taken from other data only if this share of them agree.
_AGREED = 0.9


@dataclass(frozen=True, eq=False)
class Margin:
    """`points` are distinct."""

    points: Floats
    frame: Frame

    @cached_property
    def _bodies(self) -> Ints:
        """A number for each pick."""
        nearest = _nearest(self.frame.place(self.points), _NEIGHBOURS)
        own = np.repeat(nearest[:, 0], nearest.shape[1])
        return connected_components(csr_matrix((np.ones(nearest.size), (own, nearest.ravel()))), directed=False)[1]

    @cached_property
    def _from_centres(self) -> Floats:
        centres = np.array([self.points[self._bodies == body].mean(axis=0) for body in range(self._bodies.max() + 1)])
        return self.points - centres[self._bodies]

    @cached_property
    def spread(self) -> Floats:
        """The covariance of the picks about the centres of their bodies."""
        return self._from_centres.T @ self._from_centres / len(self.points)

    @cached_property
    def is_outline(self) -> bool:
        """Whether the picks run along lines on the map that plunge under 45 degrees. A flat body's fill an area."""
        if self.frame.across is not None or len(self.points) < 3:
            return False
        apart, nearest = cKDTree(self.points[:, :2]).query(self.points[:, :2], k=[2, 3])
        if np.median(np.abs(self.points[nearest, 2] - self.points[:, 2:]) - apart) >= 0:
            return False
        on_map = self._from_centres[:, :2]
        variances, directions = np.linalg.eigh(on_map.T @ on_map / len(on_map))
        radii = lengths(on_map @ directions / np.sqrt(variances.clip(min=1e-12 * variances[1])))
        is_ring = radii.std() < _ROUND * radii.mean() and self.spread[2, 2] < _LOW**2 * variances[1]
        return bool(is_ring) or _local_normals(self.points[:, :2]) is not None

    @cached_property
    def _seen_axes(self) -> Floats:
        """Unit rows that span the space in which the picks enclose something."""
        return np.eye(3)[:2] if self.is_outline else self.frame.axes

    @cached_property
    def _elongation(self) -> tuple[Floats, Floats]:
        """The body's length along each of its own axes, as a multiple of the least, and those axes as unit rows."""
        axes = self._seen_axes
        variances, directions = np.linalg.eigh(axes @ self.spread @ axes.T)
        ratios = np.sqrt(variances.clip(min=variances[-1] / _MOST_ELONGATION**2 + 1e-300))
        ratios /= ratios[0]
        if len(self.points) < _PICKS_FOR_AN_AXIS * len(axes) or ratios[-1] < _LEAST_ELONGATION:
            return np.ones(len(axes)), axes
        return ratios, directions.T @ axes

    @property
    def rounding(self) -> Floats:
        """Rows that give the coordinates in which the body is about round. Lengths across it stay the same.

        An outline has two, since nothing shows how deep it goes.
        """
        ratios, axes = self._elongation
        return axes / ratios[:, None]

    @cached_property
    def bowl(self) -> Bowl:
        return Bowl.around(self.points, self.rounding)

    @cached_property
    def traced_normals(self) -> Floats | None:
        """Unit normals that each pick's neighbours give, toward the concave side. None if the picks are too sparse."""
        # An open margin is flat too, and making it round would only crumple it.
        for axes in [self.rounding] if self._is_hollow else [self._seen_axes, self.rounding]:
            local = _local_normals(self.points @ axes.T)
            if local is not None:
                return unit_vectors(self._facing_in(local, axes) @ axes)
        return None

    @property
    def _is_hollow(self) -> bool:
        """Whether the picks lie about an ellipsoid. Across a flat one, neighbours are as often on opposite faces."""
        variances, directions = np.linalg.eigh(self._seen_axes @ self.spread @ self._seen_axes.T)
        if variances[0] < variances[-1] / _MOST_ELONGATION**2 or len(self.points) <= _NEIGHBOURS:
            return False
        whitened = self._from_centres @ self._seen_axes.T @ directions / np.sqrt(variances)
        radii = lengths(whitened)
        across = whitened[:, 0]
        roughness = np.var(across - across[_nearest(whitened[:, 1:], 2)[:, 1:]].mean(axis=1))
        return bool(radii.std() < (_ROUGHLY_ROUND if roughness > _ROUGH else _ROUND) * radii.mean())

    def _facing_in(self, normals: Floats, axes: Floats) -> Floats:
        offsets = self._from_centres @ axes.T
        for body in range(self._bodies.max() + 1):
            own = self._bodies == body
            agreeing = normals[own] * agreeing_signs(offsets[own], normals[own])[:, None]
            # Over a closed surface, inward normals point toward the centre on the whole, even if it is concave.
            normals[own] = -agreeing if dot_rows(agreeing, offsets[own]).sum() > 0 else agreeing
        return normals

    @cached_property
    def inward(self) -> Floats:
        """A unit normal for each pick: the traced one, or else that of the ellipsoid which fits the picks best."""
        if self.traced_normals is not None:
            return self.traced_normals
        return -unit_vectors(self.bowl.apply(Functionals.gradients(self.points, np.eye(3))).reshape(-1, 3))


def _nearest(points: Floats, count: int) -> Ints:
    """Each point's own index, then those of its nearest neighbours."""
    return cKDTree(points).query(points, k=list(range(1, min(count + 1, len(points)) + 1)))[1]


def _local_normals(points: Floats) -> Floats | None:
    """For points along curves in 2D, or on surfaces in 3D."""
    count = 2 if points.shape[1] == 2 else 7
    if len(points) <= 2 * count:
        return None
    near = points[_nearest(points, count)]
    near -= near.mean(axis=1, keepdims=True)
    variances, directions = np.linalg.eigh(near.transpose(0, 2, 1) @ near)
    # Neighbours that lie along one line fix no normal in 3D.
    is_thin = (variances[:, 0] < _THIN**2 * variances[:, 1]) & (variances[:, 1] > 0.01 * variances[:, -1])
    return directions[:, :, 0] if is_thin.mean() >= _SHARE_THAT_IS_THIN else None


def face_inward(dips: Orientations, margin: Margin, is_closed: bool, messages: Messages) -> Orientations:
    """The dips, with those turned that clearly face against the others. Round a closed body, all may face out."""
    if len(dips) == 0:
        return dips
    some = spread_subset(dips.points, _MOST_NORMALS)
    signs = np.ones(len(dips))
    signs[some] = _signs(dips.take(some), margin, is_closed)
    nearest = some[cKDTree(dips.points[some]).query(dips.points)[1]]
    signs = signs[nearest] * np.where(dot_rows(dips.vectors, dips.vectors[nearest]) < 0, -1, 1)
    return turned(dips, signs, messages)


def turned(dips: Orientations, signs: Floats, messages: Messages) -> Orientations:
    if (signs < 0).any():
        messages.note(dips.rows_at(signs < 0), ": turned to face into the intrusion.")
    return replace(dips, vectors=dips.vectors * signs[:, None])


def _signs(dips: Orientations, margin: Margin, is_closed: bool) -> Floats:
    axes = margin.rounding if is_closed else margin.frame.axes
    size = len(axes)

    def rounded(points: Floats) -> Floats:
        return np.pad((points - margin.frame.centre) @ axes.T, ((0, 0), (0, 3 - size)))

    picks, sites = rounded(margin.points[spread_subset(margin.points, _MOST_PICKS)]), rounded(dips.points)
    normals = unit_vectors(dips.vectors @ np.linalg.pinv(axes))
    rows = Functionals.join([Functionals.values(picks), Functionals.gradients(sites, np.eye(3)[:size])])
    diameter = 2 * lengths(rows.points - rows.points.mean(axis=0)).max() or 1.0
    matrix = Stationary("cubic", Ellipsoid((diameter,) * 3), np.zeros(3)).matrix(rows)
    system = System(matrix.copy, rows.value[:, None], _NOISE * matrix.diagonal())

    # A column of values for each dip alone.
    values = np.zeros((len(rows), len(dips)))
    values[len(picks) + np.arange(normals.size), np.repeat(np.arange(len(dips)), size)] = normals.ravel()
    whitened = system.whiten(values)
    energy = whitened.T @ whitened

    given = np.ones(len(dips))
    guessed = margin.inward[cKDTree(margin.points).query(dips.points)[1]]
    starts = [given, np.where(dot_rows(guessed, dips.vectors) < 0, -1.0, 1.0)]
    signs, least = least_energy_signs(energy, starts)
    if least > _DECISIVE * energy.sum():
        signs = given
    if not is_closed:
        return signs if signs.sum() >= 0 else -signs
    # Far from the data the field returns to its mean, which must be outside the body.
    return -signs if system.solve(values @ signs)[1][0] > 0 else signs


def side_by_other_data(points: Floats, normals: Floats, inside: Floats, outside: Floats) -> int:
    """1 if an open margin's normals face the rock known to be inside it, -1 if they face away, and 0 if unclear."""
    tree = cKDTree(points)

    def sides(others: Floats) -> Floats:
        nearest = tree.query(others)[1]
        return np.sign(dot_rows(others - points[nearest], normals[nearest]))

    votes = sides(inside) if len(inside) else -sides(outside)
    return int(np.sign(votes.sum())) if len(votes) and abs(votes.mean()) >= 2 * _AGREED - 1 else 0
