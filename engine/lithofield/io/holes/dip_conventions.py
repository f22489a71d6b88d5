"""How a survey measures its dips: from the vertical or from the level, and which sign is down."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...data.topography import Topography
from ...drilling.holes import Collars
from ...support.arrays import Bools, Floats, Ints
from ...support.messages import Messages
from ..text.headers import simplified

# From the surface no hole goes up. If more than this share do, they start underground, where either way is possible.
_MANY_GO_UP = 0.1
# A hole that starts within this many degrees of level says nothing of which way is down.
_LEVEL = 10.0
# Fewer holes than this may all have the same sign by chance.
_ENOUGH_TO_AGREE = 5
# The collars of one fan are within this share of the usual hole's length of one another.
_SAME_SITE = 0.05
# A fan sweeps through the level, with no more degrees than this between two holes. A mistyped sign leaves a wider gap.
_WIDEST_STEP = 60.0


@dataclass(frozen=True, eq=False)
class Readings:
    """The dips of one column, each with its hole, or -1, and its depth along that."""

    dips: Floats
    holes: Ints
    depths: Floats
    header: str
    source: str


@dataclass(frozen=True, eq=False)
class _Starts:
    """Each surveyed hole's first dip, its collar, and its length, which is 0 if it is not known."""

    dips: Floats
    points: Floats
    lengths: Floats

    @classmethod
    def of(cls, readings: Readings, collars: Collars) -> "_Starts":
        rows = np.flatnonzero(~np.isnan(readings.dips) & (readings.holes >= 0))
        rows = rows[np.lexsort((readings.depths[rows], readings.holes[rows]))]
        holes, first = np.unique(readings.holes[rows], return_index=True)
        lengths = np.nan_to_num(collars.depths)
        np.fmax.at(lengths, readings.holes[rows], readings.depths[rows])
        return cls(readings.dips[rows[first]], collars.points[holes], lengths[holes])

    def in_fans(self) -> Bools:
        """Holes that share a site with others, from which some go a little up and some a little down."""
        sites = cKDTree(self.points).query_ball_point(self.points, _SAME_SITE * np.median(self.lengths))
        dips = (self.dips[site] for site in sites)
        steps = (own[own > 0].min(initial=np.inf) - own[own < 0].max(initial=-np.inf) for own in dips)
        return np.fromiter(steps, float) <= _WIDEST_STEP

    def cannot_go_up(self, ground: Topography) -> Bools:
        """Over half of such a hole would be in the air."""
        cover = ground.height(self.points) - self.points[:, 2]
        rise = self.lengths * np.sin(np.radians(np.abs(self.dips)))
        return (np.abs(self.dips) > _LEVEL) & (cover <= rise / 2)


def guess_convention(readings: Readings, collars: Collars, ground: Topography | None, messages: Messages) -> str:
    """A hole starts at its collar, going down. So its first station says more than the rest, which may be level."""
    starts = _Starts.of(readings, collars)
    if len(starts.dips) == 0:
        return "positive down"
    dips = readings.dips[~np.isnan(readings.dips)]
    what = f"'{readings.header}' of {readings.source}"
    start = float(np.median(starts.dips))
    is_inclination = simplified(readings.header).startswith(("inc", "dev"))
    # No level hole is drilled from the surface, and then turned steeply down.
    starts_upright = np.abs(starts.dips).max() < 5 and dips.max() > 30
    if (dips >= 0).all() and ((is_inclination and start < 45) or starts_upright):
        tell = messages.note if is_inclination and start < 20 else messages.warn
        tell(f"{what} is read as from vertical. See Dip Convention.")
        return "from vertical"

    down, is_proven = -1 if np.sign(dips).sum() < 0 else 1, False
    if starts.dips.min() < 0 < starts.dips.max():
        down, is_proven = _sign_of_down(starts, down, simplified(readings.header), ground)
    convention, other = ("negative down", "Positive Down") if down < 0 else ("positive down", "Negative Down")
    going_up = int((starts.dips * down < 0).sum())
    if going_up > _MANY_GO_UP * len(starts.dips) and not is_proven:
        messages.warn(
            f"{what} is read as {convention}, so {going_up:,} of {len(starts.dips):,} holes go up. That sign is a "
            f"guess. Set Dip Convention to {convention.title()} to confirm it, or else to {other}."
        )
        return convention
    is_clear = is_proven or (start > 65 if is_inclination and start > 0 else abs(start) > _LEVEL)
    (messages.note if is_clear else messages.warn)(f"{what} is read as {convention}. See Dip Convention.")
    return convention


def _sign_of_down(starts: _Starts, commonest: int, header: str, ground: Topography | None) -> tuple[int, bool]:
    """For holes of both signs, by the best evidence that there is. And whether that proves it."""
    if ground is not None and (sign := _agreed_sign(starts.dips[starts.cannot_go_up(ground)], 1)):
        return sign, True
    in_fans = starts.in_fans()
    if sign := _agreed_sign(starts.dips[~in_fans], _ENOUGH_TO_AGREE):
        return sign, False
    if in_fans.mean() > 0.5:
        # Fans go up as readily as down, so only custom is left: a plunge is positive downward, and a dip negative.
        return (1 if header == "plunge" else -1), False
    return commonest, False


def _agreed_sign(dips: Floats, least: int) -> int:
    """That of nearly all of at least so many dips, or else 0."""
    signs = np.sign(dips[dips != 0])
    agree = len(signs) >= least and abs(signs.mean()) >= 1 - 2 * _MANY_GO_UP
    return int(np.sign(signs.sum())) if agree else 0
