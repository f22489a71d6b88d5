"""What the filters that model surfaces share: their data, their common settings and their outputs."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lithofield.anisotropy.sources import ConvolutionOptions
from lithofield.arrays import Floats, unit_vectors
from lithofield.errors import InputError
from lithofield.lattice import Lattice
from lithofield.modelling.methods import fit_potential_field
from lithofield.potential.data import Contacts, FoldAxes, Orientations, StructuralData
from lithofield.potential.field import PotentialField
from lithofield.potential.frame import find_frame
from lithofield.potential.options import DIMENSIONS, DRIFTS, GRADIENT_NORMS, PotentialOptions
from lithofield.tables.geometry import find_normals
from lithofield.tables.meanings import AUTOMATIC
from lithofield.tables.structural import read_contacts, read_fold_axes, read_orientations

from ..datasets import Arrays, add_arrays
from ..declaration import Group, Input, Output, Property, array, choice, coordinate_arrays
from ..model_outputs import grid_arrays, residual_cloud, surface_mesh, unit_names
from .gridded import GRID_GROUP, GriddedFilter

DATA_INPUTS = (
    Input("Contacts", "Points on surfaces, as tables or any datasets. A `potential` column gives values.", many=True),
    Input("Orientations", "Dips with dip directions or strikes, or normals toward the younger side.", many=True),
    Input("FoldAxes", "Trends with plunges, vectors, or hinge lines."),
)

DRIFT_GRID = Input(
    "DriftGrid", "A regular grid with an array that the field follows, such as seismic age.", types=("vtkDataSet",)
)

MODEL_OUTPUTS = (
    Output("Grid", "`Potential` and `Unit` at each point. The field array `UnitNames` names the units."),
    Output("Surfaces", "Triangles with `SurfaceId`, an index into `SurfaceNames` and `Isovalues`. Lines if flat."),
    Output("Residuals", "A point for each datum, with `Misfit`, `AngleMisfit` and `SourceRow`."),
)

OUTPUT_GROUP = Group(
    "Outputs",
    (Property("ComputeGradient", False, "Add the potential's exact `Gradient` to Grid.", advanced=True),),
)

FIT_GROUP = Group(
    "Fit",
    (
        Property(
            "ContactError",
            0.0,
            "The standard deviation of contacts across their surface, as a length. 0 honours them exactly. "
            "An `error` column overrides it row by row.",
        ),
        Property(
            "OrientationError",
            0.0,
            "The standard deviation of orientations and fold axes, in degrees. An `error` column overrides it.",
        ),
        Property("FlipOrientations", False, "Reverse every orientation: for normals that point to the older side."),
        choice("Drift", DRIFTS, "The trend that the field returns to away from the data."),
        Property(
            "DriftArray",
            AUTOMATIC,
            "The array of Drift Grid to add to the drift.",
            arrays_of="DriftGrid",
            advanced=True,
        ),
        choice(
            "GradientNorms",
            GRADIENT_NORMS,
            "The length of the gradient at orientations. Unit keeps layers equally thick there, As Given uses "
            "the vectors' lengths, and Solved lets thickness vary.",
            advanced=True,
        ),
        choice(
            "Dimensions", DIMENSIONS, "Automatic models data in one plane in 2D, as a map or section.", advanced=True
        ),
    ),
)

ORIENTATION_ARRAYS = Group(
    "Orientation Arrays",
    (
        array("DipArray", "Orientations", "dip", "the dip"),
        array("DipDirectionArray", "Orientations", "dip direction", "the dip direction"),
        array("StrikeArray", "Orientations", "strike", "the strike, by the right-hand rule"),
        array("PolarityArray", "Orientations", "polarity", "1 for upright beds, and -1 or 0 for overturned"),
        array("NormalArray", "Orientations", "normal", "normals as vectors"),
        *(array(f"Normal{a.upper()}Array", "Orientations", f"normal {a}", f"the normal's {a}") for a in "xyz"),
        array("OrientationSurfaceArray", "Orientations", "surface", "the surface that an orientation is of"),
        array("OrientationErrorArray", "Orientations", "error", "each orientation's error"),
        *coordinate_arrays("Orientations", "Orientation"),
    ),
)

ARRAY_GROUPS = (
    Group(
        "Contact Arrays",
        (
            array("SurfaceArray", "Contacts", "surface", "the name of each contact's surface", advanced=False),
            array("PotentialArray", "Contacts", "potential", "known values of the potential"),
            array("ContactErrorArray", "Contacts", "error", "each contact's error"),
            *coordinate_arrays("Contacts", "Contact"),
        ),
    ),
    ORIENTATION_ARRAYS,
    Group(
        "Fold Axis Arrays",
        (
            array("TrendArray", "FoldAxes", "trend", "the trend"),
            array("PlungeArray", "FoldAxes", "plunge", "the plunge, positive downward"),
            array("AxisArray", "FoldAxes", "axis", "axes as vectors"),
            array("LineArray", "FoldAxes", "line", "the name of the hinge line that each point is on"),
            *coordinate_arrays("FoldAxes", "Axis"),
        ),
    ),
)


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
            "dimensions": self.choice("Dimensions"),
        }

    def data(self, messages: list[str]) -> StructuralData:
        key = (self.stamp(*(source.name for source in DATA_INPUTS)), self.settings["FlipOrientations"])
        return self.remembered("data", key, messages, self._read)

    def _read(self, messages: list[str]) -> StructuralData:
        contacts = Contacts.join([read_contacts(table, messages) for table in self.tables("Contacts")])
        if len(contacts) == 0:
            raise InputError("there are no contacts. Connect points on the surfaces to Contacts.")
        oriented = self.tables("Orientations")
        if not self.connected("Orientations"):
            oriented = [table for table in self.tables("Contacts") if find_normals(table, []) is not None]
        orientations = Orientations.join([read_orientations(table, messages) for table in oriented])
        if self.settings["FlipOrientations"]:
            orientations = replace(orientations, vectors=-orientations.vectors)
        if len(orientations) and (orientations.vectors[:, 2] < 0).all():
            messages.append("Every orientation faces down. If the beds are not overturned, see Flip Orientations.")
        axes = FoldAxes.join([read_fold_axes(table, messages) for table in self.tables("FoldAxes")])
        return StructuralData(contacts, orientations, fold_axes=axes)

    def footprint(self) -> tuple[Floats, Floats]:
        data = self.data([])
        # Layers that run along an axis need room along it, even if all the data are at one level.
        normals = unit_vectors(data.orientations.vectors)
        shares = 0.4 * np.sqrt(1 - np.mean(normals**2, axis=0).clip(max=1)) if len(normals) else np.zeros(3)
        shares = np.maximum(shares, np.where(np.ptp(data.points, axis=0) > 0, 0.01, 0.1))
        across = find_frame(data, self.choice("Dimensions")).across
        return data.points, shares if across is None else np.where(np.abs(across) == 1, 0.0, shares)

    def compute(self, messages: list[str]) -> list[Any]:
        data = self.data(messages)
        lattice = self.lattice(messages, bytes_per_point=400 if self.settings["ComputeGradient"] else 96)
        unrelated = {declared.name for declared in (*GRID_GROUP.properties, *OUTPUT_GROUP.properties)}
        key = (
            self.stamp(*(source.name for source in self.inputs if source.name != "Locations")),
            {name: value for name, value in self.settings.items() if name not in unrelated},
        )

        def fit(own: list[str]) -> tuple[PotentialField, Any]:
            field = fit_potential_field(data, self.options(own))
            own.extend(field.messages)
            return field, residual_cloud(field, field._data)

        field, residuals = self.remembered("fit", key, messages, fit)
        on_lattice = cache(lambda: field.potential(lattice))

        def evaluate(points: Floats | Lattice) -> Arrays:
            arrays = dict(grid_arrays(field, on_lattice() if points is lattice else field.potential(points)))
            if self.settings["ComputeGradient"]:
                arrays["Gradient"] = field.gradient(points[:])
            return {**arrays, **self.more_arrays(field, points)}

        grid = self.fill_grid(lattice, evaluate)
        add_arrays(grid.GetFieldData(), {"UnitNames": unit_names(field)})
        return [
            grid,
            surface_mesh(field, lattice, on_lattice(), messages),
            residuals,
            *self.more_outputs(field, lattice),
        ]
