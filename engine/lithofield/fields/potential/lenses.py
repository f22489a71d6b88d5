"""Surfaces that hang from the roof of their unit, by a thickness that may die out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...data.frame import Frame
from ...geometry.lattice import Lattice
from ...solver.expansion import Expansion
from ...solver.functionals import Functionals
from ...support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Lens:
    """A sheet's level becomes that of the deepest surface above it, or its own if it is the first, plus `parts`."""

    sheet: int
    parts: tuple[Expansion, ...]
    # The last part is the thickness. These are its variance, and what gives the precision matrix of its data.
    sill: float
    precision: Callable[[], Floats]

    def reshape(
        self, sheets: Floats, isovalues: Floats, points: Floats | Lattice, frame: Frame, gradients: Floats | None = None
    ) -> None:
        """`sheets` is (surfaces, points) and `gradients` is (surfaces, points, 3). They change in place."""
        above = slice(max(self.sheet, 1))
        levels = sheets[above] - isovalues[above, None]
        added = sum(part.values(points, frame.place) for part in self.parts)
        sheets[self.sheet] = isovalues[self.sheet] + levels.max(axis=0) + added
        if gradients is not None:
            rows = Functionals.gradients(frame.place(points[:]), frame.axes)
            slopes = np.sum([part.apply(rows) for part in self.parts], axis=0).reshape(len(points), len(frame.axes))
            gradients[self.sheet] = gradients[levels.argmax(axis=0), np.arange(len(points))] + slopes @ frame.axes
