"""Fitted rock types, and how likely each is at any point."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import logit, logsumexp

from ...covariance.ellipsoid import Ellipsoid, ellipsoid_from_axes
from ...data.logged import Stretches
from ...geometry.lattice import Lattice
from ...geostatistics.layering.layering import Layering
from ...support.arrays import Floats, Ints
from ...support.work import in_chunks, on_one_thread
from .ending import Ending
from .kriging import StretchedLogs
from .learning import Learned, learn
from .logs import Logs
from .settings import probabilities_of
from .space import Space, placed_logs

_POINTS_AT_ONCE = 8192
# In level, over one reach. It is about as steep as a contact between two holes, so bodies end roundly.
_STEEPNESS_OF_AN_END = 4.0


class Odds(NamedTuple):
    """At each point, a level for each type, of which the greatest wins, and the lead that gives odds of e to 1."""

    levels: Floats
    doubts: Floats
    # Then all the other types together are ore, which is drawn wherever it has at least this probability.
    host: int | None = None
    least_probability: float = 0.5

    @property
    def log_odds_of_ore(self) -> Floats:
        leads = (self.levels - self.levels[:, self.host, None]) / self.doubts[:, None]
        return logsumexp(np.delete(leads, self.host or 0, axis=1), axis=1)

    @property
    def lead_of_ore(self) -> Floats:
        """In level. It is positive where ore is drawn."""
        return self.doubts * (self.log_odds_of_ore - logit(self.least_probability))

    def within(self, room: Floats) -> "Odds":
        """With the host's level raised wherever ore would lead it by more than `room`."""
        levels = self.levels.copy()
        levels[:, self.host] += (self.lead_of_ore - room).clip(min=0)
        return self._replace(levels=levels)

    @property
    def standings(self) -> Floats:
        """The levels, with the host's moved to where it gives way to the best of the ores."""
        if self.host is None:
            return self.levels
        best_ore = np.delete(self.levels, self.host, axis=1).max(axis=1)
        standings = self.levels.copy()
        standings[:, self.host] = best_ore - self.lead_of_ore
        return standings

    @property
    def winners(self) -> Ints:
        return self.standings.argmax(axis=1).astype(np.int32)

    @property
    def probabilities(self) -> Floats:
        return probabilities_of(self.levels, self.doubts)


@dataclass(frozen=True, eq=False)
class RockField:
    """With an `ending`, one type is the host, and the others are ore, which is drawn at `least_probability`."""

    logs: Logs
    space: Space
    learned: Learned
    ending: Ending | None = None
    least_probability: float = 0.5

    @classmethod
    def fitted(
        cls, stretches: Stretches, types: Ints, layering: Layering | None, shape: Ellipsoid | None
    ) -> "RockField":
        """The types are numbered from 0, with none missing."""
        logs, space = placed_logs(stretches, types, layering)
        given = None
        if shape is not None:
            # As in a learned shape, the two longer axes average one spacing.
            metric = np.linalg.inv(space.turn) @ shape.transform.T
            given = metric / np.sqrt(np.linalg.svd(metric, compute_uv=False)[1:].prod())
        return cls(logs, space, learn(logs, given))

    def ending_in(self, host: int, reach: float) -> "RockField":
        """`reach` is a true length along the bodies, or 0 to end them by the spacing of the intercepts."""
        return replace(
            self, ending=Ending.of(self.stretched, host, reach / self.ellipsoid.ranges[0], self.learned.settings.scale)
        )

    @property
    def host(self) -> int | None:
        return self.ending.host if self.ending else None

    @cached_property
    def ellipsoid(self) -> Ellipsoid:
        """One range, in true lengths, or in those of the unfolded beds."""
        axes, sizes, _ = np.linalg.svd(self.space.turn @ self.learned.metric)
        return ellipsoid_from_axes(1 / sizes, axes.T)

    @property
    def reaches(self) -> Floats:
        """The furthest that ore may be from an intercept, as true lengths along the ellipsoid's axes."""
        assert self.ending is not None
        return (
            self.ending.reach / np.linalg.svd(self.space.turn @ self.ending.intercepts.metric, compute_uv=False)[::-1]
        )

    @cached_property
    def stretched(self) -> StretchedLogs:
        return StretchedLogs(self.logs, self.learned.metric)

    def room(self, placed: Floats) -> Floats:
        """The most by which ore may lead its host."""
        assert self.ending is not None
        return _STEEPNESS_OF_AN_END * max(np.exp(self.learned.settings.of_logs), 1.0) * self.ending.level(placed)

    def kriged(self, placed: Floats, hidden: Ints | None = None, gains: Floats | None = None) -> Odds:
        """The odds before any ending. To hide a hole from each point, give the proportions' `gains` without it too."""
        settings = self.learned.settings
        feet = self.stretched.feet(placed, hidden)
        weights = self.stretched.weights(feet, *settings.correlation)
        sums = self.stretched.sums(feet, weights, settings.width)
        gains = self.learned.curve.at(placed[:, 2]) if gains is None else gains
        levels = settings.levels(sums, weights, self.logs.proportions, gains, self.stretched.local_gains(feet))
        return Odds(levels, settings.doubts(weights), self.host, self.least_probability)

    def odds_in_space(self, placed: Floats) -> Odds:
        odds = self.kriged(placed)
        return odds.within(self.room(placed)) if self.ending else odds

    def odds(self, points: Floats | Lattice) -> Odds:
        shape = len(points), self.logs.type_count
        found = Odds(np.empty(shape), np.empty(len(points)), self.host, self.least_probability)

        def fill(part: slice) -> None:
            found.levels[part], found.doubts[part] = self.odds_in_space(self.space.place(points[part]))[:2]

        with on_one_thread():
            in_chunks("Kriging the rock types", len(points), _POINTS_AT_ONCE, fill)
        return found
