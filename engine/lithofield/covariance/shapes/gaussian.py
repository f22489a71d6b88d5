"""The Gaussian model, exp(-3 r^2)."""

from ...support.compiled import decay, inlined
from .shape import Radial, Shape


@inlined
def _radial(r2: float) -> Radial:
    c = decay(3.0 * r2)
    return c, -6.0 * c, 36.0 * c, -216.0 * c, 1296.0 * c


# Its matrix is singular to rounding for all but the sparsest data.
GAUSSIAN = Shape("gaussian", _radial, derivatives=2, may_vary=True, least_stabiliser=1e-12)
