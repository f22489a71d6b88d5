"""What a covariance shape must say about itself."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

# C, D C, D^2 C, D^3 C and D^4 C at one distance.
Radial = tuple[float, float, float, float, float]
# Added to a distance before dividing by it. At r = 0 any finite result serves, since its factor is zero.
TINY = 1e-30


@dataclass(frozen=True)
class Shape:
    """A correlation C(r) that is valid in three dimensions, with C(0) = 1. r is the distance in practical ranges:
    at r = 1, C has fallen to 0.05 or to zero.

    `radial` is an `@inlined` function of r squared. It gives C and its derivatives D C ... D^4 C, where
    D = (1/r) d/dr. Every derivative of C(|h|) in space is a sum of products of h and these. Those that
    `derivatives` does not call for may be zero.
    """

    # In lower case, with no spaces. Model text and the panel's choices use it.
    name: str
    radial: Callable[[float], Radial]
    _: KW_ONLY
    # The data of a potential field that it is offered for. 0: none, so it serves only variograms, kriging and
    # simulation. 1: orientations, which need D C and D^2 C. 2: second derivatives too, which need all four.
    derivatives: int = 0
    # Whether its variogram is linear at the origin, so that its fields have no slope.
    is_rough: bool = False
    # Whether it is a mixture of Gaussians. Only those stay valid when their ellipsoid varies in space.
    may_vary: bool = False
    # A share of the variance that a potential field always adds to its matrix's diagonal.
    least_stabiliser: float = 0.0
