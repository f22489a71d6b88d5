"""How far each fault has moved the layers, measured as on a section: between a surface's cut-offs in the two walls.

A throw is the difference in height. As measured, it is positive where the hanging wall is down.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...fields.base.steps import ZONE
from ...support.arrays import Bools, Floats, unit_vectors
from ...support.errors import quoted, rounded
from ...support.messages import Messages
from ..faults.fault import Fault, strike_of
from .assembled import AssembledModel

# Along the fault's own picks, and as many again along all the data.
_STATIONS = 14
_POINTS_DOWN_DIP = 48
# Cut-offs are looked for this share of the model's size beyond the data.
_FURTHER = 0.15
_NEWTON_STEPS = 3
# A fault is called normal or reverse if it dips less than 85 degrees. This is the cosine.
_DIPPING = 0.087
# A throw has changed its sense if the other reaches this share of it.
_REVERSAL = 0.2
_LEEWAY_OF_STATED = 0.25
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


@dataclass(frozen=True, eq=False)
class Throw:
    """On lines down one fault. `heights` and `throws` are (surfaces, stations), and NaN where there is none."""

    fault: Fault
    stations: Floats
    heights: Floats
    throws: Floats

    @cached_property
    def _reported(self) -> Bools:
        """The measures along the stretch that was picked, or all of them if there are none there."""
        picked = self.fault.field.data.contacts.points @ strike_of(self.fault.pole)
        measured = np.isfinite(self.throws)
        on_picks = measured & (self.stations >= picked.min()) & (self.stations <= picked.max())
        is_stretch = np.ptp(picked) > ZONE * self.fault.field.frame.diameter
        return on_picks if is_stretch and on_picks.any() else measured

    @cached_property
    def _sign(self) -> int:
        """Of the throw along most of the fault."""
        throws = self.throws[self._reported]
        return 1 if (np.median(throws) or throws.sum()) >= 0 else -1

    def at(self, points: Floats) -> Floats:
        """At points of the fault, positive in its usual sense. Above and below the layers, it is the nearest one's."""
        distinct = np.diff(self.stations, prepend=-np.inf) > 0
        measured = np.flatnonzero(distinct & np.isfinite(self.throws).any(axis=0))
        if len(measured) == 0:
            return np.full(len(points), np.nan)
        found = np.zeros(len(points))
        along = points @ strike_of(self.fault.pole)
        for station in measured:
            known = np.isfinite(self.throws[:, station])
            heights, throws = self.heights[known, station], self.throws[known, station]
            order = np.argsort(heights)
            share = np.interp(along, self.stations[measured], measured == station)
            found += share * np.interp(points[:, 2], heights[order], throws[order])
        return self._sign * found

    def span(self) -> Floats:
        """The least, the median and the greatest, positive in the usual sense. NaN if no layer shows a throw."""
        throws = self.throws[self._reported]
        return np.percentile(self._sign * throws, [0, 50, 100]) if len(throws) else np.full(3, np.nan)

    def describe(self, noise: float, messages: Messages) -> None:
        """`noise` is that of the layers' contacts."""
        name, throws = self.fault.name, self.throws[self._reported]
        least, median, greatest = self.span()
        size = max(greatest, -least, self.fault.field.frame.slack / 10)
        if size <= max(2 * noise, self.fault.field.frame.slack / 10):
            sense = "too small to have a sense"
        else:
            sense = self._sense() + (self._where_reversed() if least < -_REVERSAL * greatest else "")
        least, median, greatest = (rounded(each, like=size) for each in (least, median, greatest))
        messages.note(f"Throw of '{name}': least {least}, median {median}, greatest {greatest}; {sense}.")
        self._compare_with_column(throws, messages)

    def _sense(self) -> str:
        down_side = self._sign * self.fault.hanging * self.fault.pole
        side = f"down to the {_compass(down_side)}"
        return side if abs(down_side[2]) < _DIPPING else f"{'normal' if self._sign > 0 else 'reverse'}, {side}"

    def _where_reversed(self) -> str:
        along = np.broadcast_to(self.stations, self.throws.shape)[self._reported]
        offset = np.mean(along[self._sign * self.throws[self._reported] < 0]) - np.mean(along)
        if abs(offset) < np.ptp(along) / 8 + self.fault.field.frame.slack:
            return ", but the opposite in places"
        return f", but the opposite toward the {_compass(offset * strike_of(self.fault.pole))}"

    def _compare_with_column(self, throws: Floats, messages: Messages) -> None:
        if self.fault.displacement is None or self.fault.extent is not None:
            return
        stated = -self.fault.displacement * self.fault.down_dip[2]
        leeway = _LEEWAY_OF_STATED * abs(stated) + self.fault.field.frame.slack
        if not throws.min() - leeway <= stated <= throws.max() + leeway:
            messages.warn(f"the contacts show another displacement for '{self.fault.name}' than the column gives.")


def describe_throws(throws: Sequence[Throw], noise: float, messages: Messages) -> None:
    unseen = []
    for throw in throws:
        if np.isfinite(throw.throws).any():
            throw.describe(noise, messages)
        else:
            unseen.append(throw.fault.name)
    if unseen:
        messages.note(f"No layer shows a throw across {quoted(unseen)}.")


def _compass(direction: Floats) -> str:
    return _COMPASS[round(np.degrees(np.arctan2(direction[0], direction[1])) / 45) % 8]


def measure_throws(model: AssembledModel) -> tuple[Throw, ...]:
    """For each fault. The layers are read on a grid of points that lies in it."""
    if not model.faults:
        return ()
    grids = [_grid_on(fault, model) for fault in model.faults]
    points = np.array([places for _, places in grids])
    whole = model.evaluate(points.reshape(-1, 3))
    owners = np.repeat(np.arange(len(grids)), points[0].size // 3)
    own_side = np.arange(len(grids))[:, None] == owners
    walls = [whole.in_block(np.where(own_side, side, whole.sides)) for side in (True, False)]
    layers = [unit for unit in range(model.contact_count) if not model.series[model.surfaces[unit].field].is_body]
    levels = np.array([[wall.level(surface) for surface in layers] for wall in walls])
    levels = levels.reshape(2, len(layers), *points.shape[:3])

    found = []
    for index, (fault, (stations, places)) in enumerate(zip(model.faults, grids)):
        exists = fault.wall(index, whole.sides[:, owners == index]).reshape(places.shape[:2]) != 0
        if fault.extent:
            exists &= whole.within_tip(index)[owners == index].reshape(places.shape[:2]) > 0
        is_moved = np.array([index in model.faults_moving(surface) for surface in layers], dtype=bool)
        positive, negative = _cut_offs(
            levels[:, is_moved, index], places[:, :, 2], exists, model.data_points[:, 2].mean()
        )
        throw = Throw(fault, stations, (positive + negative) / 2, fault.hanging * (negative - positive))
        found.append(_among_the_data(throw, model))
    return tuple(found)


def _grid_on(fault: Fault, model: AssembledModel) -> tuple[Floats, Floats]:
    """Stations along its strike, and (stations, points, 3) places down its dip from each."""
    picks = fault.field.data.contacts.points
    middle = picks.mean(axis=0)
    strike = strike_of(fault.pole)
    down = unit_vectors(np.cross([fault.pole], strike))[0]
    further = _FURTHER * model.frame.diameter
    along = model.data_points @ strike
    if fault.extent and not fault.extent.one_tip:
        centre, reach = fault.extent.centre @ strike, fault.extent.half_length
        along = along.clip(centre - reach, centre + reach)
    stations = np.sort([np.linspace(each.min(), each.max(), _STATIONS) for each in (along, picks @ strike)], axis=None)

    heights = model.data_points[:, 2]
    depths = (model.data_points - middle) @ down
    if abs(down[2]) > _FURTHER:
        depths = (np.array([heights.min(), heights.max()]) - middle[2]) / down[2]
    steps = np.linspace(depths.min() - further, depths.max() + further, _POINTS_DOWN_DIP)
    points = (middle + np.outer(stations - middle @ strike, strike)[:, None] + np.outer(steps, down)).reshape(-1, 3)
    for _ in range(_NEWTON_STEPS):
        points -= np.outer(fault.distances(points).clip(-further, further), fault.pole)
    return stations, points.reshape(len(stations), _POINTS_DOWN_DIP, 3)


def _cut_offs(levels: Floats, heights: Floats, exists: Bools, usual_height: float) -> Floats:
    """The height at which each line of `levels` passes through zero, nearest to the usual one. NaN if it does not."""
    upper, lower = levels[..., :-1], levels[..., 1:]
    crosses = ((upper >= 0) != (lower >= 0)) & exists[:, :-1] & exists[:, 1:]
    share = upper / np.where(crosses, upper - lower, 1.0)
    found = np.where(crosses, heights[:, :-1] + share * np.diff(heights), np.inf)
    nearest = np.take_along_axis(found, np.abs(found - usual_height).argmin(axis=-1)[..., None], axis=-1)[..., 0]
    return np.where(np.isfinite(nearest), nearest, np.nan)


def _among_the_data(throw: Throw, model: AssembledModel) -> Throw:
    """Cut-offs far above or below the data are guesses, so they count only at stations that have no others."""
    heights = model.data_points[:, 2]
    beyond = np.maximum(heights.min() - throw.heights, throw.heights - heights.max()).clip(min=0)
    nearest = np.nan_to_num(beyond, nan=np.inf).min(axis=0, initial=np.inf)
    return replace(throw, throws=np.where(beyond <= nearest + np.abs(throw.throws), throw.throws, np.nan))
