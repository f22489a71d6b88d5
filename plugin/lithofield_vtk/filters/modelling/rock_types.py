"""The filter Rock Types."""

from typing import Any

from lithofield import InputError, Lattice, Mesh, Messages, RockTypeModel, fit_rock_types
from lithofield.host import (
    AUTOMATIC,
    Floats,
    LoggedRock,
    Meanings,
    RockRealizations,
    name_key,
    quoted,
    rock_type_footprint,
)
from lithofield.io import read_rock_types

from ...conversion.datasets import Arrays, add_arrays, cloud_of_rows
from ...conversion.inputs.rock_types import read_logged_tables
from ...conversion.inputs.solids import read_solids
from ...conversion.inputs.tables import field_texts
from ...conversion.looks import COLUMN_COLORS
from ...conversion.outputs.models import map_mesh, rock_surface_mesh, solid_mesh
from ...conversion.outputs.probabilities import volume_table
from ...framework.declaration import NOT_SHOWN, Group, Input, Output, Property, array, coordinate_arrays
from ...framework.gridded import GRID_GROUP
from ...framework.locations import LOCATIONS
from ...framework.time_steps import number_at
from .body_panel import BODY_GROUP, LAYERING, body_options
from .ground import ground_of
from .simulated_models import SimulatingFilter
from .structural_panel import ELEVATION_ARRAY, OUTPUT_GROUP, REALIZATIONS_GROUP, SIMULATED_OUTPUTS, TOPOGRAPHY

_OUTPUT_GROUP = Group(
    "Outputs", tuple(each for each in OUTPUT_GROUP.properties if each.name.startswith(("BuildSolids", "Block")))
)
_REALIZATIONS_GROUP = Group(
    "Realizations",
    (
        Property(
            "Realizations",
            0,
            "How many models to draw that all honour the logs. Each time step is one: Grid gains its `SimulatedUnit`, "
            "and Simulated Surfaces and Volumes are filled.",
        ),
        *REALIZATIONS_GROUP.properties[1:],
    ),
)


class RockTypes(SimulatingFilter):
    """Models rock that has no stratigraphic order, such as lenses of sand and clay, or breccia and porphyry.

    It needs no column. It finds the shape of the bodies, and their proportions, by hiding each hole in turn.
    """

    reads_cells = True
    inputs = (
        Input("Input", "Any output of Drillholes, of which Traces is the best, or points with rock types.", many=True),
        TOPOGRAPHY,
        LOCATIONS,
        LAYERING,
        Input(
            "Within",
            "Closed surfaces, such as a model's Solids. Only the logs within them are used, and the rest is `outside`.",
            types=("vtkDataSet", "vtkCompositeDataSet"),
        ),
    )
    outputs = (
        Output(
            "Grid",
            "`Unit`, an index into the field array `UnitNames`, `Probability NAME` for each, and their `Entropy`.",
        ),
        Output(
            "Surfaces",
            "Where each rock type meets commoner ones, with `SurfaceId`, an index into `SurfaceNames`. Lines if flat.",
        ),
        Output("Solids", "With `BuildSolids`, a closed shell for each `Unit`. The field array `Volumes` is by unit."),
        Output(
            "Validation",
            "Points along the logs, each predicted without its own hole. `Unit` is what was logged, `Predicted` the "
            "model's guess and `Nearest` the nearest hole's. `Wrong` is 1 or 0.",
            view=NOT_SHOWN,
        ),
        Output(
            "Map",
            "Polygons of each `Unit` on the ground, or else on top of the grid's box.",
            view=NOT_SHOWN,
            in_tuple=False,
        ),
        *SIMULATED_OUTPUTS,
    )
    groups = (
        Group(
            "Rock",
            (
                array("UnitArray", "Input", "logged unit", "the rock types", advanced=False),
                Property(
                    "Unlogged",
                    AUTOMATIC,
                    "The name of the rock where none is logged, or Unknown. Automatic takes it as Waste if it is most "
                    "of the holes, or if only one rock type is logged.",
                ),
                Property(
                    "WithinUnits", (), "Which of the solids of Within to work in. Empty takes them all.", list_of=str
                ),
            ),
        ),
        BODY_GROUP,
        GRID_GROUP,
        _OUTPUT_GROUP,
        _REALIZATIONS_GROUP,
        Group(
            "Arrays",
            (
                array("HoleArray", "Input", "hole", "each point's drillhole"),
                *coordinate_arrays("Input"),
                ELEVATION_ARRAY,
            ),
        ),
    )

    def compute(self, messages: Messages) -> list[Any]:
        self._logged(messages)
        self._within(messages)
        self.numbers()
        self.lattice(Messages())
        key = self.key_without(GRID_GROUP, _OUTPUT_GROUP, _REALIZATIONS_GROUP)
        model = self.cache.get("model", key, messages, self._fit)
        lattice = self.lattice(messages, model.bytes_per_point())
        drawn = self.realizations(model, lattice)

        outputs = [self._grid(model, lattice, drawn, messages)]
        if self.piece.index == 0:
            wanted = key, lattice, self.settings["BuildSolids"]
            outputs += self.cache.get("meshes", wanted, messages, lambda own: self._meshes(model, lattice, own))
        if self.piece.index == 0 and drawn:
            outputs.append(self.simulated_surfaces(drawn, lambda one: rock_surface_mesh(one.surfaces(lattice))))
            outputs.append(
                self.cache.get("volumes", drawn, messages, lambda own: volume_table(drawn.volumes(messages=own)))
            )
        colours = [text for data in self.connected("Input") for text in field_texts(data, COLUMN_COLORS)]
        for output in filter(None, outputs):
            add_arrays(output.GetFieldData(), {COLUMN_COLORS: colours} if colours else {})
        return outputs

    def footprint(self) -> tuple[Floats, Floats]:
        return rock_type_footprint(self._logged(Messages()), ground_of(self, Messages()), self._within(Messages()))

    def _logged(self, messages: Messages) -> LoggedRock:
        def read(own: Messages) -> LoggedRock:
            connected, units = self.connected("Input"), self.length_units()
            names = [f"Input {number + 1}" if len(connected) > 1 else "Input" for number in range(len(connected))]
            tables = [table for data, name in zip(connected, names) for table in read_logged_tables(data, name)]
            return read_rock_types(Meanings.of_input(tables, self.chosen_arrays("Input"), units), messages=own)

        return self.cache.get("logged", self.stamp("Input"), messages, read)

    def _within(self, messages: Messages) -> list[Mesh]:
        wanted = [name for name in self.settings["WithinUnits"] if name.strip()]

        def read(own: Messages) -> list[Mesh]:
            solids = [
                solid for data in self.connected("Within") for solid in read_solids(data, "Within", "Within", own)
            ]
            names = [solid.name for solid in solids]
            if unknown := [name for name in wanted if name_key(name) not in map(name_key, names)]:
                there = f"It has {quoted(names)}." if names else "Connect a model's Solids to it."
                raise InputError(f"Within has no solid called {quoted(unknown)}. {there}")
            if len(solids) > 1 and not wanted:
                own.warn(f"Within has {quoted(names)}, which are all taken as one. Name some in Within Units.")
            return [solid for solid in solids if not wanted or name_key(solid.name) in map(name_key, wanted)]

        return self.cache.get("within", (self.stamp("Within"), wanted), messages, read)

    def _fit(self, messages: Messages) -> RockTypeModel:
        self.forget_realizations()
        return fit_rock_types(
            self._logged(Messages()),
            body_options(self),
            unlogged=self.settings["Unlogged"],
            topography=ground_of(self, messages),
            within=self._within(Messages()),
            messages=messages,
        )

    def _grid(self, model: RockTypeModel, lattice: Lattice, drawn: RockRealizations | None, messages: Messages) -> Any:
        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            points = self.on_ground_if_raster(points, locations, messages)
            arrays = {**model.evaluate(points), **self.block_parts(model, points, lattice, locations, messages)}
            if drawn:
                arrays["SimulatedUnit"] = drawn(number_at(self.time(), drawn.numbers)).units(points)
            return arrays

        grid = self.fill_grid(lattice, evaluate, messages)
        legends = ("UnitNames", "SimulatedUnitNames") if drawn else ("UnitNames",)
        add_arrays(grid.GetFieldData(), dict.fromkeys(legends, model.unit_names))
        return grid

    def _meshes(self, model: RockTypeModel, lattice: Lattice, messages: Messages) -> list[Any]:
        """Surfaces, Solids, Validation and Map."""
        solids = model.solids(lattice, messages=messages) if self.settings["BuildSolids"] else []
        hidden = cloud_of_rows(model.validation(), "Wrong")
        add_arrays(
            hidden.GetFieldData(), dict.fromkeys(("UnitNames", "PredictedNames", "NearestNames"), model.unit_names)
        )
        return [
            rock_surface_mesh(model.surfaces(lattice)),
            solid_mesh(solids),
            hidden,
            map_mesh(model.map(lattice), []),
        ]
