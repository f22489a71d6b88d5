"""Fitting a series as heights, step by step."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data.merging import SAME_PLACE
from ...data.structural import StructuralData
from ...support.arrays import Floats, Ints, lengths
from ...support.messages import Message, Messages
from ...support.work import on_one_thread
from ..base.hiding import Hiding
from ..potential.bounds import Bounds
from .field import HeightField
from .guessing import add_detail, add_reliefs_along_strike, first_prior
from .hiding import Hidden, confirm_doubts, doubt_outliers, is_doubted, solve_and_hide
from .honouring import honour_pile
from .kriging import TiledKriging, read_throws, stand_ins
from .learning import learn_prior
from .preparing import PreparedPile, prepare_pile
from .prior import Prior
from .relief import PileRelief
from .rows import PileRows
from .tiles import Tile
from .writing import renew_rises

# Rounds of learning: from the first guess, with the strike known, and after each later change to the rows.
# More would only follow chance in the data, and hidden holes then fare worse.
_FIRST_ROUNDS = 6
_ROUNDS = 8
# Of learning, after a small change to the rows. They start near their end.
_LATER_ROUNDS = 6
# A wild hole inflates the variances, and so hides a milder one from the first search.
_MOST_SEARCHES_FOR_SUSPECTS = 2
# With fewer holes than this, none can be told from the rest.
_LEAST_TO_SUSPECT = 12
# A suspect is off by at least this share of the height that the picks span, or else of their diameter.
_LEAST_OFF = (0.01, 0.001)
# A unit's isovalues are at least this share of the pile's mean thickness apart.
_LEAST_GAP = 1e-3
_MOST_MEASURED = 300


def fit_heights(prepared: PreparedPile) -> HeightField:
    """It has no messages yet."""
    with on_one_thread():
        guessed = first_prior(prepared)
        draft = _Draft(prepared, guessed, TiledKriging(prepared.rows, guessed, prepared.drift))
        # The whole pile goes first. One layer could otherwise take its relief, and leave a rare surface behind.
        draft = draft.place_dips().learn(_FIRST_ROUNDS, by_layer=False)
        draft = draft.place_dips().weigh_dips().apply_known_slips().stretch_along_strike().learn(_ROUNDS)
        draft = _doubt_suspects(draft)
        if len(prepared.ties):
            draft = draft.within(prepared.ties)
        return honour_pile(draft.field(()), None)


def on_trial(field: HeightField, data: StructuralData, hiding: Hiding) -> HeightField:
    """What was learned of the layers, fitted to some of their data alone."""
    whole = field.prepared
    context = replace(whole.context, pile=replace(whole.context.pile, order=field.surfaces))
    prepared = prepare_pile(data, context, hiding, Messages(), whole.attitude)
    drift = replace(prepared.drift, throws=field.kriging.drift.throws)
    with on_one_thread():
        draft = _Draft(prepared, field.kriging.prior, TiledKriging(prepared.rows, field.kriging.prior, drift))
        return draft.renew_rises().renew_rises().place_dips().weigh_dips().field(())


def refit_within(field: HeightField, bounds: Bounds) -> HeightField:
    """The field fitted again, with points that must lie on given sides of its surfaces."""
    prepared = field.prepared
    with on_one_thread():
        kriging = replace(field.kriging, rows=field.kriging.rows[: len(prepared.rows)])
        clearances = bounds.signs * field.levels(bounds.points.points)
        limits, overshoots = _tightest(bounds, clearances, prepared)
        draft, limits = _Draft(prepared, first_prior(prepared), kriging), PileRows.join([prepared.ties, limits])
        if prepared.hiding.is_of_a_map:
            # The ground between the traces shows nothing new of how the layers vary.
            within = draft.within(limits, passes=1)
        else:
            detail = (overshoots**2).sum() / (len(overshoots) + len(prepared.rows))
            within = draft.with_prior(add_detail(kriging.prior, detail)).within(limits)
        if len(within.kriging.rows) > len(prepared.rows):
            messages = Messages(field.messages)
            is_broken = (clearances < -SAME_PLACE * field.frame.diameter).any(axis=0) & bounds.points.inside
            bounds.tell_of_moving(np.flatnonzero(is_broken), messages)
            field = within.field(tuple(messages))
        return honour_pile(field.without_patches(), bounds)


@dataclass(frozen=True, eq=False)
class _Draft:
    """A pile on the way to its fit."""

    prepared: PreparedPile
    guessed: Prior
    kriging: TiledKriging

    def with_rows(self, rows: PileRows) -> "_Draft":
        return replace(self, kriging=replace(self.kriging, rows=rows))

    def with_prior(self, prior: Prior) -> "_Draft":
        return replace(self, kriging=replace(self.kriging, prior=prior))

    def learn(self, rounds: int, by_layer: bool = True) -> "_Draft":
        kriging, guessed = self.kriging, self.guessed if by_layer else None
        prior, rows = learn_prior(kriging.prior, kriging.rows, kriging.drift, guessed, rounds)
        return self.with_prior(prior).with_rows(rows)

    def renew_rises(self) -> "_Draft":
        kriging = self.kriging
        if kriging.is_tiled or not kriging.rows.is_rise.any():
            return self
        return self.with_rows(renew_rises(kriging.rows, kriging.overall.weights, self.prepared.context.frame.slack))

    def _broad_relief(self) -> PileRelief:
        overall = self.kriging.overall
        everywhere = Tile((), np.arange(len(overall.rows)))
        return PileRelief(self.prepared.attitude, len(self.prepared.surfaces), ((everywhere, overall.parts()),))

    def _gradients_at(self, rows: PileRows) -> Floats:
        return self._broad_relief().gradients(rows.points)[rows.sheets, np.arange(len(rows))]

    def place_dips(self) -> "_Draft":
        """Each dip reads the two surfaces that it lies between."""
        rows, count = self.kriging.rows, len(self.prepared.surfaces)
        if count == 1 or not rows.is_slope.any():
            return self
        at_dips = self.prepared.values_at(rows.points[rows.is_slope], np.zeros(rows.is_slope.sum()))
        levels = self._broad_relief().levels(at_dips.points) + read_throws(self.kriging.throws, at_dips)
        levels = np.maximum.accumulate(levels)
        thicknesses = np.maximum(np.diff(levels, axis=0), 1e-300)
        positions = rows.positions.copy()
        positions[rows.is_slope] = (
            ((-levels[:-1]).clip(0, thicknesses) / thicknesses + (levels[1:] < 0)).clip(max=1).sum(axis=0)
        )
        return self.with_rows(replace(rows, positions=positions))

    def weigh_dips(self) -> "_Draft":
        """By how steep the layers are. By its own steepness, a dip that errs on the steep side would count for less."""
        rows = self.kriging.rows
        if not rows.is_slope.any():
            return self
        dips = rows[rows.is_slope]
        steepness = rows.steepness.copy()
        steepness[rows.is_slope] = lengths(self._gradients_at(dips))
        return self.with_rows(replace(rows, steepness=steepness))

    def apply_known_slips(self) -> "_Draft":
        """What a slip does to the heights depends on the dip of the layers beside its fault."""
        steps, drift = self.prepared.context.steps, self.kriging.drift
        if steps is None or not drift.throws.any():
            return self
        picks = self.kriging.overall.rows[self.kriging.overall.rows.is_pick]
        gradients = self._gradients_at(picks)
        throws = drift.throws.copy()
        for fault in np.flatnonzero(throws).tolist():
            throws[fault] = -steps.nearness(fault, picks.points) @ gradients @ steps.slips[fault]
        return replace(self, kriging=replace(self.kriging, drift=replace(drift, throws=throws)))

    def stretch_along_strike(self) -> "_Draft":
        picks = self.kriging.overall.rows[self.kriging.overall.rows.is_pick]
        gradients = self._gradients_at(picks)
        return self.with_prior(add_reliefs_along_strike(self.kriging.prior, gradients, self.prepared.attitude))

    def within(self, limits: PileRows, passes: int = 3) -> "_Draft":
        """With rows that stand in for limits. They too show how the layers vary, so that is learned between passes."""
        exact = self.kriging.rows
        shared_noise = np.zeros(max(exact.holes.max(), limits.holes.max(initial=0)) + 1)
        np.maximum.at(shared_noise, exact.holes, exact.shared_noise)
        limits = replace(limits, shared_noise=shared_noise[limits.holes])
        draft = self
        for done in range(1, passes + 1):
            found = stand_ins(self.with_prior(draft.kriging.prior).kriging, limits)
            draft = draft.with_rows(PileRows.join([exact, found]))
            if done == passes or len(found) == 0:
                break
            draft = draft.learn(_LATER_ROUNDS)
        return draft

    @cached_property
    def _solved(self) -> tuple[PileRelief, Hidden]:
        return solve_and_hide(self.kriging, self.prepared.groups_of(self.kriging.rows))

    @property
    def hidden(self) -> Hidden:
        return self._solved[1]

    def field(self, messages: tuple[Message, ...]) -> HeightField:
        prepared, kriging, (relief, hidden) = self.prepared, self.kriging, self._solved
        return HeightField(
            prepared.surfaces, self._isovalues(), messages, prepared, kriging, hidden, relief, kriging.throws
        )

    def _isovalues(self) -> Floats:
        """Mean thicknesses apart. The first contact's surface has zero, unless some surface is given a potential."""
        prepared = self.prepared
        contacts = prepared.data.contacts
        levels = np.maximum.accumulate(self._broad_relief().levels(contacts.thinned(_MOST_MEASURED).points))
        gaps = np.diff(levels, axis=0).mean(axis=1)
        gaps = np.where(np.isnan(given := prepared.context.pile.gaps(prepared.surfaces)), gaps, given)
        isovalues = -np.r_[0, np.cumsum(gaps.clip(min=_LEAST_GAP * max(gaps.sum(), prepared.context.frame.slack)))]
        anchor = np.isnan(contacts.potential).argmin()
        own = prepared.surfaces.index(contacts.surface_names[anchor])
        return isovalues - isovalues[own] + np.nan_to_num(contacts.potential[anchor])


def _doubt_suspects(trusting: _Draft) -> _Draft:
    """The fit that doubts some holes and picks, if that predicts the others better. A reef is odd, and yet real."""
    prepared = trusting.prepared
    if prepared.hiding.kind == "block" or len(prepared.hiding) < _LEAST_TO_SUSPECT:
        return trusting
    heights = prepared.attitude.up(prepared.data.contacts.points)
    least = min(_LEAST_OFF[0] * float(np.ptp(heights)), _LEAST_OFF[1] * prepared.context.frame.diameter)
    doubting = trusting
    for _ in range(_MOST_SEARCHES_FOR_SUSPECTS):
        kriging = doubting.kriging
        rows = doubt_outliers(confirm_doubts(kriging.rows, doubting.hidden), kriging.places, doubting.hidden, least)
        if np.array_equal(is_doubted(rows), is_doubted(kriging.rows)):
            break
        doubting = doubting.with_rows(rows).learn(_LATER_ROUNDS)

    others = doubting.kriging.rows.is_pick & ~is_doubted(doubting.kriging.rows)
    return min((trusting, doubting), key=lambda each: np.nansum(np.abs(each.hidden.errors[others])))


def _tightest(bounds: Bounds, clearances: Floats, prepared: PreparedPile) -> tuple[PileRows, Floats]:
    """As limits: for each surface in each hole, its nearest point on each side. Also how far it is past each."""
    holes = prepared.holes_of(bounds.points)
    sheets, points = np.nonzero(bounds.signs)
    signs = bounds.signs[sheets, points]
    # A hole that picks a surface says no more of it, unless it crosses it where it should not.
    picked = prepared.rows.holes[prepared.rows.is_pick] * len(clearances) + prepared.rows.sheets[prepared.rows.is_pick]
    kinds: Ints = holes[points] * len(clearances) + sheets
    telling = np.flatnonzero(~np.isin(kinds, picked) | (clearances[sheets, points] < 0))
    telling = telling[np.argsort(clearances[sheets, points][telling], kind="stable")]
    chosen = telling[np.unique((2 * kinds + (signs > 0))[telling], return_index=True)[1]]
    rows = prepared.values_at(bounds.points.points[points[chosen]], sheets[chosen])
    overshoots = (-clearances[sheets[chosen], points[chosen]]).clip(min=0)
    return replace(rows, signs=signs[chosen], holes=holes[points[chosen]]), overshoots
