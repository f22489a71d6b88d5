"""What the filters that model surfaces share. Each converts its inputs, calls the engine, and converts back."""

from typing import Any

from lithofield import (
    ColumnRow,
    ConvolutionOptions,
    GeologicalModel,
    InputError,
    Lattice,
    Messages,
    PotentialOptions,
    StructuralData,
    fit_model,
)
from lithofield.host import Floats, Realizations, Window, model_footprint, sharing_evaluations
from lithofield.io import read_structural_data

from ...conversion.datasets import Arrays, add_arrays
from ...conversion.looks import add_colours
from ...conversion.outputs.models import map_mesh, residual_cloud, solid_mesh, surface_mesh, validation_cloud
from ...conversion.outputs.probabilities import volume_table
from ...framework.gridded import GRID_GROUP, extent_of
from .column_panel import COLUMN_GROUPS, column_tables
from .ground import ground_of
from .simulated_models import SimulatingFilter
from .structural_panel import DATA_INPUTS, OUTPUT_GROUP, REALIZATIONS_GROUP

# For each point of a grid, with any model.
_LEAST_BYTES = 32


class StructuralFilter(SimulatingFilter):
    """A subclass gives the options of its method, and any results of its own."""

    _last_order: tuple[str, ...] = ()

    def options(self, messages: Messages) -> PotentialOptions | ConvolutionOptions:
        raise NotImplementedError

    def more_arrays(self, model: GeologicalModel, points: Floats | Lattice) -> Arrays:
        return {}

    def more_outputs(self, model: GeologicalModel, lattice: Lattice) -> list[Any]:
        return []

    def compute(self, messages: Messages) -> list[Any]:
        # Faults in the data, and a grid that is too large for any model, are found before the long work starts.
        self._read(messages)
        self.lattice(Messages(), _LEAST_BYTES)
        has_realizations = bool(self.numbers())

        key = self.key_without(GRID_GROUP, OUTPUT_GROUP, REALIZATIONS_GROUP)
        model = self.cache.get("model", key, messages, self._fit)
        lattice = self.lattice(messages, model.bytes_per_point(**self._wanted(), realizations=has_realizations))
        self.cache.get("check", (key, lattice), messages, lambda own: model.check(lattice, messages=own))

        outputs = self._outputs(model, key, lattice, messages)
        column = self._read(Messages())[1]
        for output in filter(None, outputs):
            add_colours(output, column, model.fault_names)
        return outputs

    def ListSurfaces(self) -> list[str]:
        """For the panel's rows of the column: the surfaces of the contacts, in the last model's order."""
        try:
            found = dict.fromkeys(self._read(Messages())[0].contacts.surface_names.tolist())
        except InputError:
            return []
        in_order = [name for name in self._last_order if name in found]
        return [name for name in dict.fromkeys([*in_order, *found]) if name]

    def leading_input(self) -> str:
        return "Contacts" if self.connected("Contacts") else "Orientations"

    def footprint(self) -> tuple[Floats, Floats]:
        return model_footprint(self._read(Messages())[0], self.choice("Dimensions"), ground_of(self, Messages()))

    # From the inputs and the settings.

    def common_options(self, messages: Messages) -> dict[str, Any]:
        return {
            "ranges": self.settings["Ranges"],
            "drift_grid": self.regular_grid("DriftGrid", "DriftArray", (1,), messages),
            "drift": self.choice("Drift"),
            "gradient_norms": self.choice("GradientNorms"),
            "contact_error": self.settings["ContactError"],
            "orientation_error": self.settings["OrientationError"],
            "tolerance": self.settings["Tolerance"],
            "orientation_tolerance": self.settings["OrientationTolerance"],
            "dimensions": self.choice("Dimensions"),
            "inference": self.choice("Inference"),
            "fit_as": self.choice("FitAs"),
            "suspects": self.choice("Suspects"),
            "form_surfaces": self.settings["FormSurfaces"],
            "way_up": self.choice("WayUp"),
            "reach": self.settings["Reach"],
        }

    def _wanted(self) -> dict[str, bool]:
        return {"gradient": self.settings["ComputeGradient"], "uncertainty": self.settings["ComputeUncertainty"]}

    def _read(self, messages: Messages) -> tuple[StructuralData, list[ColumnRow]]:
        def read(own: Messages) -> tuple[StructuralData, list[ColumnRow]]:
            column = column_tables([each.table for each in self.tables("Column")], self.settings, self.length_units())
            return read_structural_data(
                self.tables("Contacts"),
                self.tables("Orientations") if self.connected("Orientations") else None,
                self.tables("FoldAxes"),
                column=column,
                topography=ground_of(self, own),
                contacts_are=self.choice("ContactsAre"),
                flip_orientations=self.settings["FlipOrientations"],
                messages=own,
            )

        stamps = self.stamp("Topography", "Column", *(source.name for source in DATA_INPUTS))
        of_column = [each.name for group in COLUMN_GROUPS for each in group.properties]
        settings = [self.settings[name] for name in ("FlipOrientations", "ElevationArray", *of_column)]
        return self.cache.get("data", (stamps, settings), messages, read)

    def _fit(self, messages: Messages) -> GeologicalModel:
        # They hold the last model and its factorisation, which should not stay in memory beside the new one.
        self.forget_realizations()
        options = self.options(messages)
        data, column = self._read(Messages())
        ground = ground_of(self, Messages())
        model = fit_model(data, options, column, ground, self.choice("ContactsAre"), messages=messages)
        self._last_order = (*model.fault_names, *model.isovalues)
        return model

    # To the outputs. A `key` changes with the model.

    def _outputs(self, model: GeologicalModel, key: Any, lattice: Lattice, messages: Messages) -> list[Any]:
        """Only the first rank makes those that are not made in pieces."""
        is_uncertain = self.settings["ComputeUncertainty"]
        drawn = self.realizations(model, lattice)
        shaping = key, lattice, self.piece, self.settings["SurfaceRefinement"], is_uncertain
        with sharing_evaluations():
            grid = self.kept_grid(drawn, lambda own: self._grid(model, lattice, drawn, own), messages)
            surfaces = self.cache.get(
                "surfaces", shaping, messages, lambda own: self._surfaces(model, lattice, is_uncertain, own)
            )
            solids = self._solids(model, key, lattice, messages) if self.piece.index == 0 else None
        simulated = drawn and self.simulated_surfaces(
            drawn, lambda one: self._surfaces(one, lattice, False, Messages())
        )
        if self.piece.index > 0:
            in_pieces = {"Grid": grid, "Surfaces": surfaces, "SimulatedSurfaces": simulated}
            return [in_pieces.get(output.name) for output in self.outputs]

        residuals = self.cache.get(
            "residuals",
            (key, is_uncertain),
            messages,
            lambda _: residual_cloud(model.residuals(uncertainty=is_uncertain)),
        )
        outcrops = self.cache.get(
            "map", (key, lattice), messages, lambda _: map_mesh(model.map(lattice), list(model.isovalues))
        )
        others = self.more_outputs(model, lattice)
        volumes = drawn and volume_table(drawn.volumes(messages=messages))
        hidden = validation_cloud(model.validation())
        return [grid, surfaces, residuals, solids, *others, outcrops, simulated, volumes, hidden]

    def _grid(
        self, model: GeologicalModel, lattice: Lattice, drawn: Realizations[GeologicalModel] | None, messages: Messages
    ) -> Any:
        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            points = self.on_ground_if_raster(points, locations, messages)
            arrays = {**model.evaluate(points, **self._wanted()), **self.more_arrays(model, points)}
            arrays |= self.block_parts(model, points, lattice, locations, messages)
            return arrays | (drawn.probabilities(points) if drawn else {})

        grid = self.fill_grid(lattice, evaluate, messages)
        add_arrays(grid.GetFieldData(), model.grid_fields)
        return grid

    def _surfaces(self, model: GeologicalModel, lattice: Lattice, is_uncertain: bool, messages: Messages) -> Any:
        piece, refinement = self.piece, self.settings["SurfaceRefinement"]
        names = list(model.isovalues)
        if refinement:
            # Refinement follows a surface wherever it leads, so the ranks take whole surfaces in turn.
            names = names[piece.index :: piece.count]
        else:
            lattice = Window.of(lattice, piece.of_extent(extent_of(lattice), for_grid=False))
        # A surface that is missing from one rank's piece may well be in another's.
        said = messages if piece.count == 1 else Messages()
        meshes = model.surfaces(lattice, refinement=refinement, uncertainty=is_uncertain, only=names, messages=said)
        return surface_mesh(meshes, model)

    def _solids(self, model: GeologicalModel, key: Any, lattice: Lattice, messages: Messages) -> Any:
        if not self.settings["BuildSolids"]:
            self.cache.forget("solids")
            return None
        split = self.settings["SplitSolidsAtFaults"]

        def build(own: Messages) -> Any:
            return solid_mesh(model.solids(lattice, split_at_faults=split, messages=own))

        return self.cache.get("solids", (key, lattice, split), messages, build)
