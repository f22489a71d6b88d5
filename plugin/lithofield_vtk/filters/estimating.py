"""What Kriging and Simulation share: their inputs, their model and their neighbourhood."""

from dataclasses import replace
from typing import Any

import numpy as np

from lithofield.covariance.model import VariogramModel
from lithofield.covariance.text import format_model, parse_model
from lithofield.kriging.options import NEIGHBORHOODS, SEARCHES
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages
from lithofield.tables.lengths import Units
from lithofield.tables.meanings import AUTOMATIC
from lithofield.tables.models import read_model
from lithofield.tables.samples import read_sites
from lithofield.variogram.transforms import Transform

from ..framework.declaration import Group, Input, Property, choice
from .gridded import LOCATIONS, GriddedFilter
from .sampled import SAMPLES, SampledFilter

ESTIMATING_INPUTS = (
    SAMPLES,
    Input(
        "Model", "Variogram's Model, or a table with the same columns. It also gives the variables and their transform."
    ),
    Input(
        "AnisotropyGrid",
        "A regular grid of squared ellipsoids, such as Convolution Anisotropy's Grid, or of long axes.",
        types=("vtkDataSet",),
    ),
    LOCATIONS,
)
MODEL_GROUP = Group(
    "Model",
    (
        Property("ModelText", "", "Such as: 0.05 nugget + 0.6 spherical(900). Empty uses Model, or else fits one."),
        Property(
            "AnisotropyArray",
            AUTOMATIC,
            "The tensors or vectors of Anisotropy Grid.",
            arrays_of="AnisotropyGrid",
            advanced=True,
        ),
        Property(
            "AnisotropyRatio", 2.0, "For a grid of vectors, the range along them over that across.", advanced=True
        ),
    ),
)
NEIGHBORHOOD = (
    choice("Neighborhood", NEIGHBORHOODS, "The samples that each target uses. Automatic takes all of up to 1,500."),
    Property("Neighbors", 32, "How many of the nearest samples of each variable are used."),
    choice("Search", SEARCHES, "Rank neighbours by the model's main ellipsoid, or by plain distance.", advanced=True),
)


class EstimatingFilter(SampledFilter, GriddedFilter):
    """A filter that takes samples and a variogram model, and fills a grid."""

    def footprint(self) -> tuple[Floats, Floats]:
        sites = self.cache.get(
            "sites", self.stamp("Input"), Messages(), lambda own: read_sites(self.tables("Input"), own)
        )
        if len(sites) == 0:
            raise InputError("there are no samples. Connect points with values to Input.")
        spans = np.ptp(sites.points, axis=0) > 0
        return sites.points, 0.01 * (spans if spans.any() else np.array([1, 1, 0]))

    def given_model(self, messages: Messages) -> tuple[VariogramModel | None, dict[str, Transform]]:
        """The model, and the transforms that its table states."""
        tables = self.tables("Model")
        if self.settings["ModelText"].strip():
            if tables:
                messages.note("Model Text is used, and not the Model input.")
            return parse_model(self.settings["ModelText"]), {}
        if not tables:
            if self.connected("Model"):
                raise InputError("Model is empty. Turn on Variogram's Fit Model, or disconnect it.")
            return None, {}
        model, transforms = read_model(tables[0].table)
        own, wanted = tables[0].table.units.plan, (self.length_units() or Units()).plan
        if own and wanted and own != wanted:
            raise InputError(
                f"Model's ranges are in {own}, and the samples in {wanted}. Fit it to samples in {wanted}."
            )
        messages.note(f"Model: {format_model(model)}")
        return model, transforms

    def variables(self, model: VariogramModel | None) -> tuple[str, tuple[str, ...]]:
        variable, secondary = self.settings["Variable"], self.settings["SecondaryVariables"]
        if variable == AUTOMATIC and model is not None and model.variables[0]:
            return model.variables[0], secondary or model.variables[1:]
        return variable, secondary

    def merged_transforms(
        self, names: tuple[str, ...], stated: dict[str, Transform], messages: Messages
    ) -> dict[str, Transform]:
        """The panel's transforms, completed by those that the model was fitted under."""
        merged = self.transforms(names, messages)
        for name in set(names) & set(stated):
            own, other = merged[name], stated[name]
            if own.kind == "none" and other.kind != "none":
                messages.note(f"The transform of '{name}', {other.kind}, comes from Model.")
            elif own.kind != other.kind and not (self.has_time_steps and own.kind == "normal score"):
                raise InputError(
                    f"Transform is {own.kind}, but Model was fitted to '{name}' with the transform {other.kind}. "
                    "Set the same in both."
                )
            cap, threshold = (
                a if a is not None else b for a, b in [(own.cap, other.cap), (own.threshold, other.threshold)]
            )
            merged[name] = replace(
                other, kind=other.kind if own.kind == "none" else own.kind, cap=cap, threshold=threshold
            )
        return merged

    def common_options(self, messages: Messages) -> dict[str, Any]:
        return {
            "means": self.settings["Mean"],
            "neighborhood": self.choice("Neighborhood"),
            "neighbors": self.settings["Neighbors"],
            "search": self.choice("Search"),
            "anisotropy": self.regular_grid("AnisotropyGrid", "AnisotropyArray", (6, 9, 3), messages),
            "anisotropy_ratio": self.settings["AnisotropyRatio"],
        }
