"""Kriging."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from ..covariance.model import VariogramModel
from ..data.samples import Samples
from ..geometry.blocks import Block, as_block
from ..geometry.lattice import Lattice
from ..geostatistics.ellipsoids.continuity import ellipsoids_at
from ..geostatistics.kriging.estimator import Estimates, Estimator
from ..geostatistics.kriging.fit import prepare_kriging
from ..geostatistics.kriging.options import KrigingOptions
from ..geostatistics.layering.following import warn_of_targets_outside
from ..geostatistics.variables.domains import ByDomain
from ..geostatistics.variables.transforms import Transform
from ..support.arguments import require_type
from ..support.arrays import Columns
from ..support.messages import Messages, as_texts, telling
from .estimating import domains_among, recipes_for, require_samples, warn_of_unused_drift
from .evaluations import as_points


@dataclass(frozen=True, eq=False)
class Kriging:
    """Samples with their model, ready to estimate anywhere. `fit_kriging` makes it.

    Attributes
    ----------
    model : VariogramModel
        As it was given or fitted. With domains, it is the first one's.
    messages : tuple of str

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> kriging = lf.fit_kriging(samples, lf.parse_model("0.01 nugget + 0.3 spherical(600)"))
    >>> grid = lf.Lattice((0, 0, 0), (1000, 1000, 0), (20, 20, 1))
    >>> list(kriging.evaluate(grid))
    ['Estimate', 'Variance']
    >>> left_out = kriging.cross_validate()
    >>> bool(left_out["Error"].std() < left_out["Observed"].std())
    True
    """

    model: VariogramModel
    messages: tuple[str, ...]
    _fitted: Estimator = field(repr=False)

    @property
    def models(self) -> dict[str, VariogramModel]:
        """By domain. Samples that have none make one domain, named ""."""
        return self._fitted.models

    @property
    def bytes_per_point(self) -> int:
        """The memory that each target needs."""
        return self._fitted.bytes_per_target

    def estimate(
        self,
        points: ArrayLike | Lattice,
        external: ArrayLike | None = None,
        domains: ArrayLike | None = None,
        block: Block | None = None,
    ) -> Estimates:
        """Krige at points, or over blocks about them. With no `domains`, each takes that of the nearest sample.

        The result has `values` as (targets, variables), the `covariances` of their errors, and `back_transformed`.
        """
        warn_of_unused_drift(external, self._fitted.options, None)
        domains, block = domains_among(domains, self.models, None), None if block is None else as_block(block)
        return self._fitted.estimate(as_points(points)[:], external, domains, block)

    def evaluate(
        self,
        points: ArrayLike | Lattice,
        external: ArrayLike | None = None,
        domains: ArrayLike | None = None,
        block: Block | None = None,
        *,
        variance: bool = True,
        diagnostics: bool = False,
        messages: Messages | None = None,
    ) -> Columns:
        """The same, as the named arrays of Kriging's Grid. On a lattice it is far quicker without the `variance`."""
        where, estimator = as_points(points), self._fitted
        warn_of_unused_drift(external, estimator.options, messages)
        domains, block = domains_among(domains, self.models, messages), None if block is None else as_block(block)
        needs_only_values = not (variance or diagnostics or (block and any(block.size))) and domains is None
        found = estimator.estimate_alone(where) if needs_only_values and isinstance(where, Lattice) else None
        found = found or estimator.estimate(where[:], external, domains, block, diagnostics)
        with telling(messages) as said:
            estimator.tell_of_gaps_and_negatives(found, said)
            warn_of_targets_outside(where, estimator.options.layering, said)
        return estimator.arrays_of(found, variance)

    def ellipsoids(self, points: ArrayLike | None = None) -> Columns:
        """The main structure's squared ellipsoid, as `Anisotropy`, at `points`: by default a spread of the samples."""
        return ellipsoids_at(self._fitted.continuities, points, self._fitted.options.layering, self._fitted.sites)

    def cross_validate(self, *, messages: Messages | None = None) -> Columns:
        """Each hole, or else each sample, estimated from the others: `Observed`, `Estimate`, `Variance` and `Error`."""
        with telling(messages) as said:
            return self._fitted.leave_one_out(said).columns()


def fit_kriging(
    samples: Samples,
    model: VariogramModel | None = None,
    options: KrigingOptions | None = None,
    transforms: Mapping[str, Transform] | None = None,
    external: ArrayLike | None = None,
    domains: ArrayLike | None = None,
    *,
    by_domain: ByDomain | None = None,
    messages: Messages | None = None,
) -> Kriging:
    """Prepare to krige the samples, or with several variables to co-krige them.

    Parameters
    ----------
    samples : Samples
    model : VariogramModel, optional
        Of the variables after their transforms. With none, one is fitted.
    options : KrigingOptions, optional
        By default it is ordinary kriging.
    transforms : mapping of str to Transform, optional
        What is done first to each variable, by its name.
    external : array, optional
        The external drift at each sample, for the method "external drift".
    domains : array of str, optional
        The unit that each sample is kept to.
    by_domain : callable, optional
        In place of `model` and `transforms`: it takes a domain's name, and gives those two for it.
    messages : Messages, optional
        It gains the result's messages, as records.

    Returns
    -------
    Kriging

    Examples
    --------
    >>> pair = lf.Samples([[0, 0], [100, 0]], {"grade": [1.0, 3.0]})
    >>> lf.fit_kriging(pair, lf.parse_model("spherical(200)")).estimate([[50, 0]]).values.round(6).tolist()
    [[2.0]]
    """
    require_samples(samples)
    require_type(options, KrigingOptions | None, "options", "KrigingOptions")
    warn_of_unused_drift(external, options or KrigingOptions(), messages)
    recipe_of = recipes_for(samples, model, transforms, by_domain, messages)
    estimator = prepare_kriging(samples, recipe_of, options or KrigingOptions(), external, domains)
    if messages is not None:
        messages.extend(estimator.messages)
    return Kriging(estimator.model, as_texts(estimator.messages), estimator)
