"""The equal-area projection of the lower hemisphere, and the density of directions on it."""

import numpy as np

from ..support.arrays import Floats, lengths
from ..support.work import in_chunks

# Kamb's rule: the window is so wide that an even scatter fills it with this many standard deviations of its count.
_KAMB_DEVIATIONS = 3.0
# In degrees. Readings are no better than this.
LEAST_SMOOTHING = 2.0
_PAIRS_IN_A_CHUNK = 1_000_000


def projected(directions: Floats) -> Floats:
    """Unit vectors that point down, as (n, 2) places in the unit circle, with north up (Lambert's, or Schmidt's)."""
    return directions[:, :2] / np.sqrt(1 - directions[:, 2:])


def unprojected(places: Floats) -> Floats:
    squares = lengths(places)[:, None] ** 2
    return np.hstack([places * np.sqrt(2 - squares), squares - 1])


def usual_smoothing(count: int) -> float:
    """In degrees: the width of the exponential window that Kamb's rule gives (Vollmer, 1995)."""
    concentration = 2 * (1 + count / _KAMB_DEVIATIONS**2)
    return max(float(np.degrees(concentration**-0.5)), LEAST_SMOOTHING)


def density(directions: Floats, at: Floats, smoothing: float) -> Floats:
    """In multiples of an even scatter. Each direction weighs exp((|cos| - 1) / smoothing^2), in radians."""
    concentration = np.radians(smoothing) ** -2
    mean_weight = -np.expm1(-concentration) / concentration
    out = np.empty(len(at))

    def add_up(part: slice) -> None:
        out[part] = np.exp(concentration * (np.abs(at[part] @ directions.T) - 1)).mean(axis=1)

    in_chunks("Density", len(at), 1 + _PAIRS_IN_A_CHUNK // len(directions), add_up, threads=False)
    return out / mean_weight


def great_circle(pole: Floats, count: int = 181) -> Floats:
    """Directions along the lower half of the plane with this unit normal. A level plane is the whole rim."""
    strike = np.cross(pole, [0.0, 0.0, 1.0])
    if np.linalg.norm(strike) < 1e-9:
        angles = np.linspace(0, 2 * np.pi, count)
        return np.column_stack([np.cos(angles), np.sin(angles), np.zeros(count)])
    strike /= np.linalg.norm(strike)
    down_dip = np.cross(pole, strike)
    angles = np.linspace(0, np.pi, count)[:, None]
    return np.cos(angles) * strike + np.sin(angles) * down_dip * (-1 if down_dip[2] > 0 else 1)
