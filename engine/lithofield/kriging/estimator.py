"""Samples with their model and their solvers, ready to estimate anywhere."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ..covariance.model import VariogramModel
from ..support.arrays import Floats, as_triples, one_each
from ..support.errors import InputError
from ..support.messages import Message, Messages
from ..support.records import untied
from ..variogram.transforms import Transformed
from .blocks import Block, block_support
from .kernel import POINT
from .observations import Observations
from .options import KrigingOptions
from .solvers import Global, Moving

# The exponential of anything larger overflows.
_LARGEST_EXPONENT = 700
# The points of Gauss and Hermite's rule, which averages the back-transform of normal scores.
_HERMITE_POINTS = 24
# Keeps the square of a standardized error finite, where a variance is zero.
_LARGEST_SCORE = 1e9


@dataclass(frozen=True, eq=False)
class Estimates:
    """`values` is (targets, variables), and `covariances` holds their errors' matrices. Both are as transformed.

    `back_transformed` is the first variable in its own units. All are NaN at targets with too few neighbours.
    """

    values: Floats
    covariances: Floats
    back_transformed: Floats


@dataclass(frozen=True, eq=False)
class Domain:
    """The samples of one unit, which are kriged by themselves."""

    solver: Global | Moving
    # Of each variable, and zero where the mean is not known.
    means: Floats
    # The first variable's transform.
    transformed: Transformed

    @property
    def residuals(self) -> Floats:
        return self.solver.data.value - self.means[self.solver.data.variable]


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The first variable's samples, each less its estimate from the others, and the variance of that."""

    samples: Observations
    errors: Floats
    variances: Floats

    @property
    def standardized_errors(self) -> Floats:
        return self.errors / np.sqrt(self.variances.clip(min=1e-300))


@dataclass(frozen=True, eq=False)
class Estimator:
    """`domains` are by name. Samples that have none make one domain, named ""."""

    model: VariogramModel
    messages: tuple[Message, ...]
    options: KrigingOptions
    data: Observations
    domains: Mapping[str, Domain]

    @property
    def is_transformed(self) -> bool:
        return any(domain.transformed.transform.kind != "none" for domain in self.domains.values())

    @property
    def bytes_per_target(self) -> int:
        """As measured. The errors' covariances are a matrix for each."""
        return 90 + 24 * len(self.model.variables) ** 2

    def estimate(
        self, points: ArrayLike, external: ArrayLike | None, domains: ArrayLike | None, block: Block | None
    ) -> Estimates:
        """Krige at points, or over blocks about them. With no `domains`, each takes that of the nearest sample."""
        where = as_triples(points, "Points")
        drift = external_drift(external, len(where), self.options)
        if domains is None and len(self.domains) > 1:
            domains = self.data.domain[cKDTree(untied(self.data.points)).query(where)[1]]
        names = None if domains is None else one_each(domains, len(where), str, "The domains")
        spot = (*POINT[:2], float(self.options.nugget == "variable"))
        support = spot if block is None or not any(block.size) else block_support(block)

        count = len(self.model.variables)
        values = np.full((len(where), count), np.nan)
        covariances = np.full((len(where), count, count), np.nan)
        back = np.full(len(where), np.nan)
        for name, domain in self.domains.items():
            rows = np.flatnonzero(np.isfinite(drift) & (True if names is None else names == name))
            found, covariances[rows] = domain.solver.predict(domain.residuals, where[rows], drift[rows], support)
            values[rows] = found + domain.means
            spread = covariances[rows, 0, 0]
            if support is not spot and self.is_transformed:
                # The transform is of points, so their variance within a block counts too.
                kernel = domain.solver.kernel
                sites = kernel.sites(where[rows])
                spread += (kernel.priors(sites, spot) - kernel.priors(sites, support))[:, 0, 0]
            back[rows] = _back(domain.transformed, values[rows, 0], spread)

        covariances[np.isnan(values[:, :, None] + values[:, None, :])] = np.nan
        # Rounding can leave a variance just below zero at a sample.
        variances = np.einsum("nii->ni", covariances)
        variances[:] = variances.clip(min=0)
        return Estimates(values, covariances, back)

    def leave_one_out(self, messages: Messages) -> LeftOut:
        """Estimate each sample of the first variable from all the others, and sum up the errors in `messages`."""
        errors, variances = np.full((2, len(self.data)), np.nan)
        main = self.data.variable == 0
        for name, domain in self.domains.items():
            rows = main & (self.data.domain == name)
            own_rows = np.flatnonzero(domain.solver.data.variable == 0)
            errors[rows], variances[rows] = domain.solver.left_out(domain.residuals, own_rows)
        variances[np.isnan(errors)] = np.nan
        as_given = np.lexsort((self.data.row, self.data.source))
        as_given = as_given[main[as_given]]
        found = LeftOut(self.data.take(as_given), errors[as_given], variances[as_given])

        if not np.isnan(found.errors).all():
            scores = found.standardized_errors.clip(-_LARGEST_SCORE, _LARGEST_SCORE)
            messages.note(
                f"Leave-one-out: mean error {np.nanmean(found.errors):.4g}, "
                f"RMS error {np.sqrt(np.nanmean(found.errors**2)):.4g}, "
                f"mean squared standardized error {np.nanmean(scores**2):.4g} (1 is ideal)."
            )
        if len(self.model.variables) > 1:
            messages.note("Secondary values at a left-out sample stay in, so targets without them will do less well.")
        return found


def _back(transformed: Transformed, estimates: Floats, variances: Floats) -> Floats:
    """The mean, in the variable's own units, of a transformed value that is normal with this mean and variance."""
    if transformed.transform.kind == "log":
        return np.exp((estimates + variances / 2).clip(max=_LARGEST_EXPONENT))
    if transformed.transform.kind != "normal score":
        return transformed.back(estimates)
    nodes, weights = np.polynomial.hermite_e.hermegauss(_HERMITE_POINTS)
    mean = np.zeros(len(estimates))
    for node, weight in zip(nodes, weights / weights.sum()):
        mean += weight * transformed.back(estimates + node * np.sqrt(variances.clip(min=0)))
    return mean


def external_drift(given: ArrayLike | None, count: int, options: KrigingOptions) -> Floats:
    if options.method != "external drift":
        return np.zeros(count)
    if given is None:
        raise InputError("External drift kriging needs the drift's value at every sample and target.")
    return one_each(given, count, float, "The external drift")
