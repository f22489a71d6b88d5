"""Variograms."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..covariance.model import VariogramModel
from ..data.samples import Samples
from ..geostatistics.experimental.curves import Curve
from ..geostatistics.experimental.options import VariogramOptions
from ..geostatistics.variables.transforms import Transform
from ..geostatistics.variogram.analysis import Analysis, analyse_samples
from ..support.arguments import require_type
from ..support.arrays import Floats
from ..support.messages import as_texts
from .estimating import require_samples, transforms_for


@dataclass(frozen=True, eq=False)
class Variogram:
    """Experimental curves, and the model that was fitted to them. `compute_variogram` makes it.

    Attributes
    ----------
    curves : tuple
        One for each pair of variables and each direction, with the `distance`, `values` and `pairs` of each lag.
    model : VariogramModel or None
        None if none was fitted or given. It describes the variables after their transforms.
    transforms : mapping of str to Transform
        By variable, as they were applied.
    messages : tuple of str

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> variogram = lf.compute_variogram(samples, lf.VariogramOptions(lags=8, fit_anisotropy=False))
    >>> curve = variogram.curves[0]
    >>> variogram.model_curve(curve, curve.distance).shape == curve.values.shape
    True
    """

    curves: tuple[Curve, ...]
    model: VariogramModel | None
    transforms: Mapping[str, Transform]
    messages: tuple[str, ...]
    _fitted: Analysis = field(repr=False)

    def model_curve(self, curve: Curve, distances: Floats) -> Floats:
        """What the model gives along one of the curves."""
        return self._fitted.model_curve(curve, distances)


def compute_variogram(
    samples: Samples, options: VariogramOptions | None = None, transforms: Mapping[str, Transform] | None = None
) -> Variogram:
    """Pair the samples, and fit a model by weighted least squares.

    Parameters
    ----------
    samples : Samples
        With several variables, their cross variograms are fitted too.
    options : VariogramOptions, optional
        By default the lags, the structures and the anisotropy are chosen from the samples.
    transforms : mapping of str to Transform, optional
        What is done first to each variable, by its name.

    Returns
    -------
    Variogram

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> variogram = lf.compute_variogram(samples, transforms={"copper": lf.Transform("log")})
    >>> variogram.model.variables
    ('copper',)
    """
    require_samples(samples)
    require_type(options, VariogramOptions | None, "options", "VariogramOptions")
    analysis = analyse_samples(samples, options or VariogramOptions(), transforms_for(samples, transforms, None))
    return Variogram(analysis.curves, analysis.model, analysis.transforms, as_texts(analysis.messages), analysis)
