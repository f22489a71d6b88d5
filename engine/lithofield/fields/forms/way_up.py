"""Which way each dip faces, where that was not recorded.

A foliation has no way up, and is written down facing the sky. On the overturned limb of a fold that is the opposite
of the way that the same layers face on the other limb. The likeliest field has them all face one way.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial.distance import cdist

from ...covariance.ellipsoid import Ellipsoid
from ...covariance.stationary import Stationary
from ...data.structural import Orientations
from ...geometry.fabric import Fabric
from ...support.arrays import Bools, Floats, unit_vectors
from .learning import Learner
from .likelihood import DipLikelihood

# In deviance: the price of turning any dips over, and of each one, which is odds of about 20 to 1 and 2 to 1.
_PRICE_OF_TURNING = 6.0
_PRICE_OF_A_DIP = 1.5
# Signs are first judged with a round covariance as wide as the data, and this much scatter.
_FIRST_SCATTER = 0.2
# Every 5 degrees round the girdle.
_DIRECTIONS_TRIED = 36
_MOST_POLISHED = 6
_MOST_ROUNDS = 3


def are_upside_down(learner: Learner, shape: str) -> Bools:
    """The dips to turn over. They are the fewer, and none unless that makes the dips clearly likelier."""
    frame, count = learner.frame, len(learner.dips)
    plain = Stationary(shape, Ellipsoid((frame.diameter,) * 3), frame.centre)
    guesses = _guesses(learner.dips)
    best: Floats = np.ones(count)
    signs = _likeliest_signs(learner.likelihood(plain, _FIRST_SCATTER), [best, *guesses])
    if (signs > 0).all():
        return signs < 0

    least = learner.learn(plain, with_ellipsoid=True).deviance
    for _ in range(_MOST_ROUNDS):
        turned = replace(learner, dips=replace(learner.dips, vectors=learner.dips.vectors * signs[:, None]))
        learned = turned.learn(plain, with_ellipsoid=True)
        if learned.deviance + _price(signs) < least:
            best, least = signs, learned.deviance + _price(signs)
        better = _likeliest_signs(learner.likelihood(learned.covariance, learned.scatter), [signs, *guesses])
        if np.array_equal(better, signs) or (better > 0).all():
            break
        signs = better
    return best < 0


def _price(signs: Floats) -> float:
    """Dips with signs at random cost no more than a few more that are turned."""
    count = int((signs < 0).sum())
    return _PRICE_OF_TURNING * (count > 0) + _PRICE_OF_A_DIP * np.sqrt(count)


def _guesses(dips: Orientations) -> list[Floats]:
    """The normals of a fold all lean to one side of some plane through its axis. Those of a closed shape do not."""
    normals = unit_vectors(dips.vectors)
    first, second, _ = Fabric.of(normals).eigenvectors
    angles = np.pi * np.arange(_DIRECTIONS_TRIED) / _DIRECTIONS_TRIED
    sides = [normals @ (np.cos(angle) * first + np.sin(angle) * second) for angle in angles]
    return [*(np.where(side < 0, -1.0, 1.0) for side in sides), _passed_along(dips.points, normals)]


def _passed_along(points: Floats, normals: Floats) -> Floats:
    """Each dip faces as its neighbour does, along the tree of the nearest and most parallel."""
    cosines = normals @ normals.T
    apart = cdist(points, points)
    tree = minimum_spanning_tree(apart / max(apart.max(), 1e-300) * (1.1 - np.abs(cosines)))
    order, parents = breadth_first_order(tree, 0, directed=False)
    signs = np.ones(len(points))
    for dip in order[1:]:
        signs[dip] = signs[parents[dip]] * (-1 if cosines[dip, parents[dip]] < 0 else 1)
    return signs


def _likeliest_signs(likelihood: DipLikelihood, guesses: list[Floats]) -> Floats:
    """The best of some guesses, and of the smoothest fields that lie along all the planes, each improved dip by dip."""
    precision = likelihood.precision
    smoothest = np.linalg.eigh(precision)[1][:, :2].T
    starts = np.unique([_mostly_positive(signs) for signs in (*guesses, *np.where(smoothest < 0, -1.0, 1.0))], axis=0)
    roughness = np.einsum("ij,ij->i", starts @ precision, starts)
    polished = [_polished(likelihood, signs) for signs in starts[np.argsort(roughness)[:_MOST_POLISHED]]]
    return _mostly_positive(np.sign(min(polished, key=likelihood.deviance)))


def _polished(likelihood: DipLikelihood, signs: Floats) -> Floats:
    """Signed lengths, after each dip that faces against what the others predict has been turned over."""
    precision = likelihood.precision
    while True:
        lengths = likelihood.likeliest_lengths(signs)
        before = signs
        for dip in range(len(lengths)):
            opposition = precision[dip] @ lengths - precision[dip, dip] * lengths[dip]
            lengths[dip] *= -1 if opposition * lengths[dip] > 0 else 1
        signs = np.sign(lengths)
        if np.array_equal(signs, before):
            return lengths


def _mostly_positive(signs: Floats) -> Floats:
    return signs if (signs.sum(), signs[0]) > (0, 0) else -signs
