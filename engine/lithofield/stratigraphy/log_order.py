"""With no column: the order of the units that contradicts the least of the logs."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..data.structural import Orientations
from ..support.arrays import Bools, Floats, Ints, unit_vectors
from ..support.errors import listing, quoted
from ..support.messages import Messages
from ..support.records import untied
from .column import Entry, named_as_fault, one_series
from .logs import Logs
from .out_of_order import THIN
from .runs import Run, by_hole, length_of, runs_to_keep
from .succession import Succession

# Logs have no order worth the name if the best one contradicts more than this share of them.
_MUCH_CONTRADICTED = 0.05
# A lens may lie on a contact, or at the end of a hole, in this share of the holes that have it.
_FEW = 0.2
# Length settles which of two units is on top only if one way contradicts this many times as much as the other.
_CLEARLY_MORE = 2.0
# A hole turns back in the order once at a hinge, and twice at a thrust. Three times is more than either explains.
_MANY_TURNS = 3
# Units are interleaved if such holes have this share of the length, and the holes turn at this share of their runs.
# Even three units that are folded or thrust again and again turn at no more than two runs in three.
_MUCH_TURNING = 1 / 3
_OFTEN = 0.7
# Short holes show disorder if this share of their changes go up the order, with so many of those of each kind: to the
# next unit, as in a fold, and past it, as at a thrust.
_MANY_UPWARD = 0.35
_OF_EACH_KIND = 0.3
_LEAST_CHANGES = 20
_ROCK_TYPES = (
    "Rocks that have no stratigraphic order cannot be modelled as layers, so this model is likely to be wrong. "
    "Use the filter Rock Types instead, which in a script is fit_rock_types."
)


@dataclass(frozen=True, eq=False)
class LogOrder:
    """`layers` run from the top down, and `rising` are the holes that were drilled upward."""

    layers: Sequence[str]
    faults: Sequence[str]
    rising: Collection[int]
    # The layers that holes find within other units, and that are too thick to be inclusions.
    enclosed: Sequence[str]
    is_overturned: bool = False

    @classmethod
    def of_runs(cls, runs: Sequence[Run], rising: Collection[int]) -> "LogOrder":
        faults = sorted(filter(named_as_fault, {run.unit for run in runs}))
        logs = _from_the_top([run for run in runs if run.unit not in faults], rising)
        enclosures = _enclosures(logs)
        # No place in an order suits a thin lens. But lenses in one unit alone are all that there is to model.
        lenses = {unit for unit, share in enclosures.items() if share < THIN}
        if len({run.unit for log in logs for run in log} - lenses) < 2:
            lenses = set()
        layers = _best_order([[run for run in log if run.unit not in lenses] for log in logs])
        return cls(layers, faults, rising, sorted(enclosures.keys() - lenses))

    @classmethod
    def of(cls, logs: Logs, dips: Orientations) -> "LogOrder":
        order = cls.of_runs(logs.runs, logs.rising_holes)
        return replace(order, is_overturned=_is_overturned(order.layers, logs, dips))

    @property
    def youngest_first(self) -> Sequence[str]:
        return self.layers[::-1] if self.is_overturned else self.layers

    def column(self, surfaces: Sequence[str] = ()) -> list[Entry]:
        """One series, below the faults: those among the `surfaces` that were picked, and those of the logs."""
        faults = dict.fromkeys([*filter(named_as_fault, dict.fromkeys(surfaces)), *self.faults])
        return one_series([*faults, *self.youngest_first])

    def describe(self, as_logged: Sequence[Run], runs: Sequence[Run], messages: Messages) -> None:
        """`runs` are the logs without their inclusions."""
        logged = {run.unit for run in runs}
        names = listing([f"'{unit}'" for unit in self.youngest_first if unit in logged], 30)
        text = f"no Column, so the units form one series in the order of the logs: {names}, youngest first."
        text += " The dips show that they are overturned." * self.is_overturned
        share = self.share_contradicted(runs)
        doubts = ""
        if share > _MUCH_CONTRADICTED:
            doubts += f" No order fits well: this one contradicts {share:.0%} of their length."
        if self.enclosed:
            doubts += f" Holes find {quoted(self.enclosed)} within other units, as they would a vein or an intrusion."
        if self.is_no_order(as_logged, runs):
            messages.warn(f"there is {text}{doubts} {_ROCK_TYPES}")
        elif doubts:
            messages.warn(f"there is {text}{doubts} Give a Column.")
        elif names:
            messages.note(f"There is {text}")

    def is_no_order(self, as_logged: Sequence[Run], runs: Sequence[Run]) -> bool:
        """Whether the logs go against it in a way that no folds, thrusts or few bad holes would."""
        if self.share_contradicted(runs) <= _MUCH_CONTRADICTED:
            return False
        ranks = {unit: rank for rank, unit in enumerate(self.layers)}
        logs = _from_the_top([run for run in as_logged if run.unit in ranks], self.rising)
        steps = [own[own != 0] for own in (np.diff([ranks[run.unit] for run in log]) for log in logs)]
        return _are_interleaved(steps, np.array(list(map(length_of, logs)))) or _are_shuffled(np.concatenate(steps))

    def share_contradicted(self, runs: Sequence[Run]) -> float:
        ranks = {unit: rank for rank, unit in enumerate(self.layers)}
        contradicted = 0.0
        for log in _from_the_top([run for run in runs if run.unit in ranks], self.rising):
            is_kept = runs_to_keep([ranks[run.unit] for run in log], [run.length for run in log])
            contradicted += length_of(run for run, keep in zip(log, is_kept) if not keep)
        return contradicted / length_of(runs)


def warn_if_no_order(as_logged: Succession, read: Succession, rising: Collection[int], messages: Messages) -> None:
    """For logs that were given a column. Its bodies and faults are out of order by right."""
    if not read.reversals:
        return
    logged, runs = (
        [run for run in each.runs if not (each.is_body(run.unit) or each.is_fault(run.unit))]
        for each in (as_logged, read)
    )
    order = LogOrder.of_runs(logged, rising)
    if order.is_no_order(logged, runs):
        share = order.share_contradicted(runs)
        messages.warn(f"the logs have no order: even the best contradicts {share:.0%} of their length. {_ROCK_TYPES}")


def _are_interleaved(steps: Sequence[Ints], sizes: Floats) -> bool:
    """`steps` are each hole's changes of rank, and `sizes` the holes' lengths."""
    turns = np.array([np.count_nonzero(np.diff(np.sign(own))) for own in steps])
    chances = sum(max(len(own) - 1, 0) for own in steps)
    return bool(sizes[turns >= _MANY_TURNS].sum() > _MUCH_TURNING * sizes.sum() and turns.sum() > _OFTEN * chances)


def _are_shuffled(steps: Ints) -> bool:
    upward = steps[steps < 0]
    if len(steps) < _LEAST_CHANGES or len(upward) < _MANY_UPWARD * len(steps):
        return False
    return bool(_OF_EACH_KIND < np.mean(upward == -1) < 1 - _OF_EACH_KIND)


def _best_order(logs: Sequence[Sequence[Run]]) -> list[str]:
    """The units from the top down.

    Each pair of units is put the way round that contradicts the less. The pairs that most holes agree on are settled
    first, and no later pair may undo them (the method of ranked pairs), so a rare unit cannot disturb the rest.
    """
    units = sorted({run.unit for log in logs for run in log})
    is_above = _ranked_pairs(_Pairs.of(logs, units))
    # Of units that no hole relates, those with nothing below come as early as they can, and are not the basement.
    depths = _steps_from_the_top(is_above)
    order = sorted(range(len(units)), key=lambda unit: (depths[unit], is_above[unit].sum()))
    return [units[unit] for unit in order]


def _from_the_top(runs: Sequence[Run], rising: Collection[int]) -> list[list[Run]]:
    return [log[::-1] if log[0].hole in rising else log for log in by_hole(runs)]


def _enclosures(logs: Sequence[Sequence[Run]]) -> dict[str, float]:
    """The units that nearly all their holes find only within another, each with its length as a share of its hosts'."""
    own, around = defaultdict[str, float](float), defaultdict[str, float](float)
    holes_with, holes_in_the_open = Counter[str](), Counter[str]()
    for log in logs:
        in_the_open = {log[0].unit, log[-1].unit}
        for above, run, below in zip(log, log[1:], log[2:]):
            if above.unit == below.unit:
                own[run.unit] += run.length
                around[run.unit] += above.length + below.length
            else:
                in_the_open.add(run.unit)
        holes_with.update({run.unit for run in log})
        holes_in_the_open.update(in_the_open)
    return {unit: own[unit] / around[unit] for unit in own if holes_in_the_open[unit] < _FEW * holes_with[unit]}


@dataclass(frozen=True, eq=False)
class _Pairs:
    """What the logs say of putting one unit above another, each as (upper unit, lower unit)."""

    contradicted: Floats
    # The number of holes in which that contradicts less than the reverse, and the number that meet the upper first.
    holes_for: Ints
    met_first: Ints

    @classmethod
    def of(cls, logs: Sequence[Sequence[Run]], units: Sequence[str]) -> "_Pairs":
        numbers = {unit: number for number, unit in enumerate(units)}
        shape = (len(units), len(units))
        pairs = cls(np.zeros(shape), np.zeros(shape, dtype=int), np.zeros(shape, dtype=int))
        for log in logs:
            met, first, own = np.unique([numbers[run.unit] for run in log], return_index=True, return_inverse=True)
            lengths = np.zeros((len(log) + 1, len(met)))
            lengths[np.arange(len(log)) + 1, own] = [run.length for run in log]
            above = lengths.cumsum(axis=0)
            below = above[-1] - above
            # The contact goes where the least of the upper unit is below it, and of the lower unit above it.
            contradicted = (below[:, :, None] + above[:, None, :]).min(axis=0)
            cells = np.ix_(met, met)
            pairs.contradicted[cells] += contradicted
            pairs.holes_for[cells] += contradicted < contradicted.T * (1 - 1e-6)
            pairs.met_first[cells] += first[:, None] < first
        return pairs


def _ranked_pairs(pairs: _Pairs) -> Bools:
    """As (units, units): whether one is above the other, directly or by way of others."""
    cost, reverse_cost = pairs.contradicted, pairs.contradicted.T
    is_clear = np.maximum(cost, reverse_cost) > _CLEARLY_MORE * np.minimum(cost, reverse_cost)
    # The two limbs of a fold contradict either way alike. The upper limb is then taken as upright.
    is_favoured = np.where(is_clear, cost < reverse_cost, pairs.met_first > pairs.met_first.T)
    is_favoured |= ~(is_favoured | is_favoured.T) & np.triu(pairs.met_first > 0)
    support = np.where(is_clear, pairs.holes_for - pairs.holes_for.T, pairs.met_first - pairs.met_first.T)
    # Rounded, so that the order in which the holes were added up settles no tie.
    gain = ((reverse_cost - cost) / (cost.max(initial=0.0) or 1.0)).round(9)

    uppers, lowers = np.nonzero(is_favoured)
    is_at_or_above = np.eye(len(cost), dtype=bool)
    for pair in np.lexsort((-gain[uppers, lowers], -support[uppers, lowers])):
        upper, lower = uppers[pair], lowers[pair]
        if not (is_at_or_above[lower, upper] or is_at_or_above[upper, lower]):
            is_at_or_above |= np.outer(is_at_or_above[:, upper], is_at_or_above[lower])
    return is_at_or_above & ~np.eye(len(cost), dtype=bool)


def _steps_from_the_top(is_above: Bools) -> Ints:
    """The longest chain of units above each."""
    steps = np.zeros(len(is_above), dtype=int)
    for unit in np.argsort(is_above.sum(axis=0)):
        steps[unit] = steps[is_above[:, unit]].max(initial=-1) + 1
    return steps


def _is_overturned(order: Sequence[str], logs: Logs, dips: Orientations) -> bool:
    """Whether the dips say that the units grow younger down that order. Each is held to the nearest logged change."""
    dips = dips.take(~np.isin(dips.surface, list(filter(named_as_fault, set(dips.surface.tolist())))))
    places = {unit: place for place, unit in enumerate(order)}
    steps = np.diff([places.get(unit, np.nan) for unit in logs.units.tolist()])
    changes = np.flatnonzero(logs.touches_next[:-1] & np.isfinite(steps))
    if len(dips) == 0 or len(changes) == 0:
        return False
    nearest = changes[cKDTree(untied(logs.bottoms[changes])).query(dips.points)[1]]
    down_the_order = np.sign(steps[nearest])[:, None] * unit_vectors((logs.bottoms - logs.tops)[nearest])
    return bool((down_the_order * unit_vectors(dips.vectors)).sum() > 0)
