"""The dip that a fault's trace shows by itself, where it swings to and fro with the hills and valleys that it crosses.

A vertical fault may bend too, and any trace wanders. So each dip is judged by how much bending and wandering it leaves
to be explained, and is believed only if that is far less likely to be chance than what a vertical fault leaves.
"""

from itertools import product

import numpy as np
from scipy.special import logsumexp

from ...data.topography import Ground
from ...support.arrays import Floats, lengths, unit_vectors
from ...support.records import spread_subset

# Fewer cannot show a swing, and more than the most add only cost, since neighbours wander together.
_LEAST_VERTICES = 8
_MOST_VERTICES = 40
# The leans that are tried, in degrees from vertical to either side.
_LEANS = np.arange(-82.0, 83.0)
# As shares of the trace's length: the sizes and the lengths of a fault's own bends.
_BENDS = (0.0, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32)
_BEND_LENGTHS = (0.04, 0.08, 0.16, 0.32, 0.64)
# In the same way: how far a drawn line may wander, over what length, and each vertex's own error.
_WANDERS = (0.002, 0.005, 0.012)
_WANDER_LENGTH = 0.06
_JITTER = 0.002
# The ground's slope is taken over this share of the length, to each side.
_STEP = 0.01
# A plane that is nearly parallel to the ground fits any line on it. This is the least difference in their slopes.
_LEAST_CUT = 0.2
# A false dip is far worse than a missed one, so a dip must be this many times as likely as none.
_ODDS = 5000.0
# It must also leave no more than this share of the trace's swing.
_LEFT_OVER = 0.6


def pole_from_relief(vertices: Floats, topography: Ground) -> Floats | None:
    """The upward unit normal of a fault with these vertices, in order. None unless they clearly show a dip."""
    if len(vertices) < _LEAST_VERTICES:
        return None
    along_line = np.r_[0.0, np.cumsum(lengths(np.diff(vertices[:, :2], axis=0)))]
    length = along_line[-1]
    chosen = spread_subset(vertices, _MOST_VERTICES)
    offsets = (vertices[chosen] - vertices[chosen].mean(axis=0)) / length
    strike, across = np.linalg.svd(offsets[:, :2], full_matrices=False)[2]
    slopes = _ground_slopes(vertices[chosen], np.array([strike, across]), _STEP * length, topography)

    # For each lean, a vertex is `misses` from where such a plane would crop out, until the plane is moved and turned.
    runs = np.tan(np.radians(_LEANS))[:, None]
    cuts = np.hypot(runs * slopes[0], 1 + runs * slopes[1]).clip(min=_LEAST_CUT / 100)
    misses = (offsets[:, :2] @ across + runs * offsets[:, 2]) / cuts
    moves = np.stack([1 / cuts, offsets[:, :2] @ strike / cuts], axis=-1)
    likelihoods, shifts = _likelihoods(misses, moves, along_line[chosen] / length)
    likelihoods[np.median(cuts, axis=1) < _LEAST_CUT] = -np.inf

    best, vertical = likelihoods.argmax(), len(_LEANS) // 2
    odds = logsumexp(likelihoods) - np.log(len(_LEANS)) - likelihoods[vertical]
    left_over = misses[best] - moves[best] @ np.linalg.lstsq(moves[best], misses[best], rcond=None)[0]
    if odds < np.log(_ODDS) or left_over.std() > _LEFT_OVER * misses[vertical].std():
        return None
    pole = np.r_[across - shifts[best, 1] * strike, runs[best]]
    return unit_vectors(np.sign(pole[2]) * pole[None, :])[0]


def _ground_slopes(points: Floats, directions: Floats, step: float, topography: Ground) -> Floats:
    """As (directions, points)."""
    steps = np.pad(step * directions, [(0, 0), (0, 1)])
    return np.array([topography(points + each) - topography(points - each) for each in steps]) / (2 * step)


def _likelihoods(misses: Floats, moves: Floats, along: Floats) -> tuple[Floats, Floats]:
    """For each lean: the log likelihood over all kinds of bending and wandering, and the best of its two `moves`."""
    apart = np.abs(along[:, None] - along)
    wandering = (1 + apart / _WANDER_LENGTH) * np.exp(-apart / _WANDER_LENGTH)
    covariances = [
        bend**2 * np.exp(-((apart / reach) ** 2)) + wander**2 * wandering + _JITTER**2 * np.eye(len(along))
        for bend, reach, wander in product(_BENDS, _BEND_LENGTHS, _WANDERS)
    ]
    factors = np.linalg.cholesky(covariances)
    columns = np.concatenate([moves, misses[:, :, None]], axis=-1)
    # From here on the axes are: kind of bending, lean, vertex, column.
    whitened = np.linalg.inv(factors)[:, None] @ columns
    products = whitened.swapaxes(-1, -2) @ whitened
    shifts = np.linalg.solve(products[..., :2, :2], products[..., :2, 2:])[..., 0]
    squares = products[..., 2, 2] - (shifts * products[..., :2, 2]).sum(axis=-1)
    sizes = np.log(np.diagonal(factors, axis1=1, axis2=2)).sum(axis=1)[:, None]
    # The plane's place is free, and that freedom must not favour the leans at which it moves the outcrop least.
    freedom = np.linalg.slogdet(products[..., :2, :2])[1] - np.linalg.slogdet(moves.swapaxes(1, 2) @ moves)[1]
    each = -sizes - (squares + freedom) / 2
    return logsumexp(each, axis=0), shifts[each.argmax(axis=0), np.arange(len(misses))]
