"""The equations that inference looks at: all of them, or a subset that stands for many."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints, lengths, unit_vectors
from ...support.records import spread_subset
from ..base.traces import enough_vertices
from ..potential.equations import Equations
from ..potential.problem import Problem

# How far the gradient's length at an orientation may stray from 1, for each setting of gradient norms. Layers thin by
# about a third on the limbs of common folds. Lengths that the user gave are data, like the directions.
_LOOSENESS_OF_LENGTHS = {"unit": 0.3, "solved": 1.0, "as given": 0.0}
# Among data with stated errors, those with none count as this share of the largest.
_LEAST_ERROR = 0.01

# One chord can run along the bedding by chance. Three seldom do.
_CHORDS = 3
# The sine of a plunge that the ground seldom has.
_STEEP = 0.4
# Spreading a subset over more points than this would take longer than inferring from it.
_MOST_CANDIDATES = 5000
# Contacts, and orientations.
_ENOUGH_FOR_THROWS = (700, 100)


def in_order(equations: Equations, order: Sequence[str]) -> Equations:
    """The same equations with their surfaces in this order, and each contact at its surface's position."""
    given = equations.given[[equations.surfaces.index(name) for name in order]]
    ordered = replace(equations, surfaces=tuple(order), given=given)
    return replace(ordered, positions=ordered.numbers_of(equations.row_surfaces).astype(float))


def for_inference(equations: Equations, frame: Frame, gradient_norms: str) -> Equations:
    """Equations with no guessed slopes, in which each orientation gives its direction and its length separately.

    Its first rows say that the field is level within the bedding, and its last row gives the slope across it.
    """
    equations = equations.without(equations.facing_rows)
    dips = equations.orientation_rows
    normals = equations.normals(dips)
    directions = equations.rows.first.copy()
    values = equations.values.copy()
    errors = equations.errors.copy()
    directions[dips] = _bedding_axes(unit_vectors(normals), frame)
    values[equations.contact_rows] = 0.0
    values[dips[:, :-1]] = 0.0
    values[dips[:, -1]] = lengths(normals)
    errors[dips[:, -1]] = np.maximum(errors[dips[:, -1]], _LOOSENESS_OF_LENGTHS[gradient_norms])
    rows = Functionals(equations.rows.points, equations.rows.value, directions, equations.rows.second)
    return replace(equations, rows=rows, values=values, errors=errors)


def noise_of_rows(equations: Equations, of_contacts: float, of_directions: float) -> Floats:
    """Each row's standard deviation, given the usual ones.

    Stated errors only say which data are worse than others. Their size is left to the likelihood, since cautious errors
    on dips would let a mapped pile collapse.
    """
    noise = np.zeros(len(equations.rows))
    dips = equations.orientation_rows
    noise[equations.contact_rows] = of_contacts * _relative(equations.errors[equations.contact_rows])
    directions = np.r_[dips[:, 0], equations.tangent_rows]
    noise[directions] = of_directions * _relative(equations.errors[directions])
    noise[dips] = noise[dips[:, :1]]
    return noise


def _relative(errors: Floats) -> Floats:
    if not errors.any():
        return np.ones(len(errors))
    errors = np.maximum(errors, _LEAST_ERROR * errors.max())
    return errors / np.median(errors)


def _bedding_axes(normals: Floats, frame: Frame) -> Floats:
    """For each unit normal, rows that span the modelled space: those in the bedding, then the normal itself."""
    in_frame = (normals @ frame.axes.T)[:, None, :]
    within = np.linalg.svd(in_frame)[2][:, 1:] @ frame.axes
    return np.concatenate([within, normals[:, None, :]], axis=1)


@dataclass(frozen=True, eq=False)
class Chords:
    """From each contact to the nearest contacts of other surfaces, as (contacts, chords) arrays.

    They show the path along which it was seen: they run down a hole, across the ground, or within a section.
    """

    ends: Floats
    end_surfaces: Ints
    # The rises along a contact's chords, times these, have its mean slope as their root sum of squares.
    weights: Floats


@dataclass(frozen=True, eq=False)
class Sample:
    """A problem that is small enough to factorise many times, with the chords of its contacts."""

    problem: Problem
    # None if there is one surface.
    chords: Chords | None

    @property
    def shows_thickness(self) -> bool:
        """Whether most contacts have another surface's above or below them, as in holes, but not on maps."""
        if self.chords is None:
            return False
        equations = self.problem.equations
        nearest = unit_vectors(self.chords.ends[:, 0] - equations.rows.points[equations.contact_rows])
        return bool(np.median(np.abs(nearest[:, 2])) > _STEEP)

    @property
    def signs_to_younger(self) -> Floats:
        """For each chord: 1 if it runs to a younger surface, and -1 if to an older."""
        assert self.chords is not None
        equations = self.problem.equations
        return np.sign(equations.positions[equations.contact_rows, None] - self.chords.end_surfaces)


@dataclass(frozen=True, eq=False)
class Sampler:
    """Picks the same subset of a problem's rows, whatever their order."""

    problem: Problem

    @cached_property
    def _places(self) -> Floats:
        """The rows' points, nudged so that ties in distance fall the same way whatever the order of the rows."""
        points = self.problem.equations.rows.points
        frame = self.problem.frame
        nudges = np.empty(points.shape)
        nudges[np.lexsort(points.T)] = np.random.default_rng(0).normal(size=points.shape)
        return points - frame.centre + 1e-9 * frame.diameter * nudges

    @cached_property
    def _surfaces(self) -> Ints:
        return self.problem.equations.numbers_of(self.problem.equations.row_surfaces)

    @cached_property
    def _trees(self) -> list[tuple[Ints, cKDTree]]:
        """Each surface's contact rows, and a tree of them."""
        contacts = self.problem.equations.contact_rows
        members = [contacts[self._surfaces[contacts] == number] for number in range(self._surfaces.max() + 1)]
        return [(rows, cKDTree(self._places[rows], balanced_tree=False)) for rows in members if len(rows)]

    def take(self, most_contacts: int, most_directions: int) -> Sample:
        """`most_directions` limits the orientations, and also the rows of any other kind."""
        equations = self.problem.equations
        contacts = self._contacts(most_contacts)
        dips = equations.orientation_rows
        dips = dips[np.isin(dips[:, 0], self.spread(dips[:, 0], most_directions))]
        usual = np.r_[equations.contact_rows, equations.orientation_rows.ravel()]
        others = np.setdiff1d(np.arange(len(equations.rows)), usual)
        rows = np.r_[contacts, dips.ravel(), self.spread(others, most_directions)]
        chords = self._chords(contacts) if len(equations.surfaces) > 1 else None
        return Sample(replace(self.problem, equations=equations.take(rows)), chords)

    def spread(self, rows: Ints, count: int) -> Ints:
        """Up to `count` of these rows, as far apart as they can be."""
        if len(rows) > _MOST_CANDIDATES:
            rows = rows[np.argsort(self._places[rows, 0])][:: 1 + len(rows) // _MOST_CANDIDATES]
        return rows[spread_subset(self._places[rows], count)]

    def _contacts(self, most: int) -> Ints:
        """Contacts spread over every surface and fault block.

        Each brings its nearest neighbour on its own surface, which shows the noise, and on another, which shows how
        thickness varies.
        """
        rows = self._without_crowding()
        if len(rows) <= most:
            return rows
        sides = self.problem.fault_sides(self.problem.equations.rows.points[rows])
        groups = self._surfaces[rows]
        for side in sides.T:
            groups = np.unique(3 * groups + side, return_inverse=True)[1]
        members = [rows[groups == group] for group in np.unique(groups)]
        # Many faults make more groups than there is room for two of each.
        least = 2 if 6 * len(members) <= most else 1
        counts = [max(least, round(most / 3 * len(own) / len(rows))) for own in members]
        seeds = np.concatenate([self.spread(own, count) for own, count in zip(members, counts)])
        neighbours = [self._nearest(seeds, 2, own_surface=True), self._nearest(seeds, 1, own_surface=False)]
        return np.unique(np.concatenate([seeds, *(found[np.isfinite(apart)] for apart, found in neighbours)]))

    def _without_crowding(self) -> Ints:
        """The contacts, less the vertices of traces that are too dense to tell anything more."""
        rows, is_traced = self.problem.equations.contact_rows, self.problem.equations.is_traced
        traced = rows[is_traced[rows]]
        kept = [rows[~is_traced[rows]]]
        for surface in np.unique(self._surfaces[traced]):
            own = traced[self._surfaces[traced] == surface]
            kept.append(self.spread(own, enough_vertices(self.problem.votes[own].sum())))
        return np.sort(np.concatenate(kept))

    def _nearest(self, rows: Ints, count: int, own_surface: bool) -> tuple[Floats, Ints]:
        """The distances to the nearest contacts, and their rows. Where there are too few, distances are infinite."""
        all_distances, all_rows = [], []
        for members, tree in self._trees:
            distances, nearest = tree.query(self._places[rows], k=list(range(1, count + 1)))
            distances[(self._surfaces[rows] == self._surfaces[members[0]]) != own_surface] = np.inf
            all_distances.append(distances)
            all_rows.append(members[np.minimum(nearest, len(members) - 1)])
        distances, found = np.hstack(all_distances), np.hstack(all_rows)
        best = np.argsort(distances, axis=1)[:, :count]
        return np.take_along_axis(distances, best, axis=1), np.take_along_axis(found, best, axis=1)

    def _chords(self, contacts: Ints) -> Chords:
        nudged, found = self._nearest(contacts, _CHORDS, own_surface=False)
        points = self.problem.equations.rows.points
        distances = np.where(
            np.isfinite(nudged), np.linalg.norm(points[found] - points[contacts, None], axis=2), np.inf
        )
        # The shortest chords say most about the path.
        importance = distances**-2.0
        importance /= importance.sum(axis=1, keepdims=True)
        return Chords(points[found], self._surfaces[found], np.sqrt(importance) / distances)


def sample_of(problem: Problem) -> Problem:
    """Enough of it to find its throws from."""
    return Sampler(replace(problem, settled_steps=problem.shown_steps)).take(*_ENOUGH_FOR_THROWS).problem
