"""Variograms, kriging and simulation."""

from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..covariance.model import VariogramModel
from ..data.samples import Samples
from ..geometry.lattice import Lattice
from ..geostatistics.experimental.curves import Curve
from ..geostatistics.experimental.options import VariogramOptions
from ..geostatistics.kriging.blocks import Block
from ..geostatistics.kriging.estimator import Estimates, Estimator
from ..geostatistics.kriging.fit import prepare_kriging
from ..geostatistics.kriging.options import KrigingOptions
from ..geostatistics.simulation.fit import Realization, Simulator, prepare_simulation
from ..geostatistics.simulation.options import SimulationOptions
from ..geostatistics.variables.transforms import Transform
from ..geostatistics.variogram.analysis import Analysis, analyse_samples
from ..support.arrays import Floats
from ..support.messages import as_texts


@dataclass(frozen=True, eq=False)
class Variogram:
    """`model` is None if none was fitted or given. It describes the variables after their `transforms`."""

    curves: tuple[Curve, ...]
    model: VariogramModel | None
    transforms: Mapping[str, Transform]
    messages: tuple[str, ...]
    _fitted: Analysis

    def model_curve(self, curve: Curve, distances: Floats) -> Floats:
        """What the model gives along one of the curves."""
        return self._fitted.model_curve(curve, distances)


def compute_variogram(
    samples: Samples, options: VariogramOptions | None = None, transforms: Mapping[str, Transform] | None = None
) -> Variogram:
    """Pair the samples, and fit a model by weighted least squares. `transforms` is keyed by variable."""
    analysis = analyse_samples(samples, options or VariogramOptions(), transforms or {})
    return Variogram(analysis.curves, analysis.model, analysis.transforms, as_texts(analysis.messages), analysis)


@dataclass(frozen=True, eq=False)
class Kriging:
    """Samples with their model, ready to estimate anywhere."""

    model: VariogramModel
    messages: tuple[str, ...]
    _fitted: Estimator

    def estimate(
        self,
        points: ArrayLike,
        external: ArrayLike | None = None,
        domains: ArrayLike | None = None,
        block: Block | None = None,
    ) -> Estimates:
        """Krige at points, or over blocks about them. With no `domains`, each takes that of the nearest sample."""
        return self._fitted.estimate(points, external, domains, block)


def fit_kriging(
    samples: Samples,
    model: VariogramModel | None = None,
    options: KrigingOptions | None = None,
    transforms: Mapping[str, Transform] | None = None,
    external: ArrayLike | None = None,
    domains: ArrayLike | None = None,
) -> Kriging:
    """Prepare to krige, or co-krige, the samples. With no model, one is fitted.

    `external` gives the drift at each sample, and `domains` the name of the unit that it is kept to.
    """
    estimator = prepare_kriging(samples, model, options or KrigingOptions(), transforms or {}, external, domains)
    return Kriging(estimator.model, as_texts(estimator.messages), estimator)


@dataclass(frozen=True, eq=False)
class Simulation:
    """Call it with a number to get that realization, which depends only on the number and the seed."""

    model: VariogramModel
    messages: tuple[str, ...]
    _fitted: Simulator

    def __call__(self, number: int) -> Realization:
        return self._fitted.realization(number)


def simulate(
    targets: ArrayLike | Lattice,
    samples: Samples | None = None,
    model: VariogramModel | None = None,
    options: SimulationOptions | None = None,
    transforms: Mapping[str, Transform] | None = None,
) -> Simulation:
    """Prepare realizations at points. With no model one is fitted, and with no samples the field is unconditional.

    Variables that `transforms` does not name are simulated as normal scores.
    """
    simulator = prepare_simulation(targets, samples, model, options or SimulationOptions(), transforms or {})
    return Simulation(simulator.model, as_texts(simulator.messages), simulator)
