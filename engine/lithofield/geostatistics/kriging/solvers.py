"""Kriging with all the data at once, or with a moving neighbourhood. Both take values with known means removed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ...geometry.lattice import Lattice
from ...solver.system import System, UndeterminedDriftError
from ...support.arrays import Floats, Ints
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.work import in_chunks, require_memory
from .drift import MeanTerms
from .kernel import POINT, Kernel
from .limited_search import NO_HOLE
from .loops import SCALE, VARIABLE, Support, solve_locally
from .neighbours import NeighbourSearch, passes_of, search_metric
from .observations import Observations, Predictions
from .on_lattice import continuous_sums, nearest_points, suits_boxes
from .options import KrigingOptions, SearchPass

# Beyond this, the variance from all the data costs far more than it adds to that from the nearest.
MOST_AUTOMATIC_GLOBAL = 1500


@dataclass(frozen=True, eq=False)
class _Solver:
    """One domain's data, with their covariance and the terms of their unknown mean."""

    kernel: Kernel
    data: Observations
    terms: MeanTerms

    @cached_property
    def sites(self) -> Floats:
        return self.kernel.sites(self.data.points, self.data.variable)


@dataclass(frozen=True, eq=False)
class Global(_Solver):
    """One factorised system, in dual form."""

    @cached_property
    def _drift(self) -> Floats:
        return self.terms.at(self.sites[:3].T, self.data.external - self.data.external[0], self.data.variable)

    @cached_property
    def _system(self) -> System:
        size = len(self.data)
        data = self.data
        require_memory(8.0 * size**2, f"Kriging with all {size:,} values", "Set Neighborhood to Nearest.")
        # A variable with no values in this domain has no mean to solve for.
        drift = self._drift[:, self._drift.any(axis=0)]
        try:
            return System(lambda: self.kernel.cross(self.sites, self.sites), drift)
        except UndeterminedDriftError:
            raise InputError(f"The samples ({data.rows_at()}) are too few or too regular to fix the drift.") from None

    def predict(
        self,
        values: Floats,
        points: Floats,
        external: Floats,
        support: Support = POINT,
        errors: bool = True,
        with_usage: bool = False,
    ) -> Predictions:
        system = self._system
        kernel = self.kernel
        count = self.kernel.variables
        weights, coefficients = system.solve(values)
        present = self._drift.any(axis=0)
        found = Predictions.blank(len(points), count, errors, with_usage)

        def evaluate(part: slice) -> None:
            targets = kernel.sites(points[part])
            roots = []
            for variable in range(count):
                targets[VARIABLE] = variable
                cross = kernel.cross(targets, self.sites, support)
                drift = self.terms.over(support, targets[:3].T, external[part] - self.data.external[0], variable)
                unknown = drift[:, ~present].any(axis=1)
                drift = drift[:, present]
                estimates = np.einsum("ij,j->i", cross, weights) + np.einsum("ij,j->i", drift, coefficients)
                found.values[part, variable] = np.where(unknown, np.nan, estimates)
                if errors and variable == 0:
                    found.multipliers[part] = system.multipliers(cross, drift)
                if errors and count == 1:
                    found.covariances[part, 0, 0] = -system.explained(cross, drift)
                elif errors:
                    roots.append(system.error_roots(cross, drift))
            for i, j in np.ndindex(len(roots), len(roots)):
                known, unfixed = (np.einsum("ij,ij->j", roots[i][k], roots[j][k]) for k in range(2))
                found.covariances[part, i, j] = unfixed - known
            if errors:
                found.covariances[part] += kernel.priors(targets, support)
            if with_usage:
                found.usage[part] = self._usage(points[part])

        size = max(64, (4_000_000 if errors else 200_000) // (len(self.data) * count))
        in_chunks("Kriging", len(points), size, evaluate, threads=not errors)
        return found

    def estimates(self, values: Floats, points: Floats | Lattice) -> Floats:
        """At points, as (points, variables), with no external drift. On a large lattice they err a little."""
        if not isinstance(points, Lattice) or not suits_boxes(self.kernel, points):
            return self.predict(values, points[:], np.zeros(len(points)), errors=False).values
        weights, coefficients = self._system.solve(values)
        present = self._drift.any(axis=0)
        found = continuous_sums(self.kernel, self.data, weights, points)

        def add_means(part: slice) -> None:
            offsets = points[part] - self.kernel.origin
            for variable in range(self.kernel.variables):
                drift = self.terms.over(POINT, offsets, np.zeros(len(offsets)), variable)
                found[part, variable] += np.einsum("ij,j->i", drift[:, present], coefficients)
                found[part, variable][drift[:, ~present].any(axis=1)] = np.nan

        in_chunks("Kriging", len(points) * bool(self.terms.variables), 65536, add_means)
        # Only a point on a sample sees the nugget.
        beside = nearest_points(points, self.data.points)
        found[beside] = self.estimates(values, points.at(beside))
        return found

    def _usage(self, points: Floats) -> Floats:
        main = self.data.variable == 0
        counts = np.tile([1, main.sum(), len(np.unique(self.data.hole_numbers[main]))], (len(points), 1))
        return np.column_stack([counts, cdist(points, self.data.points[main]).mean(axis=1)])

    def left_out(self, values: Floats, rows: Ints, by_holes: bool = False) -> tuple[Floats, Floats]:
        """Some values less their estimates from all the others, or from the other holes, and the variances of that."""
        groups = self.data.hole_numbers if by_holes else np.arange(len(values))
        hidden = np.flatnonzero(np.isin(groups, groups[rows]))
        weights = self._system.solve(values)[0]
        errors, variances = np.full((2, len(values)), np.nan)
        errors[hidden], variances[hidden] = self._system.left_out(hidden, groups[hidden], weights)
        return errors[rows], variances[rows]


def append_absent_site(sites: Floats) -> Floats:
    """Sites as rows, and a last one that stands for no neighbour."""
    rows = np.vstack([sites.T, sites.T[:1]])
    rows[-1, SCALE] = 0.0
    return np.ascontiguousarray(rows)


@dataclass(frozen=True, eq=False)
class Moving(_Solver):
    """A small system for each target, from its nearest values of each variable."""

    options: KrigingOptions

    @cached_property
    def _metric(self) -> Floats | None:
        return search_metric(self.kernel, self.options)

    @cached_property
    def _searches(self) -> list[tuple[NeighbourSearch, Ints]]:
        members = [np.flatnonzero(self.data.variable == variable) for variable in np.unique(self.data.variable)]
        searches = (
            NeighbourSearch(self.sites[:, rows], self._metric, self.data.hole_numbers[rows]) for rows in members
        )
        return [(search, np.r_[rows, len(self.data)]) for search, rows in zip(searches, members)]

    @cached_property
    def _passes(self) -> tuple[SearchPass, ...]:
        return passes_of(self.options, self.kernel, len(self.data))

    @cached_property
    def _rows(self) -> Floats:
        return append_absent_site(self.sites)

    def _neighbours(self, targets: Floats, limits: SearchPass, own: Ints | None, by_holes: bool) -> list[Ints]:
        """For each variable, rows of the data. A target that is the row in `own` leaves out that, or its hole."""
        absent = len(self.data)
        barred = self.data.hole_numbers[own] if by_holes and own is not None else np.full(targets.shape[1], NO_HOLE)
        options = self.options
        found = list[Ints]()
        for search, rows in self._searches:
            finds_itself = own is not None and not by_holes and not found
            count = limits.most + finds_itself
            if by_holes or options.max_per_hole or options.max_per_octant:
                most = options.max_per_hole or count, options.max_per_octant or count
                near = rows[search.nearest_within_limits(targets, count, limits.radius, most, barred)]
            else:
                near = rows[search.nearest(targets, count, limits.radius)]
            near = np.where(near == own[:, None], absent, near) if finds_itself and own is not None else near
            found.append(near[:, : max(1, np.flatnonzero((near < absent).any(axis=0)).max(initial=0) + 1)])
        return found

    def _search_and_solve(
        self,
        values: Floats,
        targets: Floats,
        external: Floats,
        support: Support,
        with_usage: bool = False,
        own: Ints | None = None,
        by_holes: bool = False,
    ) -> Predictions:
        """Each target is estimated in the first pass that finds it enough samples."""
        found = Predictions.blank(targets.shape[1], self.kernel.variables, with_usage=with_usage)
        waiting = np.arange(targets.shape[1])
        for number, limits in enumerate(self._passes, 1):
            near = self._neighbours(targets[:, waiting], limits, None if own is None else own[waiting], by_holes)
            has_enough = (near[0] < len(self.data)).sum(axis=1) >= limits.least
            ready, waiting = waiting[has_enough], waiting[~has_enough]
            if len(ready):
                sites = np.ascontiguousarray(targets[:, ready])
                rows = np.ascontiguousarray(np.hstack(near)[has_enough])
                usage = self._usage(number, sites, near[0][has_enough]) if with_usage else found.usage
                found.fill(ready, Predictions(*self._solve(values, sites, rows, external[ready], support), usage))
        return found

    def _solve(
        self, values: Floats, targets: Floats, near: Ints, external: Floats, support: Support
    ) -> tuple[Floats, Floats, Floats]:
        """The estimates, their covariances and their multipliers."""
        absent = len(self.data)
        clipped = np.minimum(near, absent - 1)
        offsets = self._rows[near, :3] - targets[:3].T[:, None] if self.terms.polynomial else np.empty(0)
        relative = self.data.external[clipped] - external[:, None] if self.terms.external_scale else np.empty(0)
        drift = self.terms.at(offsets, relative, self.data.variable[clipped]) * (near < absent)[:, :, None]
        # In any other layout, the loop would be compiled a second time.
        drift = np.ascontiguousarray(drift)
        variables = range(self.kernel.variables)
        wanted = np.vstack([self.terms.over(support, np.zeros((1, 3)), np.zeros(1), k) for k in variables])
        solution, changes = solve_locally(self.kernel.packed, self._rows, near, drift, targets, support, wanted)
        weights, of_drift = np.split(solution, [near.shape[1]], axis=2)
        estimates = np.einsum("ivn,in->iv", weights, values[clipped])
        multipliers = -np.einsum("ij,j->i", of_drift[:, 0], wanted[0])
        return estimates, changes + self.kernel.priors(targets, support), multipliers

    def _usage(self, number: int, targets: Floats, near: Ints) -> Floats:
        is_present = near < len(self.data)
        counts = is_present.sum(axis=1)
        holes = np.sort(np.r_[self.data.hole_numbers, NO_HOLE][near], axis=1)
        hole_counts = (np.diff(holes, axis=1, prepend=NO_HOLE) > 0).sum(axis=1)
        squares = sum((self._rows[:, axis][near] - targets[axis][:, None]) ** 2 for axis in range(3))
        distances = (np.sqrt(squares) * is_present).sum(axis=1) / counts
        return np.column_stack([np.full(len(near), number), counts, hole_counts, distances])

    def _chunk(self) -> int:
        return max(16, 4096 * 32 // (max(each.most for each in self._passes) * self.kernel.variables))

    def predict(
        self,
        values: Floats,
        points: Floats,
        external: Floats,
        support: Support = POINT,
        errors: bool = True,
        with_usage: bool = False,
    ) -> Predictions:
        found = Predictions.blank(len(points), self.kernel.variables, errors, with_usage)

        def evaluate(part: slice) -> None:
            targets = self.kernel.sites(points[part])
            found.fill(part, self._search_and_solve(values, targets, external[part], support, with_usage))

        in_chunks("Kriging", len(points), self._chunk(), evaluate)
        return found

    def estimates(self, values: Floats, points: Floats | Lattice) -> Floats:
        return self.predict(values, points[:], np.zeros(len(points)), errors=False).values

    def left_out(self, values: Floats, rows: Ints, by_holes: bool = False) -> tuple[Floats, Floats]:
        errors, variances = np.empty((2, len(rows)))

        def evaluate(part: slice) -> None:
            own = rows[part]
            found = self._search_and_solve(
                values, self.sites[:, own], self.data.external[own], POINT, False, own, by_holes
            )
            errors[part] = values[own] - found.values[:, 0]
            variances[part] = found.covariances[:, 0, 0]

        in_chunks("Leaving out each sample", len(rows), self._chunk(), evaluate)
        return errors, variances


@dataclass(frozen=True, eq=False)
class ByDistance(Moving):
    """The nearest neighbour, or inverse distance. They need no model, and take a block at its centre."""

    def _solve(
        self, values: Floats, targets: Floats, near: Ints, external: Floats, support: Support
    ) -> tuple[Floats, Floats, Floats]:
        lags = self._rows[near, :3] - targets[:3].T[:, None]
        distances = np.linalg.norm(lags if self._metric is None else lags @ self._metric.T, axis=2)
        distances = np.where(near < len(self.data), distances.clip(min=1e-12 * self.kernel.diameter), np.inf)
        if self.options.method == "nearest neighbor":
            # The search has put the nearest first, and has settled any tie.
            weights = np.eye(near.shape[1])[np.isfinite(distances).argmax(axis=1)]
        else:
            weights = np.where(
                np.isfinite(distances), (distances.min(axis=1, keepdims=True) / distances) ** self.options.power, 0.0
            )
        estimates = (weights * np.r_[values, 0.0][near]).sum(axis=1) / weights.sum(axis=1)
        return estimates[:, None], np.full((len(near), 1, 1), np.nan), np.full(len(near), np.nan)


def choose_solver(
    kernel: Kernel, data: Observations, terms: MeanTerms, options: KrigingOptions, messages: Messages
) -> Global | Moving:
    if options.neighborhood == "all" and options.limits_search:
        raise InputError(
            "Radius, Minimum Neighbors and the other limits of the search need a moving neighborhood. "
            "Set Neighborhood to Nearest."
        )
    if options.max_per_hole and not (data.hole != "").any():
        raise InputError("Maximum Per Hole needs the samples' holes. Set Hole Array.")
    if not options.needs_model:
        return ByDistance(kernel, data, terms, options)
    use_all = options.neighborhood == "all"
    if options.neighborhood == "automatic":
        use_all = len(data) <= MOST_AUTOMATIC_GLOBAL and not options.limits_search
        nearest = "by the search passes" if options.search_passes else f"the nearest {options.neighbors}"
        messages.note(f"Neighborhood: {'all samples' if use_all else nearest}.")
    return Global(kernel, data, terms) if use_all else Moving(kernel, data, terms, options)
