"""Kriging with all the data at once, or with a moving neighbourhood. Both take values with known means removed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..solver.system import System, UndeterminedDriftError
from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from ..support.messages import Messages
from ..support.work import in_chunks, require_memory
from .drift import MeanTerms
from .kernel import POINT, Kernel
from .loops import SCALE, VARIABLE, Support, solve_locally
from .neighbours import Search, search_metric
from .observations import Observations
from .options import KrigingOptions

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
        self, values: Floats, points: Floats, external: Floats, support: Support = POINT, errors: bool = True
    ) -> tuple[Floats, Floats]:
        """Estimates as (targets, variables) and, if asked, their errors' covariances."""
        system = self._system
        kernel = self.kernel
        count = self.kernel.variables
        weights, coefficients = system.solve(values)
        present = self._drift.any(axis=0)
        estimates = np.empty((len(points), count))
        covariances = np.empty((len(points) * errors, count, count))

        def evaluate(part: slice) -> None:
            targets = kernel.sites(points[part])
            roots = []
            for variable in range(count):
                targets[VARIABLE] = variable
                cross = kernel.cross(targets, self.sites, support)
                drift = self.terms.over(support, targets[:3].T, external[part] - self.data.external[0], variable)
                unknown = drift[:, ~present].any(axis=1)
                drift = drift[:, present]
                estimates[part, variable] = np.einsum("ij,j->i", cross, weights) + np.einsum(
                    "ij,j->i", drift, coefficients
                )
                estimates[part, variable][unknown] = np.nan
                if errors and count == 1:
                    covariances[part, 0, 0] = -system.explained(cross, drift)
                elif errors:
                    roots.append(system.error_roots(cross, drift))
            for i, j in np.ndindex(len(roots), len(roots)):
                known, unfixed = (np.einsum("ij,ij->j", roots[i][k], roots[j][k]) for k in range(2))
                covariances[part, i, j] = unfixed - known
            if errors:
                covariances[part] += kernel.priors(targets, support)

        size = max(64, (4_000_000 if errors else 200_000) // (len(self.data) * count))
        in_chunks("Kriging", len(points), size, evaluate, threads=not errors)
        return estimates, covariances

    def left_out(self, values: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """Some values less their estimates from all the others, and the variances of that."""
        errors, variances = self._system.left_out(rows[:, None], self._system.solve(values)[0])
        return errors[:, 0], variances[:, 0]


def with_absent_site(sites: Floats) -> Floats:
    """Sites as rows, and a last one that stands for no neighbour."""
    rows = np.vstack([sites.T, sites.T[:1]])
    rows[-1, SCALE] = 0.0
    return np.ascontiguousarray(rows)


@dataclass(frozen=True, eq=False)
class Moving(_Solver):
    """A small system for each target, from its nearest values of each variable."""

    options: KrigingOptions

    @cached_property
    def _searches(self) -> list[tuple[Search, Ints]]:
        metric = search_metric(self.kernel, self.options.search)
        members = [np.flatnonzero(self.data.variable == variable) for variable in np.unique(self.data.variable)]
        return [(Search(self.sites[:, rows], metric), np.r_[rows, len(self.data)]) for rows in members]

    @cached_property
    def _rows(self) -> Floats:
        return with_absent_site(self.sites)

    def _solve(
        self, values: Floats, targets: Floats, external: Floats, support: Support, without: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """Estimates as (targets, variables), and their covariances. Each target leaves out its row of `without`."""
        options = self.options
        absent = len(self.data)
        count = self.kernel.variables
        found = list[Ints]()
        for search, rows in self._searches:
            own = without is not None and not found
            near = rows[search.nearest(targets, options.neighbors + own, options.radius)]
            near = np.where(near == without[:, None], absent, near) if own and without is not None else near
            found.append(near[:, : max(1, np.flatnonzero((near < absent).any(axis=0)).max(initial=0) + 1)])
        near = np.ascontiguousarray(np.hstack(found))
        present = near < absent
        clipped = np.minimum(near, absent - 1)
        offsets = self._rows[near, :3] - targets[:3].T[:, None] if self.terms.polynomial else np.empty(0)
        relative = self.data.external[clipped] - external[:, None] if self.terms.external_scale else np.empty(0)
        drift = self.terms.at(offsets, relative, self.data.variable[clipped]) * present[:, :, None]
        wanted = np.vstack([self.terms.over(support, np.zeros((1, 3)), np.zeros(1), k) for k in range(count)])
        weights, changes = solve_locally(self.kernel.packed, self._rows, near, drift, targets, support, wanted)
        estimates = np.einsum("ivn,in->iv", weights, values[clipped])
        estimates[(found[0] < absent).sum(axis=1) < options.min_neighbors] = np.nan
        return estimates, changes + self.kernel.priors(targets, support)

    def _chunk(self) -> int:
        return max(16, 4096 * 32 // (self.options.neighbors * self.kernel.variables))

    def predict(
        self, values: Floats, points: Floats, external: Floats, support: Support = POINT, errors: bool = True
    ) -> tuple[Floats, Floats]:
        count = self.kernel.variables
        estimates = np.empty((len(points), count))
        covariances = np.empty((len(points), count, count))

        def evaluate(part: slice) -> None:
            estimates[part], covariances[part] = self._solve(
                values, self.kernel.sites(points[part]), external[part], support
            )

        in_chunks("Kriging", len(points), self._chunk(), evaluate)
        return estimates, covariances

    def left_out(self, values: Floats, rows: Ints) -> tuple[Floats, Floats]:
        errors, variances = np.empty((2, len(rows)))

        def evaluate(part: slice) -> None:
            own = rows[part]
            targets = np.ascontiguousarray(self.sites[:, own])
            estimates, covariances = self._solve(values, targets, self.data.external[own], POINT, own)
            errors[part] = values[own] - estimates[:, 0]
            variances[part] = covariances[:, 0, 0]

        in_chunks("Leaving out each sample", len(rows), self._chunk(), evaluate)
        return errors, variances


def choose_solver(
    kernel: Kernel, data: Observations, terms: MeanTerms, options: KrigingOptions, messages: Messages
) -> Global | Moving:
    limited = options.radius > 0 or options.min_neighbors > 1
    if options.neighborhood == "all" and limited:
        raise InputError("Radius and Minimum Neighbors need a moving neighborhood. Set Neighborhood to Nearest.")
    use_all = options.neighborhood == "all"
    if options.neighborhood == "automatic":
        use_all = len(data) <= MOST_AUTOMATIC_GLOBAL and not limited
        messages.note(f"Neighborhood: {'all samples' if use_all else f'the nearest {options.neighbors}'}.")
    return Global(kernel, data, terms) if use_all else Moving(kernel, data, terms, options)
