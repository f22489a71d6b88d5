"""The shapes that a covariance can have, one a file. Importing one here is all that registers it.

States store a choice by its place in this list, so a new shape goes at the end.
"""

# ruff: noqa: F401, I001
from .shape import Shape

from .cubic import CUBIC
from .p8 import P8
from .matern import MATERN
from .gaussian import GAUSSIAN
from .cauchy import CAUCHY
from .spherical import SPHERICAL
from .exponential import EXPONENTIAL

SHAPES: dict[str, Shape] = {value.name: value for value in dict(globals()).values() if isinstance(value, Shape)}
# Compiled loops know a shape by its number.
NUMBERS = {name: number for number, name in enumerate(SHAPES)}
# The shapes that a potential field may have.
SMOOTH_SHAPES = tuple(name for name, shape in SHAPES.items() if shape.derivatives > 0)
