"""Kriging."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from ..covariance.model import VariogramModel
from ..data.samples import Samples
from ..geometry.blocks import Block, as_block
from ..geometry.lattice import Lattice
from ..geostatistics.ellipsoids.continuity import ellipsoids_at
from ..geostatistics.kriging.estimator import Estimates, Estimator, external_drift
from ..geostatistics.kriging.fit import prepare_kriging
from ..geostatistics.kriging.options import KrigingOptions
from ..geostatistics.layering.following import warn_of_targets_outside
from ..geostatistics.resources.block_grades import check_classes, confidence, whole_blocks
from ..geostatistics.resources.classes import GivenClasses, Limits, read_classes
from ..geostatistics.variables.domains import ByDomain
from ..geostatistics.variables.parts import parts_of_blocks
from ..geostatistics.variables.transforms import Transform
from ..support.arguments import require_type
from ..support.arrays import Columns, Floats
from ..support.errors import InputError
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
        parts: Mapping[str, ArrayLike] | None = None,
        classes: GivenClasses = (),
    ) -> Columns:
        """The same, as the named arrays of Kriging's Grid. On a lattice it is far quicker without the `variance`.

        In place of `domains`, give the `parts` of the blocks, as `GeologicalModel.block_parts` finds them. Each
        domain's part of a block is then kriged by itself, as `Estimate in NAME`, and `Estimate` is their mean.

        `classes` gives, by name and with the best first, each class's greatest drill spacing and least slope of
        regression, as in `{"Measured": (25, 0.9), "Indicated": (50, 0.6)}`. It adds `Class` and the `diagnostics`.
        """
        where, estimator = as_points(points), self._fitted
        warn_of_unused_drift(external, estimator.options, messages)
        domains, block = domains_among(domains, self.models, messages), None if block is None else as_block(block)
        with telling(messages) as said:
            limits = read_classes(classes, said)
            check_classes(limits, estimator, said)
            diagnostics = diagnostics or bool(limits)
            if parts is None:
                arrays = self._arrays(where, external, domains, block, variance, diagnostics, limits, said)
            elif domains is not None:
                raise InputError("Give either the `domains` of the blocks or their `parts`, not both.")
            else:
                split = parts_of_blocks(parts, len(where), block, self.models, said)
                assert block
                places = where[:][split.block] + split.offset
                drift = external_drift(external, len(where), estimator.options)[split.block]
                targets = places, drift, split.domain, split.boxes(block)
                of_parts = self._arrays(*targets, variance, diagnostics, limits, said, "part")
                arrays = whole_blocks(of_parts, split, estimator.is_transformed)
            warn_of_targets_outside(where, estimator.options.layering, said)
        return arrays

    def _arrays(
        self,
        where: Floats | Lattice,
        external: ArrayLike | None,
        domains: ArrayLike | None,
        block: Block | None,
        variance: bool,
        diagnostics: bool,
        classes: Sequence[Limits],
        messages: Messages,
        noun: str = "target",
    ) -> Columns:
        estimator = self._fitted
        needs_only_values = not (variance or diagnostics or (block and any(block.size))) and domains is None
        found = estimator.estimate_alone(where) if needs_only_values and isinstance(where, Lattice) else None
        found = found or estimator.estimate(where[:], external, domains, block, diagnostics)
        estimator.tell_of_gaps_and_negatives(found, messages, noun)
        arrays = estimator.arrays_of(found, variance)
        return arrays | confidence(estimator, found, where[:], classes) if diagnostics else arrays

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
