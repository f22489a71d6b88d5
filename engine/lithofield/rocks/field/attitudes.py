"""Attitudes of the bodies to start a search from. Each is a rotation whose last column is across the bodies."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.transform import Rotation

from ...selection.splits import middles_of
from ...support.arrays import Floats
from ...support.work import in_threads
from .logs import Logs

# An attitude and a flattening.
Start = tuple[Floats, float]

# These are about 25 degrees apart. Each is tried on bodies so blunt that it need not be any closer.
_ATTITUDES = 32
BLUNT = 1.2
# Between parallel holes, blunt bodies of quite different dips look alike. So this many are followed up.
_FOLLOWED_UP = 3
# The flattening of each later round, and the degrees by which it tilts the best so far.
_CLOSING_IN = ((1.6, 11.0), (2.0, 6.0), (2.4, 3.0))
# A sheet is twenty times as wide as thick.
_SHEET = 3.0


def best_start(logs: Logs, deviance: Callable[[Start], float]) -> tuple[Start, float]:
    """With its deviance. Blunt bodies are tried at every attitude, and then flatter ones ever nearer the best."""

    def ranked(starts: list[Start]) -> list[tuple[Start, float]]:
        # In a tie the first leads, whatever the rounding.
        return sorted(zip(starts, np.round(in_threads(deviance, starts), 6).tolist()), key=lambda each: each[1])

    def closed_in(best: tuple[Start, float]) -> tuple[Start, float]:
        for flattening, degrees in _CLOSING_IN:
            around = best[0][0] @ _tilts(np.radians([0, *[degrees] * 6]), np.arange(7) * np.pi / 3)
            best = min(best, ranked([(each, flattening) for each in around])[0], key=lambda each: each[1])
        return best

    index = np.arange(_ATTITUDES)
    spread = _tilts(np.arccos(1 - index / _ATTITUDES), np.pi * (3 - np.sqrt(5)) * index)
    found = list(map(closed_in, ranked([(each, BLUNT) for each in spread])[:_FOLLOWED_UP]))
    # The attitudes above are too far apart to meet a thin sheet.
    of_sheets = ranked([(each, _SHEET) for each in _planes_of_intercepts(logs)])
    return min([*of_sheets, *found], key=lambda each: each[1])


def _planes_of_intercepts(logs: Logs) -> list[Floats]:
    """Through the middles of all the runs of the rarer types, and through the first and the last of each hole."""
    is_rare = logs.types != logs.proportions.argmax()
    runs = np.cumsum(logs.begins_a_run)[is_rare]
    first, run = np.unique(runs, return_index=True, return_inverse=True)[1:]
    middles, holes = middles_of((logs.starts + logs.stops)[is_rare] / 2, run), logs.holes[is_rare][first]
    changes = np.diff(holes) != 0
    groups = [middles]
    if not changes.all():
        groups += [middles[np.r_[True, changes]], middles[np.r_[changes, True]]]
    planes = []
    for points in groups:
        offsets = points - points.mean(axis=0)
        east, north, up = np.linalg.eigh(offsets.T @ offsets)[1][:, 0]
        sign = np.copysign(1, up)
        planes.append(_tilts(np.arccos([min(abs(up), 1.0)]), np.arctan2([sign * east], [-sign * north]))[0])
    return planes


def _tilts(angles: Floats, azimuths: Floats) -> Floats:
    """Rotations about level axes."""
    axes = np.column_stack([np.cos(azimuths), np.sin(azimuths), np.zeros(len(angles))])
    return Rotation.from_rotvec(angles[:, None] * axes).as_matrix()
