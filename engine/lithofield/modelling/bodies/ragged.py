"""A drilled intrusion that is ragged, bent or in many parts. Its field is the distance from its margin, kriged.

The field's mean is known to be that of the host, so it returns there wherever no hole holds it up. The covariance is
rough, so it meets every contact without swinging between them, and it is flattened as the nearby picks are.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.convolution import Convolution
from ...covariance.tensors import from_matrices
from ...data.structural import StructuralData
from ...fields.anisotropy.averaged import Averaged
from ...fields.potential.field import FittedField
from ...fields.potential.fit import solve_field
from ...fields.potential.preparing import Facing, FitContext, PreparedFit, prepare_fit
from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints, dot_rows, steps_within, unit_vectors
from ...support.messages import Messages
from ...support.records import first_at_same_place, spread_subset, untied
from .hidden_holes import HiddenHoles
from .intercepts import Intercepts
from .margins import turned

_SHAPE = "exponential"
# In reaches. Between holes this covariance is then nearly linear, and anything from 3 to 20 does about as well.
_RANGE = 8.0
# The distance levels off at this many usual intercepts, and that is the host's value.
_DEPTH = 1.25
# This many picks show the body's local proportions. Fewer are led by chance, and more straighten its bends.
_NEIGHBOURS = 60
# Hidden holes choose among these. The ranges are as the spreads of those picks, to a power.
_FLATTENINGS = (1.0, 0.7, 1.4)
# The field is so many times steeper inside. Where a thin body wanders between holes, their mean would thin it away.
_STEEPNESSES = (1.0, 1.5, 2.2)
# In usual intercepts: the step between samples, that at which the fit is checked, and that below which two are one.
_STEP = 0.75
_FINE_STEP = 0.04
_LEAST_STEP = 0.0002
# As a share of the usual intercept: how far to each side of a dip its plane is held.
_SIZE_OF_A_DIP = 0.05
# Limits on the work.
MOST_PICKS = 1200
_MOST_SITES = 100
_MOST_ROUNDS = 5
_MOST_ADDED = 200
_MOST_ROWS_REFITTED = 2500


@dataclass(frozen=True, eq=False)
class RaggedFit:
    prepared: PreparedFit
    steepness: float
    # With hidden holes.
    overlap: float


@dataclass(frozen=True, eq=False)
class RaggedBody:
    intercepts: Intercepts
    data: StructuralData
    context: FitContext

    @cached_property
    def _picks(self) -> Floats:
        return np.unique(self.data.contacts.points, axis=0)

    @property
    def _reach(self) -> float:
        return min(self.intercepts.reach, self.context.frame.diameter)

    @property
    def _depth(self) -> float:
        return _DEPTH * self.intercepts.usual_length

    @cached_property
    def _proportions(self) -> tuple[Floats, Floats, Floats]:
        """Sites, the spreads of the picks around each as shares of the greatest, and the axes of those as columns."""
        body, picks = self.intercepts, self._picks
        count = min(_NEIGHBOURS, len(picks))
        sites = picks[spread_subset(picks, _MOST_SITES if count < len(picks) else 1)]
        near = picks[cKDTree(untied(picks)).query(sites, k=list(range(1, count + 1)))[1]]
        near -= near.mean(axis=1, keepdims=True)
        # A few picks, or those of one fence, cannot show that the body is thin across the holes.
        along = unit_vectors((body.logs.bottoms - body.logs.tops)[body.own])
        across = np.eye(3) - along.T @ along / len(along)
        unseen = self._reach**2 * across + body.usual_length**2 * np.eye(3)
        variances, axes = np.linalg.eigh((near.transpose(0, 2, 1) @ near + unseen / 4) / count)
        return sites, np.sqrt(variances / variances[:, 2:]), axes

    def _covariance(self, flattening: float) -> Convolution:
        sites, spreads, axes = self._proportions
        ranges = _RANGE * self._reach * spreads**flattening
        tensors = from_matrices((axes * ranges[:, None] ** 2) @ axes.transpose(0, 2, 1))
        return Convolution(_SHAPE, Averaged(sites, tensors, self._reach / 2), self.context.frame.centre)

    def _to_other_side(self, points: Floats, runs: Ints) -> Floats:
        """How far each of some points along the holes is from the nearest that is on the margin or across it."""
        is_inside = self.intercepts.own[runs]
        inner, outer = (cKDTree(np.vstack([self._picks, points[side]])) for side in (is_inside, ~is_inside))
        apart = np.empty(len(points))
        apart[is_inside], apart[~is_inside] = outer.query(points[is_inside])[0], inner.query(points[~is_inside])[0]
        return apart

    @cached_property
    def _samples(self) -> tuple[Floats, Ints, Floats]:
        """Fewer as they get further from the body."""
        body = self.intercepts
        step = _STEP * body.usual_length
        points, runs = body.along(body.own | body.older, step)
        apart = self._to_other_side(points, runs)
        strides = 2 ** np.log2(np.maximum(apart / (2 * step), 1)).astype(int)
        is_kept = (apart < self._reach) & (steps_within(np.bincount(runs)) % strides == 0)
        is_kept |= body.own[runs]
        return points[is_kept], runs[is_kept], apart[is_kept]

    def _levels(self, points: Floats, runs: Ints, apart: Floats, steepness: float) -> Floats:
        distances = np.minimum(apart, self._across_the_body(points, runs))
        return np.where(self.intercepts.own[runs], steepness, -1.0) * self._depth * np.tanh(distances / self._depth)

    def _across_the_body(self, points: Floats, runs: Ints) -> Floats:
        """The distance to the nearest contact of each point's hole. A step along the body counts for less."""
        logs, own = self.intercepts.logs, self.intercepts.own
        sites, spreads, axes = self._proportions
        nearest = cKDTree(sites).query(points)[1]
        rounding = axes[nearest] * (spreads[:, :1] / spreads)[nearest][:, None]
        changes = np.flatnonzero(logs.touches_next & (own != np.roll(own, -1)))
        below = np.searchsorted(changes, runs)
        either = changes[np.column_stack([below - 1, below]).clip(0, len(changes) - 1)]
        distances = np.linalg.norm((logs.bottoms[either] - points[:, None]) @ rounding, axis=2)
        return np.where(logs.holes[either] == logs.holes[runs, None], distances, np.inf).min(axis=1)

    def _prepared(self, flattening: float, steepness: float) -> PreparedFit:
        no_guesses = Facing(Functionals.values(np.empty((0, 3))))
        context = replace(self.context, facing=no_guesses)
        prepared = prepare_fit(StructuralData(self.data.contacts), self._covariance(flattening), context, Messages())
        # With no drift the field's mean is zero, and the margin lies the host's depth above that.
        equations = prepared.problem.equations
        equations = replace(equations, given=np.array([self._depth]), values=equations.values + self._depth)
        prepared = replace(prepared, data=self.data, problem=replace(prepared.problem, equations=equations, drifts=()))
        return self._with_levels(prepared, self._samples[0], self._levels(*self._samples, steepness))

    def _with_levels(self, prepared: PreparedFit, points: Floats, levels: Floats) -> PreparedFit:
        """A wedge shares a length with its parent hole, so points that are there already are left out."""
        equations, points = prepared.problem.equations, self.context.frame.place(points)
        known = equations.rows.points
        first = first_at_same_place(np.vstack([known, points]), _LEAST_STEP * self.intercepts.usual_length)
        is_new = (first == np.arange(len(first)))[len(known) :]
        names = np.full(is_new.sum(), self.intercepts.name)
        equations = equations.with_levels(Functionals.values(points[is_new]), names, levels[is_new])
        return replace(prepared, problem=replace(prepared.problem, equations=equations))

    def best_fit(self, hidden: HiddenHoles) -> RaggedFit:
        """Of the choices, the one that best predicts hidden holes."""
        is_large = len(self._picks) + len(self._samples[0]) > _MOST_ROWS_REFITTED
        tried = list[RaggedFit]()
        for flattening in _FLATTENINGS[: 1 if is_large else None]:
            fits = [self._prepared(flattening, steepness) for steepness in _STEEPNESSES]
            problem = fits[0].problem
            system = problem.factorise(np.zeros(len(problem.equations.rows)))
            overlaps = hidden.overlaps(problem, system, [each.problem.equations.values for each in fits])
            tried += map(RaggedFit, fits, _STEEPNESSES, overlaps.tolist())
        return max(tried, key=lambda each: each.overlap)

    def solve(self, fit: RaggedFit, messages: Messages) -> FittedField:
        """Where holes come close and disagree, the samples are too few, and more of those holes is added."""
        body = self.intercepts
        counts = body.own | body.older
        points, runs = body.along(counts, _FINE_STEP * body.usual_length)
        # These come close to each contact, where a rough field has a kink.
        logged = body.logs.samples(self.context.frame.diameter, fineness=2)
        points, runs = np.vstack([points, logged.rows.points]), np.r_[runs, logged.runs]
        points, runs = points[counts[runs]], runs[counts[runs]]
        apart = self._to_other_side(points, runs)
        near = apart < self._reach
        points, levels = points[near], self._levels(points[near], runs[near], apart[near], fit.steepness)
        field = self._with_dips(solve_field(fit.prepared), messages)
        for _ in range(_MOST_ROUNDS):
            wrong = np.flatnonzero(field.levels(points)[0] * levels < 0)
            if len(wrong) == 0:
                break
            wrong = wrong[spread_subset(points[wrong], _MOST_ADDED)]
            field = solve_field(self._with_levels(field.prepared, points[wrong], levels[wrong]))
        return field

    def _with_dips(self, field: FittedField, messages: Messages) -> FittedField:
        """A rough field cannot be given a slope. So it is given the values of the dip's plane, close around the dip."""
        dips, axes = self.data.orientations, self.context.frame.axes
        if len(dips) == 0:
            return field
        # The logs have shown which side is the inside.
        dips = turned(dips, np.where(dot_rows(field.gradient(dips.points), dips.vectors) < 0, -1.0, 1.0), messages)
        prepared = replace(field.prepared, data=replace(self.data, orientations=dips))
        dips = dips.take(dips.in_standard_order())
        steps = _SIZE_OF_A_DIP * self.intercepts.usual_length * np.vstack([axes, -axes])
        levels = field.levels(dips.points).T + unit_vectors(dips.vectors) @ steps.T
        points = (dips.points[:, None] + steps).reshape(-1, 3)
        return solve_field(self._with_levels(prepared, points, levels.ravel()))
