"""Samples with their model and their solvers, ready to estimate anywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ...covariance.model import VariogramModel
from ...data.samples import Sites
from ...geometry.blocks import Block
from ...geometry.lattice import Lattice
from ...support.arrays import Columns, Floats, Texts, as_triples, one_each
from ...support.errors import InputError, counted
from ...support.messages import Message, Messages
from ...support.records import untied
from ...support.work import thread_count
from ..ellipsoids.continuity import Continuity
from ..layering.following import UnfoldedSites
from ..variables.transforms import Transformed
from .kernel import POINT, block_supports
from .observations import USAGE, Observations, Predictions
from .options import KrigingOptions
from .solvers import Global, Moving

# The exponential of anything larger overflows.
_LARGEST_EXPONENT = 700
# The points of Gauss and Hermite's rule, which averages the back-transform of normal scores.
_HERMITE_POINTS = 24
# Keeps the square of a standardized error finite, where a variance is zero.
_LARGEST_SCORE = 1e9
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Estimates:
    """`values` is (targets, variables), and `covariances` holds their errors' matrices. Both are as transformed.

    `back_transformed` is the first variable in its own units. All are NaN at targets with too few neighbours.
    """

    values: Floats
    covariances: Floats
    back_transformed: Floats
    # If they were asked for: arrays by name, of each target's search and of how good its estimate is.
    diagnostics: Mapping[str, Floats] = field(default_factory=dict)
    # Whose samples each target took. None if there is only one domain, which they all took.
    domains: Texts | None = None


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

    def columns(self) -> Columns:
        samples = self.samples
        return {
            "points": samples.points,
            "Observed": samples.value,
            "Estimate": samples.value - self.errors,
            "Variance": self.variances,
            "Error": self.errors,
            "StandardizedError": self.standardized_errors,
            "SourceRow": samples.row,
            **({"Domain": samples.domain} if (samples.domain != "").any() else {}),
        }

    def take(self, which: np.ndarray) -> "LeftOut":
        return LeftOut(self.samples.take(which), self.errors[which], self.variances[which])

    def sum_up(self, method: str, domain: str, messages: Messages) -> None:
        if np.isnan(self.errors).all():
            return
        text = (
            f"{method}: mean error {np.nanmean(self.errors):.4g}, RMS error {np.sqrt(np.nanmean(self.errors**2)):.4g}"
        )
        if not np.isnan(self.variances).all():
            scores = self.standardized_errors.clip(-_LARGEST_SCORE, _LARGEST_SCORE)
            text += f", mean squared standardized error {np.nanmean(scores**2):.4g} (1 is ideal)"
        messages.note(text + ".", subject=domain)


@dataclass(frozen=True, eq=False)
class Estimator:
    """`domains` are by name. Samples that have none make one domain, named ""."""

    messages: tuple[Message, ...]
    options: KrigingOptions
    domains: Mapping[str, Domain]
    # Whether no sample of the first variable is below zero.
    is_never_negative: bool
    sites: Sites

    @property
    def model(self) -> VariogramModel:
        """Of the first domain."""
        return next(iter(self.models.values()))

    @property
    def models(self) -> dict[str, VariogramModel]:
        return {name: domain.solver.kernel.model for name, domain in self.domains.items()}

    @property
    def continuities(self) -> list[Continuity]:
        solvers = [domain.solver for domain in self.domains.values()]
        return [Continuity(each.kernel.model, each.kernel.field, each.data.points) for each in solvers]

    @cached_property
    def data(self) -> Observations:
        return Observations.join([domain.solver.data for domain in self.domains.values()])

    @property
    def is_transformed(self) -> bool:
        return any(domain.transformed.transform.kind != "none" for domain in self.domains.values())

    @property
    def bytes_per_target(self) -> int:
        """As measured. The errors' covariances are a matrix for each."""
        return 200 + 24 * len(self.model.variables) ** 2

    def estimate(
        self,
        points: ArrayLike,
        external: ArrayLike | None,
        domains: ArrayLike | None,
        block: Block | None,
        with_diagnostics: bool = False,
    ) -> Estimates:
        """Krige at points, or over blocks about them. With no `domains`, each takes that of the nearest sample."""
        places, layering = as_triples(points, "Points"), self.options.layering
        where = places if layering is None else layering.unfold(places)
        drift = external_drift(external, len(where), self.options)
        if domains is None and len(self.domains) > 1:
            domains = nearest_domains(self.data.points, self.data.domain, where)
        names = None if domains is None else one_each(domains, len(where), str, "The domains")
        spot = (*POINT[:2], float(self.options.nugget == "variable"))
        are_blocks = block is not None and any(block.size)
        supports, kinds = block_supports(block, places, layering) if block and are_blocks else ([spot], 0)

        found = Predictions.blank(len(where), len(self.model.variables), with_usage=with_diagnostics)
        back = np.full(len(where), np.nan)
        priors = np.full(len(where), np.nan)
        for (name, domain), (kind, support) in product(self.domains.items(), enumerate(supports)):
            rows = np.flatnonzero(np.isfinite(drift) & (kinds == kind) & (True if names is None else names == name))
            if len(rows) == 0:
                continue
            own = domain.solver.predict(
                domain.residuals, where[rows], drift[rows], support, with_usage=with_diagnostics
            )
            own.values[:] += domain.means
            found.fill(rows, own)
            kernel = domain.solver.kernel
            sites = kernel.sites(where[rows])
            of_points, of_targets = (kernel.priors(sites, each)[:, 0, 0] for each in (spot, support))
            priors[rows] = of_targets if kernel.model.has_covariance else np.nan
            # The transform is of points, so their variance within a block counts too.
            lost = own.covariances[:, 0, 0] - 2 * own.multipliers + (of_points - of_targets)
            back[rows] = _back(domain.transformed, own.values[:, 0], lost, of_points)

        values, covariances = found.values, found.covariances
        covariances[np.isnan(values[:, :, None] + values[:, None, :])] = np.nan
        # Rounding can leave a variance just below zero at a sample.
        variances = np.einsum("nii->ni", covariances)
        variances[:] = variances.clip(min=0)
        estimates = Estimates(values, covariances, back, _diagnostics(found, priors) if with_diagnostics else {}, names)
        return self._raised_to_zero(estimates) if self.options.non_negative else estimates

    def estimate_alone(self, lattice: Lattice) -> Estimates | None:
        """At points, with NaN for the errors, which is far quicker. None if the estimates themselves need those."""
        needs_more = self.options.method == "external drift" or self.options.nugget != "variable"
        if needs_more or self.is_transformed or len(self.domains) > 1:
            return None
        (domain,) = self.domains.values()
        where = lattice if self.options.layering is None else self.options.layering.unfold(lattice[:])
        values = domain.solver.estimates(domain.residuals, where) + domain.means
        unknown = np.broadcast_to(np.nan, (*values.shape, values.shape[1]))
        estimates = Estimates(values, unknown, values[:, 0].copy())
        return self._raised_to_zero(estimates) if self.options.non_negative else estimates

    def _raised_to_zero(self, estimates: Estimates) -> Estimates:
        estimates.back_transformed[estimates.back_transformed < 0] = 0.0
        if not self.is_transformed:
            estimates.values[:, 0] = estimates.back_transformed
        return estimates

    def arrays_of(self, estimates: Estimates, with_variance: bool) -> Columns:
        """The first variable's arrays have plain names, and the others' end in the variable's."""
        arrays: Columns = {"BackTransformed": estimates.back_transformed} if self.is_transformed else {}
        for index, name in enumerate(self.model.variables):
            suffix = f" {name}" if index else ""
            arrays[f"Estimate{suffix}"] = estimates.values[:, index]
            if with_variance:
                arrays[f"Variance{suffix}"] = estimates.covariances[:, index, index]
            if with_variance and index:
                arrays[f"Covariance{suffix}"] = estimates.covariances[:, 0, index]
        return {**arrays, **estimates.diagnostics}

    def tell_of_gaps_and_negatives(self, estimates: Estimates, messages: Messages, noun: str = "target") -> None:
        missing = int(np.isnan(estimates.values[:, 0]).sum())
        if missing:
            messages.note(f"{counted(missing, noun)} got NaN: too few neighbours, or no drift or domain there.")
        grades = estimates.back_transformed
        is_negative = grades < -_ROUNDING * np.nanmax(np.abs(grades), initial=0)
        if self.is_never_negative and is_negative.any():
            messages.warn(
                f"{is_negative.sum():,} of {np.isfinite(grades).sum():,} estimates are negative, down to "
                f"{grades[is_negative].min():.3g}, though no sample is. Turn on Non Negative, or use fewer Neighbors, "
                "more nugget or a Transform."
            )

    def leave_one_out(self, messages: Messages) -> LeftOut:
        """Estimate each sample of the first variable from the others, and sum up the errors in `messages`.

        Its neighbours down its hole would give it away, and no block has such neighbours. So those go too.
        """
        main = self.data.take(self.data.variable == 0)
        holes = set(main.hole.tolist()) - {""}
        has_holes = 1 < len(holes) < (main.hole != "").sum()
        if self.options.leave_out == "holes" and len(holes) < 2:
            raise InputError("Leave Out is Holes, but the samples do not name two. Set Hole Array.")
        by_holes = has_holes and self.options.leave_out != "samples"
        parts = [
            domain.solver.left_out(domain.residuals, np.flatnonzero(domain.solver.data.variable == 0), by_holes)
            for domain in self.domains.values()
        ]
        errors, variances = map(np.concatenate, zip(*parts))
        variances[np.isnan(errors)] = np.nan
        for name in self.domains:
            own = LeftOut(main, errors, variances).take(main.domain == name)
            own.sum_up("Leave-one-hole-out" if by_holes else "Leave-one-out", name, messages)
        if len(self.model.variables) > 1 and not by_holes:
            messages.note("Secondary values at a left-out sample stay in, so targets without them will do less well.")
        if isinstance(self.sites, UnfoldedSites):
            main = replace(main, points=self.sites.refold(main.points))
        return LeftOut(main, errors, variances).take(np.lexsort((main.row, main.source)))


def nearest_domains(samples: Floats, domains: Texts, targets: Floats) -> Texts:
    return domains[cKDTree(untied(samples)).query(targets, workers=thread_count())[1]]


def _diagnostics(found: Predictions, priors: Floats) -> dict[str, Floats]:
    """`priors` are the variances of the targets' true values."""
    explained = priors - found.covariances[:, 0, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = (explained + found.multipliers) / (explained + 2 * found.multipliers)
        efficiency = explained / priors
    measures = {"SlopeOfRegression": slope, "KrigingEfficiency": efficiency}
    return dict(zip(USAGE, found.usage.T)) | {
        name: np.where(np.isinf(each), np.nan, each) for name, each in measures.items()
    }


def _back(transformed: Transformed, estimates: Floats, lost: Floats, sills: Floats) -> Floats:
    """An unbiased estimate in the variable's own units. `lost` is how much less the estimates vary than true values do.

    With a known mean that is the kriging variance. Otherwise it is smaller, and can even be negative.
    """
    kind = transformed.transform.kind
    lost = np.nan_to_num(lost)
    if kind == "log":
        return np.exp((estimates + lost / 2).clip(max=_LARGEST_EXPONENT))
    if kind != "normal score":
        return transformed.back(estimates).copy()
    estimates = estimates * np.sqrt(sills / np.maximum(sills - lost, sills).clip(min=1e-300))
    nodes, weights = np.polynomial.hermite_e.hermegauss(_HERMITE_POINTS)
    mean = np.zeros(len(estimates))
    for node, weight in zip(nodes, weights / weights.sum()):
        mean += weight * transformed.back(estimates + node * np.sqrt(lost.clip(min=0)))
    return mean


def external_drift(given: ArrayLike | None, count: int, options: KrigingOptions) -> Floats:
    if options.method != "external drift":
        return np.zeros(count)
    if given is None:
        raise InputError("External drift kriging needs the drift's value at every sample and target.")
    return one_each(given, count, float, "The external drift")
