"""Filters whose first output is a grid, or the user's own locations, with computed arrays."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkImageData, vtkStructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield import Block, InputError, Lattice, Messages
from lithofield.host import Floats, Window, block_centres, box_around, require_memory, tile_box

from ..conversion.datasets import add_arrays, make_points
from ..conversion.inputs.blocks import is_block_model, mark_as_blocks, shape_of_cells
from ..conversion.inputs.sub_blocks import has_own_sides, largest_block, sides_at, with_sides
from ..conversion.inputs.tables import leaves
from .declaration import Group, Property
from .filter import Filter
from .locations import LOCATIONS, Evaluate, at_locations, in_units

EXAGGERATION = Property(
    "VerticalExaggeration",
    1.0,
    "Stretches the heights of everything in the GUI's views of this filter. The data do not change.",
    for_views=True,
)

RESOLUTION = Property(
    "Resolution", (64, 64, 64), "Grid points, or blocks, along x, y and z. Flat data get a single layer."
)
ROTATION = Property(
    "GridRotation", 0.0, "Degrees by which the box is turned clockwise about its centre.", advanced=True
)
BLOCK_MODEL = Property("BlockModel", False, "Blocks tile the box, and the results are on them, as cell arrays.")
WITH_BLOCKS = ("BlockModel", (True,))
BLOCK_SIZE = Property(
    "BlockSize",
    (0.0, 0.0, 0.0),
    "The blocks' sides, in place of Resolution. The box grows to hold whole ones.",
    shown_when=WITH_BLOCKS,
)
_UNSET_BOUNDS = (0.0, 1.0, 0.0, 1.0, 0.0, 1.0)


def grid_group(block_size: Property) -> Group:
    return Group(
        "Grid",
        (
            RESOLUTION,
            Property("AutomaticBounds", True, "Fit the grid's box around the data."),
            Property(
                "Bounds",
                _UNSET_BOUNDS,
                "The grid's box: xmin, xmax, ymin, ymax, zmin, zmax. Data outside it still count.",
                shown_when=("AutomaticBounds", (False,)),
            ),
            BLOCK_MODEL,
            block_size,
            ROTATION,
            EXAGGERATION,
        ),
    )


GRID_GROUP = grid_group(BLOCK_SIZE)

# ParaView colours a slice at once, but leaves a volume's surface grey.
SHOW_GRID = "".join(f'<RepresentationType view="RenderView" type="{kind}" port="0"/>' for kind in ("Slice", "Surface"))

# For each point: one array, and the coordinates that a turned grid must hold and work with.
_BYTES_OF_A_VALUE = 8
_BYTES_TO_TURN = 72


class GriddedFilter(Filter):
    """A subclass gives its data's `footprint`, and calls `fill_grid` with a function of points."""

    parallel = "pieces"

    def footprint(self) -> tuple[Floats, Floats]:
        """The points that automatic bounds enclose, and the box's least size along x, y, z.

        Sizes are shares of the longest side, and 0 marks the axis across flat data.
        """
        raise NotImplementedError

    def lattice(self, messages: Messages, bytes_per_point: int = 0) -> Lattice:
        """The whole grid that the settings describe: for a block model, the blocks' corners.

        It is refused if this rank's piece would not fit in memory.
        """
        counts = np.array(self.settings["Resolution"])
        rotation = self.settings["GridRotation"]
        if counts.min() < 1:
            raise InputError(f"Resolution must be at least 1 along each axis, not {counts.tolist()}.")
        if not np.isfinite(rotation):
            raise InputError("Grid Rotation must be a number of degrees.")
        bounds = np.array(self.settings["Bounds"])
        low = bounds[::2]
        high = bounds[1::2]
        if self.settings.get("AutomaticBounds"):
            low, high = box_around(*self.footprint(), rotation)
            messages.note(f"Bounds: {', '.join(f'{value:.8g}' for pair in zip(low, high) for value in pair)}.")
            if tuple(bounds) != _UNSET_BOUNDS:
                messages.note("The given Bounds are not used while Automatic Bounds is on.")
        elif not (np.isfinite(bounds).all() and (low <= high).all()):
            raise InputError(f"Bounds must run xmin, xmax, ymin, ymax, zmin, zmax, not {bounds.tolist()}.")
        if self.settings["BlockModel"]:
            low, high, counts = self._tiled(low, high, counts, messages)
        counts[low == high] = 1
        size = float(np.prod(counts, dtype=np.float64))
        need = size / self.piece.count * (max(bytes_per_point, _BYTES_OF_A_VALUE) + _BYTES_TO_TURN * bool(rotation))
        require_memory(need, f"A grid of {size:,.0f} points", "Lower Resolution.")
        return Lattice(tuple(low.tolist()), tuple(high.tolist()), tuple(map(int, counts)), rotation)

    def _tiled(self, low: Floats, high: Floats, counts: Floats, messages: Messages) -> tuple[Floats, Floats, Floats]:
        """The box of the blocks, and the counts of their corners."""
        is_automatic = self.settings.get("AutomaticBounds")
        anchor = "centre" if self.settings["GridRotation"] else "zero" if is_automatic else "corner"
        start, end, blocks = tile_box(low, high, counts, np.array(self.given_block_size()), anchor)
        blocks[low == high] = 1
        sides = " x ".join(f"{side:.6g}" for side in (end - start) / blocks)
        messages.note(f"{' x '.join(f'{count:,.0f}' for count in blocks)} blocks, each {sides}.")
        if not np.allclose(end - start, high - low, rtol=1e-6, atol=0):
            box = ", ".join(f"{value:.8g}" for pair in zip(start, end) for value in pair)
            messages.note(f"To hold whole blocks, the box grew to {box}.")
        return start, end, blocks + 1

    def given_block_size(self) -> tuple[float, ...]:
        size: tuple[float, ...] = self.settings["BlockSize"]
        if not all(0 <= side < np.inf for side in size):
            raise InputError(f"Block Size must be three lengths, not {size}.")
        return size

    def has_blocks(self) -> bool:
        """Locations that are a block model stay one."""
        locations = self.locations()
        are_blocks = locations is not None and (is_block_model(locations) or has_own_sides(locations))
        return bool(self.settings["BlockModel"]) or are_blocks

    def block_shape(self, lattice: Lattice) -> Block:
        """Of a block model. If it has sub-blocks this is the largest, which `at_own_sizes` fits to each."""
        locations = self.locations()
        if locations is None:
            return Block.between(lattice)
        own = next(filter(None, map(shape_of_cells, leaves(locations))), None)
        own = own or largest_block(locations, LOCATIONS.name, self.length_units())
        if any(self.given_block_size()):
            return Block(self.given_block_size(), rotation=(own or lattice).rotation)
        if own is None:
            raise InputError(
                "Locations does not say how large its blocks are. Give Block Size, or columns dx, dy and dz."
            )
        return own

    def at_own_sizes(self, block: Block, centres: Any) -> Block:
        """For the `centres` that `fill_grid` passes on from Locations. A given Block Size holds for all of them."""
        is_listed = centres is not None and self.has_blocks() and not any(self.given_block_size())
        sides = sides_at(centres) if is_listed else None
        return block if sides is None else replace(block, sizes=sides)

    def locations(self) -> Any:
        has_port = LOCATIONS in self.inputs
        return next(iter(self.connected(LOCATIONS.name)), None) if has_port else None

    def output_type(self, port: int) -> str:
        if port > 0:
            return super().output_type(port)
        locations = self.locations()
        if locations is not None:
            return "vtkPolyData" if locations.IsA("vtkTable") else str(locations.GetClassName())
        return "vtkStructuredGrid" if self.settings["GridRotation"] else "vtkImageData"

    def describe_outputs(self, outputs: list[Any]) -> None:
        grid = outputs[0]
        if self.locations() is not None:
            given = self.GetInputInformation(self.port(LOCATIONS.name), 0)
            for key in (Pipeline.WHOLE_EXTENT(), vtkDataObject.ORIGIN(), vtkDataObject.SPACING()):
                if given.Has(key):
                    grid.CopyEntry(given, key)
            if given.Has(Pipeline.WHOLE_EXTENT()):
                _allow_sub_extents(grid)
            return
        _allow_sub_extents(grid)
        grid.Set(Pipeline.WHOLE_EXTENT(), (0, -1) * 3, 6)
        with suppress(InputError):
            lattice = self.lattice(Messages())
            grid.Set(Pipeline.WHOLE_EXTENT(), extent_of(lattice), 6)
            grid.Set(vtkDataObject.ORIGIN(), lattice.origin.tolist(), 3)
            grid.Set(vtkDataObject.SPACING(), lattice.spacing.tolist(), 3)

    def fill_grid(self, lattice: Lattice, evaluate: Evaluate, messages: Messages, pointwise: bool = True) -> Any:
        """This rank's piece of Grid. Unless results are `pointwise`, each rank computes them all and keeps its own."""
        locations = self.locations()
        if locations is not None:
            if self.has_blocks():
                locations = with_sides(locations, LOCATIONS.name, self.length_units())
            locations = in_units(locations, self.length_units(), messages)
            self._warn_if_not_draped(locations, messages)
            return at_locations(locations, evaluate, self.piece, pointwise, self.has_blocks(), messages)
        grid = vtkStructuredGrid() if lattice.rotation else vtkImageData()
        extent = self.piece.of_extent(extent_of(lattice))
        window = Window.of(lattice, extent)
        if len(window) == 0:
            return grid
        grid.SetExtent(*extent)
        if lattice.rotation:
            grid.SetPoints(make_points(window[:]))
        else:
            grid.SetOrigin(*lattice.origin)
            grid.SetSpacing(*lattice.spacing)
        attributes = grid.GetPointData()
        if self.has_blocks():
            attributes = grid.GetCellData()
            mark_as_blocks(grid, Block.between(lattice), block_centres(lattice)[:1][0])
            # Along each axis there is one block fewer than there are corners.
            extent = tuple(end - (place % 2 and lattice.counts[place // 2] > 1) for place, end in enumerate(extent))
            lattice = block_centres(lattice)
            window = Window.of(lattice, extent)
            if len(window) == 0:
                return grid.NewInstance()
        arrays = evaluate(window if pointwise else lattice, None)
        if not pointwise:
            box = tuple(slice(first, last + 1) for first, last in zip(extent[4::-2], extent[::-2]))
            arrays = {name: np.reshape(values, lattice.shape)[box].ravel() for name, values in arrays.items()}
        add_arrays(attributes, arrays, active=next(iter(arrays)))
        return grid

    def _warn_if_not_draped(self, locations: Any, messages: Messages) -> None:
        is_at_zero = locations.IsA("vtkDataSet") and not any(locations.GetBounds()[4:])
        if is_at_zero and not self.known_arrays.get("Topography"):
            z = self.footprint()[0][:, 2]
            if z.any():
                messages.warn(f"Locations lies at z = 0, and the data at {z.min():g} to {z.max():g}.")


def extent_of(lattice: Lattice) -> tuple[int, ...]:
    return tuple(end for count in lattice.counts for end in (0, count - 1))


def _allow_sub_extents(info: Any) -> None:
    info.Remove(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST())
    info.Set(vtkAlgorithm.CAN_PRODUCE_SUB_EXTENT(), 1)
