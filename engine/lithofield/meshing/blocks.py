"""The fault blocks of a grid. Within one, every surface is smooth."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import find_objects

from ..geometry.meshes import renumbered
from ..modelling.model.assembled import AssembledModel
from ..support.arrays import Bools, Floats, Ints

# A block can reach this many cells past its last node, where it thins to a wedge.
_MARGIN = 3


@dataclass(frozen=True, eq=False)
class GridBlock:
    """A side of each fault, and the (z, y, x) box of the grid's nodes that holds the rock on those sides."""

    sides: Bools
    box: tuple[slice, ...]

    @property
    def corner(self) -> Ints:
        """The (i, j, k) of the box's first node."""
        return np.array([part.start or 0 for part in self.box[::-1]])


def faults_that_matter(model: AssembledModel, surface: int) -> tuple[int, ...]:
    """Those that move or end a surface or whatever cuts it, and those that move or end these faults."""
    own = model.surfaces[surface]
    other_wall = [] if own.other_wall is None else [own.other_wall]
    involved = [surface, *other_wall, *own.above, *(other for group in own.below for other in group)]
    found = {fault for other in involved for fault in model.faults_moving(other)}
    if (own_fault := model.fault_of(surface)) is not None:
        found.update(model.faults[own_fault].stops)
    # A fault depends only on earlier ones, so one pass backward finds them all.
    for fault in reversed(range(len(model.faults))):
        if fault in found:
            found.update(model.faults[fault].stops)
            found.update(model.faults_moving(model.contact_count + fault))
    return tuple(sorted(found))


def blocks_of(sides: Bools, faults: tuple[int, ...], shape: tuple[int, ...]) -> list[GridBlock]:
    """Each combination of sides of these faults that occurs. `sides` is (all faults, nodes)."""
    if not faults:
        return [GridBlock(np.zeros(len(sides), dtype=bool), (slice(None),) * 3)]
    numbers: Ints = np.zeros(sides.shape[1], dtype=np.int32)
    patterns = np.zeros((1, len(sides)), dtype=bool)
    for fault in faults:
        numbers, patterns = split_blocks(numbers, patterns, fault, sides[fault])
    boxes = find_objects(numbers.reshape(shape) + 1)
    return [GridBlock(pattern, tuple(map(_widened, box))) for pattern, box in zip(patterns, boxes)]


def split_blocks(numbers: Ints, patterns: Bools, column: int, positive: Bools) -> tuple[Ints, Bools]:
    """Split each block by one more side. `numbers` gives each item's row of `patterns`, before and after."""
    present, numbers = renumbered(2 * numbers + positive)
    patterns = patterns[present // 2]
    patterns[:, column] = present % 2
    return numbers, patterns


def level_factors(model: AssembledModel, surface: int, patterns: Bools) -> Floats:
    """A surface's level in each block, as factors of a vertex's three coordinates and its readings, then a constant."""
    combination = model.combination(surface, patterns.T)
    factors = np.zeros((len(patterns), 3 + model.reading_count + 1))
    for reading, factor in combination.factors.items():
        factors[:, 3 + reading] = factor
    factors[:, -1] = combination.constant
    return factors


def _widened(nodes: slice) -> slice:
    return slice(max(nodes.start - _MARGIN, 0), nodes.stop + _MARGIN)
