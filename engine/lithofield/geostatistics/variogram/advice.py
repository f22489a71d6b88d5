"""Where a variogram falls short of good practice."""

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.model import VariogramModel
from ...data.samples import Samples, diameter
from ...support.arrays import lengths
from ...support.errors import counted, listing
from ...support.messages import Messages
from ...support.records import first_at_same_place
from ..experimental.curves import ALONG_HOLES, OMNI
from .fitting import LEAST_RATIO, LEAST_SAMPLES_FOR_ANISOTROPY, Evidence

# The usual rules of thumb: the pairs for a lag, and the samples for one direction.
_LEAST_PAIRS = 30
_LEAST_SAMPLES = 30
# A value is extreme if its squared deviation is this many variances. Such values matter if they make this share of it.
_EXTREME = 12
_SHARE_OF_EXTREMES = 0.25
# Samples are clustered if the distance to their third neighbour varies this much, from its 20th to its 80th centile.
_CLUSTERED = 2.5


def advise_on_samples(known: Samples, several_directions: bool, drilled: bool, messages: Messages) -> None:
    """`known` holds one variable."""
    name = known.names[0]
    points = known.points
    values = known.values[name]
    least = LEAST_SAMPLES_FOR_ANISOTROPY if several_directions else _LEAST_SAMPLES
    if len(points) < least:
        messages.note(f"'{name}' has {len(points)} samples. One direction needs about 30, and several need 60.")
    squares = (values - values.mean()) ** 2
    extreme = squares > _EXTREME * squares.mean()
    if squares[extreme].sum() > _SHARE_OF_EXTREMES * squares.sum():
        messages.note(
            f"Extreme values of '{name}' make {squares[extreme].sum() / squares.sum():.0%} of its variance and distort "
            f"the curve (",
            known.sites.rows_at(extreme),
            "). Consider Cap, a Transform or the Cressie Hawkins estimator.",
        )
    repeated = first_at_same_place(points, 0.0) != np.arange(len(points))
    if repeated.any():
        high = int((values[repeated] > np.quantile(values, 0.9)).sum())
        messages.note(
            f"{counted(int(repeated.sum()), 'sample')} of '{name}' repeat an earlier location, {high} of them with "
            f"high values, which distort the curve (",
            known.sites.rows_at(repeated),
            "). Pairs at zero distance are not used.",
        )
    if not drilled and len(points) >= _LEAST_SAMPLES:
        tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
        near, far = np.quantile(tree.query(points[:: max(1, len(points) // 2000)], [4])[0], [0.2, 0.8])
        if far > _CLUSTERED * near > 0:
            messages.note(f"The samples of '{name}' are clustered, which biases short lags. Consider Thinning.")


def advise_on_lags(evidence: Evidence, messages: Messages) -> None:
    """Point out lags that are empty, that have few pairs or that reach too far, and cones that are too wide."""
    options = evidence.options
    for curve in evidence.curves:
        label = f"'{curve.variable}'" + ("" if curve.direction == OMNI else f" ({curve.direction})")
        if curve.variable != curve.other_variable:
            continue
        if curve.axis is not None and len(curve.pairs) == 0 and np.linalg.norm(evidence.axes @ curve.axis) < 0.95:
            messages.note(f"{label} leaves the plane of the data. Directions lists an azimuth and a dip for each.")
        if len(curve.pairs) < options.lags:
            messages.note(f"{label}: {options.lags - len(curve.pairs)} of {options.lags} lags have no pairs.")
        sparse = curve.pairs < _LEAST_PAIRS
        if sparse.any():
            at = listing([f"{distance:.4g}" for distance in curve.distance[sparse]], 4)
            messages.note(f"{label}: the lags near {at} have fewer than {_LEAST_PAIRS} pairs, so are unreliable.")
    if evidence.reach > diameter(evidence.samples.points) / 2 * (1 + 1e-9):
        messages.note("The lags go past half the largest distance, where few samples make all the pairs.")
    if options.directions and options.angle_tolerance > 22.5:
        messages.note("An Angle Tolerance above 22.5 degrees hides anisotropy.")


def advise_on_model(model: VariogramModel, evidence: Evidence, messages: Messages) -> None:
    if any(s.name == "gaussian" for s in model.structures) and not model.nugget[0, 0] > 0:
        messages.note("A Gaussian model needs a small nugget to keep kriging stable.")
    if not (model.continuous and model.has_covariance):
        return
    rates = [lengths(evidence.axes @ f.ellipsoid.transform.T).max() for s in model.continuous for f in s.factors]
    longest = 1 / max(min(rates), 1e-300)
    width = evidence.reach / evidence.options.lags
    along_holes = any(curve.direction == ALONG_HOLES for curve in evidence.curves)
    if longest < 4 * width and not along_holes:
        messages.note("Fewer than 4 lags come before the sill. Lower Lag Width to get 4 to 6.")
    if longest > 1.5 * evidence.reach:
        messages.note("The lags end before the sill, so the range is uncertain. There may be a trend: see Trend.")
    ranges = model.main_ellipsoid.ranges
    if 1 < max(ranges) / min(ranges) < LEAST_RATIO:
        messages.note(f"An anisotropy ratio under {LEAST_RATIO:g} is hard to tell from none.")
