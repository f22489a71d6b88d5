"""A smooth intrusion that holes pass through, or miss. It is where a field of its own shape rises above zero.

Barren holes keep that field negative. So the body may be concave, or several, and ends between the holes.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.structural import StructuralData
from ...fields.inference.extents import Guess, likeliest_prior
from ...fields.potential.field import FittedField
from ...fields.potential.fit import solve_field
from ...fields.potential.preparing import Facing, FitContext, prepare_fit
from ...fields.rivals.methods import describe_covariance
from ...solver.censored import CensoredData
from ...solver.functionals import Functionals
from ...stratigraphy.logs import Logs
from ...support.arrays import Floats, Ints, lengths, unit_vectors
from ...support.messages import Messages
from ...support.records import spread_subset
from .intercepts import Intercepts
from .margins import Margin, face_inward

_SHAPE = "cubic"
# The first guesses: the range, in standard deviations of the picks, and the field's mean, in its own.
_RANGE = 8.0
_MEAN = -1.0
# A body reaches about this share of the holes' spacing beyond the last one that finds it.
_REACH = 0.3
# The most rows for the search, which takes them around a few places, and for the estimate.
_MOST_SEARCHED = 300
_PLACES_SEARCHED = 3
# Limits on the work, which rises with the cube of the rows.
MOST_SMOOTH_PICKS = 800
_MOST_BARREN = 1000


@dataclass(frozen=True, eq=False)
class DrilledBody:
    intercepts: Intercepts
    data: StructuralData
    margin: Margin

    @property
    def logs(self) -> Logs:
        return self.intercepts.logs

    @cached_property
    def crossings(self) -> tuple[Floats, Floats]:
        """Where logs pass through the margin, and the unit directions along their holes that lead into the body."""
        contacts = self.data.contacts
        upper = self.logs.changes_at(contacts)
        upper = np.unique(upper[upper >= 0])
        holes, depths = self.logs.holes[upper], self.logs.rows.to_depth[upper]
        points = self.logs.at(holes, depths)
        onward = unit_vectors(self.logs.at(holes, depths + self.margin.frame.slack / 100) - points)
        return points, np.where(self.intercepts.own[upper, None], -onward, onward)

    @property
    def is_surrounded(self) -> bool:
        """Whether most holes reach the level of the picks in older rock, and never find the body."""
        deep_enough = self.intercepts.barren & (self.logs.bottoms[:, 2] < np.median(self.margin.points[:, 2]))
        return len(np.unique(self.logs.holes[deep_enough])) > self.intercepts.hole_count

    @cached_property
    def _guess(self) -> Guess:
        frame = self.margin.frame
        collars = self.logs.tops[self.logs.starts_hole]
        apart = cKDTree(collars).query(collars, k=2)[0][:, 1]
        spacing = float(np.median(apart.clip(frame.slack, frame.diameter)))
        along = self.crossings[1]
        across_holes = np.eye(3) - along.T @ along / len(along)
        intercepts = (self.logs.bottoms - self.logs.tops)[self.intercepts.own]
        along_holes = intercepts.T @ intercepts / (4 * len(intercepts))
        # The picks alone may all lie on the top of one body, or in one hole.
        spread = (self.margin.spread + along_holes) / 2 + (_REACH * spacing) ** 2 * across_holes
        spread += frame.slack**2 * np.eye(3)
        variances, directions = np.linalg.eigh(frame.axes @ spread @ frame.axes.T)
        axes = (directions / (_RANGE * np.sqrt(variances))).T @ frame.axes
        return Guess(_SHAPE, axes, deviation=1.0, mean=_MEAN, unbroken=intercepts)

    @cached_property
    def _evidence(self) -> CensoredData:
        """The picks, the slopes along the holes, the middles of the body's runs, and the barren rock nearest to it."""
        frame, picks = self.margin.frame, self.margin.points
        points, inward = self.crossings
        middles = self.intercepts.middles
        parts = [
            (Functionals.values(frame.place(picks)), 0.0),
            (Functionals.slopes(frame.place(points), frame.flatten(inward)), 1.0),
            (Functionals.values(frame.place(middles)), 1.0),
            (Functionals.values(frame.place(self._barren_points(middles))), -1.0),
        ]
        signs = np.concatenate([np.full(len(rows), sign) for rows, sign in parts])
        return CensoredData(Functionals.join([rows for rows, _ in parts]), np.zeros(len(signs)), signs)

    def _barren_points(self, middles: Floats) -> Floats:
        """Along each hole, the older rock that comes nearest to the body, wherever it does so."""
        samples = self.logs.samples(self.margin.frame.diameter)
        axes = self._guess.axes
        apart = cKDTree(middles @ axes.T).query(samples.rows.points @ axes.T)[0]
        new_hole = np.diff(self.logs.holes[samples.runs]) != 0
        nearer_than_last = np.r_[True, new_hole | (apart[1:] < apart[:-1])]
        nearer_than_next = np.r_[new_hole | (apart[:-1] <= apart[1:]), True]
        nearest = np.flatnonzero(nearer_than_last & nearer_than_next & self.intercepts.older[samples.runs])
        return samples.rows.points[nearest[np.argsort(apart[nearest], kind="stable")[:_MOST_BARREN]]]

    def _searched_rows(self) -> Ints:
        """Neighbours show the range, which rows from all over would not."""
        places = self._evidence.rows.points @ self._guess.axes.T
        seeds = self.margin.points[spread_subset(self.margin.points, _PLACES_SEARCHED)] @ self._guess.axes.T
        return np.sort(np.argsort(cKDTree(seeds).query(places)[0], kind="stable")[:_MOST_SEARCHED])

    def fit(self, context: FitContext) -> FittedField:
        """What the limits imply becomes data, in units where the field is about a length across the margin."""
        evidence = self._evidence
        extent = likeliest_prior(evidence[self._searched_rows()], self._guess)
        means = extent.given(evidence).means
        is_slope = evidence.rows.value == 0
        is_level = (evidence.signs != 0) & ~is_slope
        means /= np.median(means[is_slope])

        # A normal is as steep as the covariance makes the field that way.
        transform = extent.covariance.ellipsoid.transform
        usual = np.median(lengths(evidence.rows.first[is_slope] @ transform.T))
        messages = Messages()
        dips = face_inward(self.data.orientations, self.margin, True, messages)
        data = scale_normals_to_shape(replace(self.data, orientations=dips), transform / usual)
        options = replace(context.options, drift="constant", gradient_norms="as given")
        messages.note(describe_covariance(extent.covariance))
        no_guesses = Facing(Functionals.values(np.empty((0, 3))))
        prepared = prepare_fit(data, extent.covariance, replace(context, options=options, facing=no_guesses), messages)

        equations = prepared.problem.equations
        equations = equations.with_levels(
            evidence.rows[is_level], np.full(is_level.sum(), self.intercepts.name), means[is_level]
        )
        equations = equations.with_rows(evidence.rows[is_slope], means[is_slope], 0.0, np.zeros(is_slope.sum()))
        return solve_field(replace(prepared, problem=replace(prepared.problem, equations=equations)))


def scale_normals_to_shape(data: StructuralData, rounding: Floats) -> StructuralData:
    """Normals that have length 1 in the coordinates `rounding`. A flat body's field is gentler at its rim."""
    dips = data.orientations
    rounded = unit_vectors(dips.vectors @ np.linalg.pinv(rounding))
    return replace(data, orientations=replace(dips, vectors=rounded @ rounding))
