"""How a covariance's variance is shared among wavelengths.

Between close data only the short waves are left free, and they hold a millionth of the variance. So waves are not
drawn by their share, which would never find those, but evenly in the logarithm, and their amplitudes make up for it.
"""

from functools import cache

import numpy as np
from scipy.special import gamma

from ..covariance.radial import radial_table
from ..support.arrays import Floats

# These shapes are means of exp(-t r^2), where t goes as a power of a gamma variable. Its order, and that power:
MIXTURES = {"matern": (2.5, -1), "cauchy": (0.5, 1), "gaussian": (1.0, 0), "exponential": (0.5, -1)}
# The rates of exp(-3 r) have no mean. They are this over the variable.
_RATE_OF_EXPONENTIAL = 3**2 / 4
_LOGS_OF_GAMMA = np.log([1e-8, 30.0])
# Radians per range.
_WAVENUMBERS = np.geomspace(0.1, 1e4, 3000)
# Up to here a transform keeps its digits. Beyond, it goes on as a power.
_LAST_TRANSFORMED = 200.0
_NEGLIGIBLE = 1e-22


def gaussian_rates(shape: str, places: Floats) -> tuple[Floats, Floats]:
    """Rates t and weights, for a sum of exp(-t r^2) that is a shape of MIXTURES. `places` fill 0 to 1 evenly."""
    order, power = MIXTURES[shape]
    mean_rate = -radial_table(shape, np.zeros(1), 2)[1, 0] / 2
    if power == 0:
        return np.full(len(places), mean_rate), np.full(len(places), 1 / len(places))
    variable = np.exp(np.interp(places, [0, 1], _LOGS_OF_GAMMA))
    weights = variable**order * np.exp(-variable) / gamma(order) * np.ptp(_LOGS_OF_GAMMA) / len(places)
    if shape == "exponential":
        return _RATE_OF_EXPONENTIAL / variable, weights
    return mean_rate * variable**power * gamma(order) / gamma(order + power), weights


def wavenumbers(shape: str, dimensions: int, places: Floats) -> tuple[Floats, Floats]:
    """A wavenumber for each of `places`, which fill 0 to 1 evenly, and its share of the variance."""
    densities = _densities(shape, dimensions)
    logs = np.log(_WAVENUMBERS)
    low, high = logs[densities > _NEGLIGIBLE][[0, -1]]
    chosen = low + places * (high - low)
    return np.exp(chosen), np.interp(chosen, logs, densities) * (high - low) / len(places)


@cache
def _densities(shape: str, dimensions: int) -> Floats:
    """The variance for each unit of the wavenumber's logarithm. Only MIXTURES have more than three dimensions."""
    if shape not in MIXTURES:
        return _by_transform(shape)
    rates, weights = gaussian_rates(shape, (np.arange(200) + 0.5) / 200)
    scaled = _WAVENUMBERS[:, None] ** 2 / (4 * rates)
    return 2 * (scaled ** (dimensions / 2) * np.exp(-scaled)) @ weights / gamma(dimensions / 2)


def _by_transform(shape: str) -> Floats:
    """Out to four ranges, in panels, since a shape may have a kink at its range."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    panels, width = np.arange(64), 1 / 16
    r = ((panels[:, None] + (nodes + 1) / 2) * width).ravel()
    terms = r * radial_table(shape, r**2)[0] * np.tile(weights * width / 2, len(panels))
    near = _WAVENUMBERS[_WAVENUMBERS <= _LAST_TRANSFORMED]
    densities = (2 / np.pi * near**2 * (np.sin(np.outer(near, r)) @ terms)).clip(min=0)

    # It may oscillate, so the power comes from whole octaves. For a covariance it is a whole number.
    last, before = ((near > near[-1] / 2**back) & (near <= 2 * near[-1] / 2**back) for back in (1, 2))
    power = round(np.log2(max(densities[last].mean(), _NEGLIGIBLE) / max(densities[before].mean(), _NEGLIGIBLE)))
    size = np.mean(densities[last] / near[last] ** power)
    return np.r_[densities, size * _WAVENUMBERS[len(near) :] ** power]
