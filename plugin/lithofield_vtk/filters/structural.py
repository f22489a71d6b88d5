"""What the filters that model surfaces share: their data, their common settings and their outputs."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lithofield.anisotropy.sources import ConvolutionOptions
from lithofield.meshing.surfaces import Mesher
from lithofield.modelling.building import fit_model
from lithofield.modelling.column import Entry
from lithofield.modelling.self_check import check_grid
from lithofield.modelling.topography import Topography
from lithofield.modelling.uncertainty import ModelValidation
from lithofield.potential.data import Contacts, FoldAxes, Orientations, StructuralData
from lithofield.potential.field import PotentialField, moved_gradient
from lithofield.potential.frame import find_frame
from lithofield.potential.options import PotentialOptions
from lithofield.support.arrays import Floats, unit_vectors
from lithofield.support.errors import InputError
from lithofield.support.lattice import Lattice, Window
from lithofield.tables.columns import column_table, read_column
from lithofield.tables.coordinates import draped
from lithofield.tables.geometry import find_normals
from lithofield.tables.meanings import Meanings
from lithofield.tables.structural import read_contacts, read_fold_axes, read_orientations

from ..conversion.contouring import zero_level
from ..conversion.datasets import Arrays, add_arrays
from ..conversion.model_outputs import grid_arrays, residual_cloud, solid_mesh, surface_mesh
from ..conversion.topography import Ground, read_topography
from .gridded import GRID_GROUP, GriddedFilter, extent_of
from .structural_panel import DATA_INPUTS, OUTPUT_GROUP


class StructuralFilter(GriddedFilter):
    def options(self, messages: list[str]) -> PotentialOptions | ConvolutionOptions:
        raise NotImplementedError

    def more_arrays(self, field: PotentialField, points: Floats | Lattice) -> Arrays:
        return {}

    def more_outputs(self, field: PotentialField, lattice: Lattice) -> list[Any]:
        return []

    def common_options(self, messages: list[str]) -> dict[str, Any]:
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
        }

    def data(self, messages: list[str]) -> StructuralData:
        stamps = self.stamp("Topography", *(source.name for source in DATA_INPUTS))
        key = (stamps, self.settings["FlipOrientations"], self.settings["ElevationArray"])
        return self.remembered("data", key, messages, self._read)

    def _read(self, messages: list[str]) -> StructuralData:
        located = self._draped("Contacts", messages)
        contacts = Contacts.join([read_contacts(table, messages) for table in located])
        if len(contacts) == 0:
            raise InputError("there are no contacts. Connect points on the surfaces to Contacts.")
        oriented = self._draped("Orientations", messages)
        if not self.connected("Orientations"):
            oriented = [table for table in located if find_normals(table, []) is not None]
        orientations = Orientations.join([read_orientations(table, messages) for table in oriented])
        if self.settings["FlipOrientations"]:
            orientations = replace(orientations, vectors=-orientations.vectors)
        if len(orientations) and (orientations.vectors[:, 2] < 0).all():
            messages.append("Every orientation faces down. If the beds are not overturned, see Flip Orientations.")
        axes = FoldAxes.join([read_fold_axes(table, messages) for table in self._draped("FoldAxes", messages)])
        return StructuralData(contacts, orientations, fold_axes=axes)

    def footprint(self) -> tuple[Floats, Floats]:
        data = self.data([])
        # Layers that run along an axis need room along it, even if all the data are at one level.
        normals = unit_vectors(data.orientations.vectors)
        shares = 0.4 * np.sqrt(1 - np.mean(normals**2, axis=0).clip(max=1)) if len(normals) else np.zeros(3)
        shares = np.maximum(shares, np.where(np.ptp(data.points, axis=0) > 0, 0.01, 0.1))
        across = find_frame(data, self.choice("Dimensions")).across
        points, topography = data.points, self._topography()
        if topography is not None and (across is None or abs(across[2]) < 1):
            # The box reaches the highest ground above the data.
            low, high = points.min(axis=0), points.max(axis=0)
            summit = topography(Lattice(tuple(low), tuple(high), (50, 50, 1))[:]).max()
            points = np.vstack([points, [*points[0, :2], summit]])
        return points, shares if across is None else np.where(np.abs(across) == 1, 0.0, shares)

    def _column(self, messages: list[str]) -> list[Entry]:
        tables, text = [each.table for each in self.tables("Column")], self.settings["ColumnText"]
        if tables and text.strip():
            raise InputError("there is both a Column input and a Column Text. Clear one.")
        return [entry for table in tables or [column_table(text)] for entry in read_column(table, messages)]

    def _ground(self, messages: list[str]) -> Ground | None:
        def read(own: list[str]) -> Ground | None:
            for data in self.connected("Topography"):
                return read_topography(data, self.tables, self.settings["ElevationArray"], own)
            return None

        return self.remembered("ground", (self.stamp("Topography"), self.settings["ElevationArray"]), messages, read)

    def _topography(self) -> Topography | None:
        ground = self._ground([])
        return ground.height if ground else None

    def _draped(self, name: str, messages: list[str]) -> list[Meanings]:
        return [draped(table, self._topography(), messages) for table in self.tables(name)]

    def _fit(self, messages: list[str]) -> ModelValidation:
        options, topography = self.options(messages), self._topography()
        if ground := self._ground(messages):
            ground.require_near(self.data([]).points)
        model = fit_model(self.data([]), options, self._column(messages), topography, self.choice("ContactsAre"))
        messages.extend(model.messages)
        return ModelValidation(model)

    def compute(self, messages: list[str]) -> list[Any]:
        self.data(messages)
        self.lattice([], bytes_per_point=32)
        key = self.key_without(GRID_GROUP, OUTPUT_GROUP)
        fitted = self.remembered("fit", key, messages, self._fit)
        model, validation = fitted.model, fitted if self.settings["ComputeUncertainty"] else None
        optional = 400 * self.settings["ComputeGradient"] + 100 * bool(validation)
        lattice = self.lattice(messages, bytes_per_point=80 + 24 * model._layer_count + optional)
        messages += self.remembered("check", (key, lattice), [], lambda _: check_grid(model, lattice))
        layers = cache(model._layers)

        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            if locations and model._topography and locations.IsA("vtkImageData") and not points[:][:, 2].any():
                messages.append("Locations is a raster, so it is evaluated on the ground: a geological map.")
                points = np.column_stack([points[:][:, :2], model._topography(points[:])])
            here = layers(points) if isinstance(points, Lattice) else model._layers(points)
            arrays = {**grid_arrays(model, here), **self.more_arrays(model._fields[0], points)}
            if self.settings["ComputeGradient"]:
                arrays["Gradient"] = moved_gradient(model._fields[0], points[:])
            if validation:
                arrays["Uncertainty"] = validation.at(points[:], here)
            return arrays

        grid = self.fill_grid(lattice, evaluate, messages)
        add_arrays(grid.GetFieldData(), {"UnitNames": model.unit_names})
        halvings, piece = self.settings["SurfaceRefinement"], self.piece
        if not 0 <= halvings <= 6 or max(lattice.counts) << halvings > 1_000_000:
            raise InputError("Surface Refinement must be from 0 to 6, and leave under a million points along an axis.")
        # Refinement follows a surface wherever it leads, so then the ranks take whole surfaces in turn.
        part = lattice if halvings else Window.of(lattice, piece.of_extent(extent_of(lattice), for_grid=False))
        wanted = slice(piece.index, None, piece.count) if halvings else slice(None)
        mesher = Mesher(model, part, layers(part), zero_level, halvings)
        surfaces = surface_mesh(mesher, wanted, validation, messages if piece.count == 1 else [])
        if piece.index > 0:
            return [grid, surfaces]
        residuals = self.remembered(
            "residuals", (key, bool(validation)), [], lambda _: residual_cloud(model, validation)
        )
        solids = solid_mesh(model, lattice, layers(lattice), messages) if self.settings["BuildSolids"] else None
        return [grid, surfaces, residuals, solids, *self.more_outputs(model._fields[0], lattice)]
