"""Closed shells around ore. A shell is two rock types, ore and waste, of which the ore ends near its intercepts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from ..data.logged import Stretches
from ..data.topography import Ground
from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh
from ..meshing.contouring import zero_level
from ..support.arrays import Bools, Floats, lengths
from ..support.messages import Messages
from ..support.work import in_chunks, on_one_thread
from .field.fitted import RockField
from .fitting import fit_field
from .options import BodyOptions
from .scoring import Trial

WASTE, ORE = 0, 1
_POINTS_AT_ONCE = 8192
# The box is cut down to the shell on a lattice of so many points a side.
_ROUGH = 32
# In spacings of the holes.
_WIDEST_MARGIN = 10.0


@dataclass(frozen=True, eq=False)
class Shell:
    """`ore` has the ends of the intercepts' samples."""

    cutoff: float
    field: RockField
    trial: Trial
    ore: Floats

    @classmethod
    def fitted(
        cls,
        samples: Stretches,
        is_ore: Bools,
        cutoff: float,
        options: BodyOptions,
        probability: float,
        messages: Messages,
    ) -> "Shell":
        field, trial = fit_field(samples, np.where(is_ore, ORE, WASTE), WASTE, options, probability, messages)
        return cls(cutoff, field, trial, samples.take(is_ore).ends)

    def level(self, points: Floats) -> Floats:
        """It is positive inside. Beyond the reach it needs no kriging."""
        found = np.empty(len(points))

        def fill(part: slice) -> None:
            placed = self.field.space.place(points[part])
            room = self.field.room(placed)
            is_near = room > 0
            standings = self.field.kriged(placed[is_near]).within(room[is_near]).standings
            room[is_near] = standings[:, ORE] - standings[:, WASTE]
            found[part] = room

        with on_one_thread():
            in_chunks("Kriging the shell", len(points), _POINTS_AT_ONCE, fill)
        return found


@dataclass(frozen=True, eq=False)
class Nest:
    """Shells in the order of their cut-offs, each within the last. All lie below any ground, and in any box."""

    shells: Sequence[Shell]
    ground: Ground | None
    box: Lattice | None

    def level(self, points: Floats) -> Floats:
        """Positive within the last shell."""
        innermost = self.shells[-1]
        level = innermost.level(points)
        for outer in self.shells[:-1]:
            level[level > 0] = np.minimum(level[level > 0], outer.level(points[level > 0]))
        # A level changes by about 1 across a usual bed, and these lengths are made to match it.
        width = innermost.field.stretched.usual_bed * innermost.field.ellipsoid.ranges[2]
        if self.ground is not None:
            level = np.minimum(level, (self.ground(points) - points[:, 2]) / width)
        if self.box is not None:
            level = np.minimum(level, np.minimum(points - self.box.low, self.box.high - points).min(axis=1) / width)
        return level

    def mesh(self, counts: tuple[int, ...]) -> Mesh:
        """Of the last shell, facing out. Its lattice lies along the ore, so that a thin, dipping body is resolved."""
        shell = self.shells[-1]
        centre = shell.ore.mean(axis=0)
        axes = _axes_of(shell)
        ore = (shell.ore - centre) @ axes.T

        def levels_on(lattice: Lattice) -> Floats:
            return self.level(centre + lattice[:] @ axes).reshape(lattice.shape)

        # A reach that is meant as no limit would leave the ore between the points of the lattice.
        margins = np.minimum(_reach_along(axes, shell.field), _WIDEST_MARGIN * shell.field.space.unit)
        rough = Lattice(tuple(ore.min(axis=0) - margins), tuple(ore.max(axis=0) + margins), (_ROUGH,) * 3)
        inside = np.vstack([ore, rough[:][levels_on(rough).ravel() > 0]])
        margins = 1.5 * rough.spacing
        lattice = Lattice(tuple(inside.min(axis=0) - margins), tuple(inside.max(axis=0) + margins), counts)
        # A rim of waste closes the shell, even if a tip of it were to leave the box.
        indices, triangles = zero_level(np.pad(-levels_on(lattice), 1, constant_values=1.0))
        return Mesh(centre + lattice.locate(indices - 1) @ axes, triangles.astype(np.int64))


def _axes_of(shell: Shell) -> Floats:
    """Right-handed rows, the last across the ore: the ellipsoid's, or along beds those in which the ore spreads."""
    if shell.field.space.layering is None:
        axes, ranges = shell.field.ellipsoid.axes, shell.field.ellipsoid.ranges
        if np.isclose(ranges[0], ranges[1]):
            # Any two axes of a round section would serve, and rounding should not choose them.
            axes = np.vstack([null_space(axes[2:].round(9)).T, axes[2]])
    else:
        offsets = shell.ore - shell.ore.mean(axis=0)
        axes = np.linalg.eigh(offsets.T @ offsets)[1].T[::-1]
    return np.array([axes[0], axes[1], np.cross(axes[0], axes[1])])


def _reach_along(axes: Floats, field: RockField) -> Floats:
    """As true lengths. Beds may run any way, so along them it is the longest."""
    reaches = field.reaches
    if field.space.layering is not None:
        return np.full(3, reaches[0])
    return lengths(axes @ field.ellipsoid.axes.T * reaches)
