"""What the filters that model surfaces share. Each converts its inputs, calls the engine, and converts back."""

from typing import Any

from lithofield.data.structural import StructuralData
from lithofield.data.topography import Ground
from lithofield.drilling.marker_order import column_for_tops
from lithofield.fields.rivals.methods import Options
from lithofield.geometry.lattice import Lattice
from lithofield.io.datasets.loop_tables import is_order_file, match_order_file
from lithofield.io.datasets.structural_data import read_structural_data
from lithofield.io.maps.column import column_by_ages
from lithofield.io.maps.faults import add_mapped_faults, name_faults_by_label
from lithofield.meshing.maps import geological_map
from lithofield.meshing.sharing import share_of_meshing
from lithofield.meshing.solids import unit_solids
from lithofield.meshing.surfaces import Mesher
from lithofield.modelling.building import build_model
from lithofield.modelling.model.assembled import ModelAtPoints
from lithofield.modelling.model.fitted import FittedModel
from lithofield.modelling.report.footprint import model_footprint
from lithofield.modelling.report.results import LEAST_BYTES, Results, unit_proportions
from lithofield.modelling.report.score import Score
from lithofield.modelling.report.self_check import check_grid
from lithofield.modelling.report.uncertainty import ModelValidation
from lithofield.realizations.probabilities import Ensemble, bytes_for_probabilities
from lithofield.stratigraphy.column import Entry
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages

from ...conversion.contouring import zero_level
from ...conversion.datasets import Arrays, add_arrays
from ...conversion.looks import add_colours
from ...conversion.outputs.models import map_mesh, residual_cloud, solid_mesh, surface_mesh, validation_cloud
from ...conversion.outputs.probabilities import probability_arrays, volume_table
from ...framework.gridded import GRID_GROUP, extent_of
from .column_panel import given_column
from .ground import ground_of
from .simulated_models import SimulatingFilter
from .structural_panel import DATA_INPUTS, OUTPUT_GROUP, REALIZATIONS_GROUP


class RockOn:
    """Gives the model on a lattice. Grid, Surfaces and Solids share one evaluation."""

    def __init__(self, model: FittedModel) -> None:
        self._model = model
        self._known: dict[Lattice, ModelAtPoints] = {}

    def __call__(self, lattice: Lattice) -> ModelAtPoints:
        if lattice not in self._known:
            self._known[lattice] = self._model.evaluate(lattice)
        return self._known[lattice]

    def forget(self) -> None:
        self._known.clear()


class StructuralFilter(SimulatingFilter):
    """A subclass gives the options of its method, and any results of its own."""

    _last_order: tuple[str, ...] = ()

    def options(self, messages: Messages) -> Options:
        raise NotImplementedError

    def more_arrays(self, model: FittedModel, points: Floats | Lattice) -> Arrays:
        return {}

    def more_outputs(self, model: FittedModel, lattice: Lattice) -> list[Any]:
        return []

    def compute(self, messages: Messages) -> list[Any]:
        # Faults in the data, and a grid that is too large for any model, are found before the long work starts.
        self._data(messages)
        self.lattice(Messages(), LEAST_BYTES)
        numbers = self.numbers()
        key = self.key_without(GRID_GROUP, OUTPUT_GROUP, REALIZATIONS_GROUP)
        model = self.cache.get("model", key, messages, self._fit)
        validation = self.cache.get("validation", key, messages, lambda _: ModelValidation(model))
        is_uncertain = self.settings["ComputeUncertainty"]
        results = Results(model, self.settings["ComputeGradient"], validation if is_uncertain else None)
        lattice = self.lattice(messages, results.bytes_per_point + bytes_for_probabilities(model) * bool(numbers))
        self.cache.get("check", (key, lattice), messages, lambda own: check_grid(model, lattice, own))

        rock_on = RockOn(model)
        ensemble = self.ensemble(key, validation, lattice)
        grid = self.kept_grid(ensemble, lambda own: self._grid(results, lattice, rock_on, ensemble, own), messages)
        shaping = key, lattice, self.piece, self.settings["SurfaceRefinement"], is_uncertain
        surfaces = self.cache.get(
            "surfaces", shaping, messages, lambda own: self._surfaces(results, lattice, rock_on, own)
        )

        def surfaces_of(drawn: FittedModel) -> Any:
            return self._surfaces(Results(drawn, False, None), lattice, RockOn(drawn), Messages())

        simulated = self.simulated_surfaces(ensemble, surfaces_of) if ensemble else None
        if self.piece.index > 0:
            in_pieces = {"Grid": grid, "Surfaces": surfaces, "SimulatedSurfaces": simulated}
            return self._coloured([in_pieces.get(output.name) for output in self.outputs], model)
        residuals = self.cache.get(
            "residuals", (key, is_uncertain), messages, lambda _: residual_cloud(results.residuals())
        )
        solids = self._solids(key, lattice, rock_on, messages)
        outcrops = self.cache.get(
            "map", (key, lattice), messages, lambda _: map_mesh(geological_map(model, lattice), model)
        )
        others = self.more_outputs(model, lattice)
        volumes = volume_table(ensemble, messages) if ensemble else None
        hidden = validation_cloud(Score.of(model.series))
        outputs = [grid, surfaces, residuals, solids, *others, outcrops, simulated, volumes, hidden]
        return self._coloured(outputs, model)

    def ListSurfaces(self) -> list[str]:
        """For the panel's rows of the column: the surfaces of the contacts, in the last model's order."""
        try:
            found = dict.fromkeys(self._data(Messages()).contacts.surface_names.tolist())
        except InputError:
            return []
        in_order = [name for name in self._last_order if name in found]
        return [name for name in dict.fromkeys([*in_order, *found]) if name]

    def footprint(self) -> tuple[Floats, Floats]:
        return model_footprint(self._data(Messages()), self.choice("Dimensions"), self._topography())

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
        }

    def _data(self, messages: Messages) -> StructuralData:
        flip = self.settings["FlipOrientations"]
        column = self._column(Messages())
        are_tops = self.choice("ContactsAre") == "tops"

        def read(own: Messages) -> StructuralData:
            contacts = name_faults_by_label(self.tables("Contacts"), column, own)
            orientations = self.tables("Orientations") if self.connected("Orientations") else None
            axes = self.tables("FoldAxes")
            whole = add_mapped_faults(column or self._column_by_ages(own), contacts, Messages())
            return read_structural_data(contacts, orientations, axes, self._topography(), flip, own, whole, are_tops)

        stamps = self.stamp("Topography", *(source.name for source in DATA_INPUTS))
        return self.cache.get("data", (stamps, flip, column, are_tops, self.settings["ElevationArray"]), messages, read)

    def _column(self, messages: Messages) -> list[Entry]:
        return given_column(
            [each.table for each in self.tables("Column")], self.settings, self.length_units(), messages
        )

    def _column_by_ages(self, messages: Messages) -> list[Entry]:
        def read(own: Messages) -> list[Entry]:
            return column_by_ages(self.tables("Contacts"), self.tables("Orientations"), own)

        return self.cache.get("ages", self.stamp("Contacts", "Orientations"), messages, read)

    def _topography(self) -> Ground | None:
        ground = ground_of(self, Messages())
        return ground.height if ground else None

    def _fit(self, messages: Messages) -> FittedModel:
        # The last model's validation holds a factorisation, which should not stay in memory beside the new one.
        self.cache.forget("validation")
        self.forget_realizations()
        options = self.options(messages)
        data = self._data(Messages())
        ground = ground_of(self, messages)
        if ground:
            ground.require_near(data.points)
        column = self._column(messages) or self._column_by_ages(Messages())
        if any(is_order_file(each.table) for each in self.tables("Column")):
            column, data = match_order_file(column, data, messages)
        contacts = name_faults_by_label(self.tables("Contacts"), column, Messages())
        column = add_mapped_faults(column, contacts, messages)
        column = column_for_tops(column, data.contacts, messages)
        model = build_model(data, options, column, self._topography(), self.choice("ContactsAre"))
        messages.extend(model.messages)
        self._last_order = tuple(model.surfaces[surface].name for surface in model.cutting_order)
        return model

    # To the outputs.

    def _coloured(self, outputs: list[Any], model: FittedModel) -> list[Any]:
        column = self._column(Messages())
        for output in filter(None, outputs):
            add_colours(output, column, [fault.name for fault in model.faults])
        return outputs

    def _grid(
        self, results: Results, lattice: Lattice, rock_on: RockOn, ensemble: Ensemble | None, messages: Messages
    ) -> Any:
        model = results.model

        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            if locations and locations.IsA("vtkImageData"):
                points = results.points_of_raster(points[:], messages)
            rock = rock_on(points) if isinstance(points, Lattice) else model.evaluate(points)
            arrays = {**results.usual_arrays(rock), **self.more_arrays(model, points), **results.optional_arrays(rock)}
            if self.settings["BlockProportions"] and self.has_blocks():
                offsets = self.block_shape(lattice).offsets(self.settings["BlockPoints"])
                shares = unit_proportions(model, points, offsets)
                arrays |= {f"Proportion {name}": share for name, share in zip(model.unit_names, shares)}
            if ensemble:
                arrays |= probability_arrays(model.unit_names, ensemble.probabilities(points))
            return arrays

        grid = self.fill_grid(lattice, evaluate, messages)
        add_arrays(grid.GetFieldData(), {"UnitNames": model.unit_names})
        return grid

    def _surfaces(self, results: Results, lattice: Lattice, rock_on: RockOn, messages: Messages) -> Any:
        piece = self.piece
        halvings = self.settings["SurfaceRefinement"]
        own_extent = piece.of_extent(extent_of(lattice), for_grid=False)
        share = share_of_meshing(lattice, halvings, own_extent, piece.index, piece.count)
        mesher = Mesher(rock_on(share.lattice), share.lattice, zero_level, halvings)
        # A surface that is missing from one rank's piece may well be in another's.
        meshes = mesher.meshes(share.surfaces, messages if piece.count == 1 else Messages())
        return surface_mesh(meshes, results, lattice)

    def _solids(self, key: Any, lattice: Lattice, rock_on: RockOn, messages: Messages) -> Any:
        if not self.settings["BuildSolids"]:
            self.cache.forget("solids")
            return None
        split = self.settings["SplitSolidsAtFaults"]

        def build(own: Messages) -> Any:
            solids = unit_solids(rock_on(lattice), lattice, own, split)
            # Nothing else needs the readings, and the dataset can use their memory.
            rock_on.forget()
            return solid_mesh(solids)

        return self.cache.get("solids", (key, lattice, split), messages, build)
