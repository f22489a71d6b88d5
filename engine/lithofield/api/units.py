"""What a model of layers and a model of rock types have in common: their grid, their blocks and their sections."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.blocks import Block, as_block
from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh, joined
from ..geostatistics.variables.parts import OFFSET, PROPORTION
from ..modelling.report.results import unit_proportions, warn_of_thin_units
from ..sections.line import line_across
from ..sections.section import Section
from ..support.arguments import require_type
from ..support.arrays import Floats, Ints, as_triples
from ..support.errors import InputError
from ..support.lengths import Units, point_scales
from ..support.messages import Messages, telling
from ..support.work import require_memory
from .drillholes import Drillholes
from .evaluations import as_points


class ModelOfUnits:
    """A subclass says which unit is at a point."""

    unit_names: tuple[str, ...]
    # It finds the corners of the box around the data.
    _box: Callable[[], tuple[Floats, Floats]]
    _length_units: Units

    @property
    def colours(self) -> dict[str, str]:
        raise NotImplementedError

    def units(self, points: ArrayLike | Lattice) -> Ints:
        raise NotImplementedError

    def lattice(self, counts: int | Sequence[int] = 64) -> Lattice:
        """A grid around the data, with so many points along x, y and z. Flat data get a single layer."""
        low, high = self._box()
        wanted = np.array(counts, ndmin=1)
        if wanted.shape not in ((1,), (3,)) or wanted.dtype.kind not in "iu" or wanted.min() < 1:
            raise InputError(f"A lattice needs one count of points or three, each at least 1, not {counts}.")
        return Lattice(tuple(low.tolist()), tuple(high.tolist()), tuple(np.where(low < high, wanted, 1).tolist()))

    def proportions(self, centres: ArrayLike | Lattice, block: Block) -> dict[str, Floats]:
        """The share of a block about each of the centres that each unit fills, by name."""
        shares = unit_proportions(self.units, len(self.unit_names), as_points(centres), as_block(block))[0]
        return dict(zip(self.unit_names, shares))

    def block_parts(
        self, centres: ArrayLike | Lattice, block: Block, *, messages: Messages | None = None
    ) -> dict[str, Floats]:
        """Those shares as `Proportion NAME`, and as `Offset NAME` the way from each centre to that of the unit's part.

        Kriging and simulation take them as their `parts`.
        """
        shares, offsets = unit_proportions(self.units, len(self.unit_names), as_points(centres), as_block(block))
        with telling(messages) as said:
            warn_of_thin_units(dict(zip(self.unit_names, shares)), as_block(block), said)
        arrays = {PROPORTION + name: share for name, share in zip(self.unit_names, shares)}
        return arrays | {OFFSET + name: offset for name, offset in zip(self.unit_names, offsets)}

    def _box_of(self, lattice: Lattice | None) -> Lattice:
        """For meshes and volumes, which a lattice that runs backward would turn inside out."""
        require_type(lattice, Lattice | None, "lattice", "a Lattice. `model.lattice()` gives one")
        return self.lattice() if lattice is None else lattice.ascending

    @staticmethod
    def _require_memory(points: int, bytes_each: int) -> None:
        require_memory(points * bytes_each, f"A grid of {points:,} points", "Lower Resolution.")

    def _in_colour(self, meshes: list[Mesh]) -> list[Mesh]:
        colours = self.colours
        return [replace(mesh, colour=colours[mesh.name], units=self._length_units) for mesh in meshes]


def cut_solids(solids: Sequence[Mesh], points: ArrayLike | None) -> Section:
    """Along a line through some points, or else through the middle."""
    if not solids:
        raise InputError("A flat lattice has no section. Give it a thickness.")
    shells, units = labelled(solids)
    if len(units) == 0:
        raise InputError("The lattice holds no rock. Move it to the data.")
    bounds = np.transpose([shells.points.min(axis=0), shells.points.max(axis=0)])
    line = line_across(bounds) if points is None else as_triples(points, "The section's points")
    return Section.of_solids(shells, units, [solid.name for solid in solids], line)


def with_holes(section: Section, holes: Drillholes | None, units: Units, reach: float, messages: Messages) -> Section:
    """`units` are the section's units of length."""
    require_type(holes, Drillholes | None, "holes", "Drillholes, as `io.read_drillholes` gives")
    if holes is None:
        return section
    traces = holes.traces()
    logged = np.array([*holes.unit_names, ""])[traces.on_cells.get("Unit", np.full(len(traces.cells), -1))]
    points = traces.points * point_scales(holes.units, units, "each hole", "Drillholes", messages)
    return section.draw_holes(points[traces.cells], logged, traces.on_cells["hole"], reach, messages)


def labelled(meshes: Sequence[Mesh]) -> tuple[Mesh, Ints]:
    """As one, and which of them each cell is from."""
    return joined(meshes), np.repeat(np.arange(len(meshes)), [len(mesh.cells) for mesh in meshes])
