"""The geological map of a model: its units on the ground, and the traces of its faults.

The ground becomes triangles, which are cut by each fault and then each surface, as the tetrahedra of solids are.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..data.topography import Ground
from ..geometry.lattice import Lattice
from ..geometry.meshes import Mesh, clipped, compacted, welded
from ..modelling.model.assembled import AssembledModel
from ..support.arrays import Bools, Floats, Ints
from .blocks import level_factors, split_blocks
from .triangles import Triangles

# The map has twice the grid's resolution, until it has this many nodes along a side.
_FINE_ENOUGH = 400
# Points this share of a cell apart are one point.
_WELD = 1e-6


@dataclass(frozen=True, eq=False)
class GeologicalMap:
    """Triangles that each lie in one of the `units`, and named line segments for each fault.

    Iterating gives a named mesh for each unit that crops out, and then the traces that show.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> [mesh.name for mesh in model.map(lf.Lattice((0, 0, -100), (1000, 1000, 90), (20, 20, 2)))]
    ['sand', 'shale']
    """

    outcrops: Mesh
    units: Ints
    traces: list[Mesh]
    unit_names: Sequence[str]
    # By name, if they are known.
    colours: Mapping[str, str] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Mesh]:
        outcrops = [
            replace(self.outcrops.take(self.units == unit), name=name) for unit, name in enumerate(self.unit_names)
        ]
        shown = (mesh for mesh in (*outcrops, *self.traces) if len(mesh.cells))
        return (replace(mesh, colour=self.colours.get(mesh.name, "")) for mesh in shown)


def geological_map(model: AssembledModel, lattice: Lattice) -> GeologicalMap | None:
    """With no topography, it is of the top of the lattice's box. None if the lattice is a vertical section."""
    if min(lattice.counts[:2]) < 2:
        return None
    plan, ground = nodes_of_map(lattice, model.topography)
    readings = model.evaluate(plan if model.topography is None else ground).readings
    pieces = Triangles.of_grid(np.column_stack([ground - plan.centre, readings.T]), plan.shape[1:])

    sides = _cut_by_surfaces(pieces, model)
    units = model.units_given(lambda surface: sides[:, surface], len(sides))[pieces.block]
    tolerance = _WELD * plan.spacing[:2].min()
    outcrops, is_kept = outcrops_of(pieces, plan)
    traces = [_trace(pieces, sides, model, fault, tolerance) for fault in range(len(model.faults))]
    traces = [welded(Mesh(trace.points[:, :3] + plan.centre, trace.cells), tolerance)[0] for trace in traces]
    named = [replace(trace, name=fault.name) for trace, fault in zip(traces, model.faults)]
    return GeologicalMap(outcrops, units[is_kept], named, model.unit_names[: model.contact_count + 1])


def nodes_of_map(lattice: Lattice, topography: Ground | None) -> tuple[Lattice, Floats]:
    """On the top of the lattice's box, and on the ground if there is one."""
    columns, rows = (max(count, min(2 * count - 1, _FINE_ENOUGH)) for count in lattice.counts[:2])
    top = lattice.high[2] if lattice.counts[2] > 1 else lattice.centre[2]
    plan = Lattice((*lattice.low[:2], top), (*lattice.high[:2], top), (columns, rows, 1), lattice.rotation)
    ground = plan[:]
    if topography is not None:
        ground[:, 2] = topography(ground)
    return plan, ground


def outcrops_of(pieces: Triangles, plan: Lattice) -> tuple[Mesh, Bools]:
    """The pieces, which lie about the plan's centre, as one mesh, and which of them are left in it."""
    # The grid's own nodes come first, and only a cut can put two points together.
    beside_cuts = np.unique(pieces.corners[pieces.corners.max(axis=1) >= len(plan)])
    mesh = Mesh(pieces.vertices[:, :3] + plan.centre, pieces.corners)
    return welded(mesh, _WELD * plan.spacing[:2].min(), beside_cuts)


def _cut_by_surfaces(pieces: Triangles, model: AssembledModel) -> Bools:
    """Gives a row for each block of pieces, with the side of each surface that it lies on."""
    sides = np.zeros((1, len(model.surfaces)), dtype=bool)
    for surface in model.cutting_order:
        positive = pieces.cut(level_factors(model, surface, sides[:, model.fault_surfaces]))
        pieces.block, sides = split_blocks(pieces.block, sides, surface, positive)
    return sides


def _trace(pieces: Triangles, sides: Bools, model: AssembledModel, fault: int, tolerance: float) -> Mesh:
    """The edges that lie on a fault, taken from the pieces on its negative side. Its level is nearly a length."""
    surface = model.contact_count + fault
    beside = (_reaches_ground(sides, model, fault) & ~sides[:, surface])[pieces.block]
    levels = pieces.values(level_factors(model, surface, sides[:, model.fault_surfaces]))
    is_on_it = (np.abs(levels) < tolerance) & beside[:, None]
    has_edge = is_on_it.sum(axis=1) == 2
    trace = compacted(pieces.vertices, pieces.corners[has_edge][is_on_it[has_edge]].reshape(-1, 2))
    if fault in model.tip_readings:
        trace = clipped(trace, trace.points[:, 3 + model.tip_readings[fault]])
    return trace


def _reaches_ground(sides: Bools, model: AssembledModel, fault: int) -> Bools:
    """The blocks in which a fault has not stopped on another, and is not buried by younger rock."""
    own = model.surfaces[model.contact_count + fault]
    reaches = sides[:, list(own.above)].all(axis=1)
    for group in own.below:
        reaches &= ~sides[:, list(group)].all(axis=1)
    for other, side in model.faults[fault].stops.items():
        reaches &= sides[:, model.contact_count + other] == side
    return reaches
