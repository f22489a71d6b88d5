"""The filter Variogram."""

from typing import Any

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield.covariance.model import VariogramModel
from lithofield.covariance.text import format_model
from lithofield.potential.data import Orientations
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages
from lithofield.tables.geometry import find_normals
from lithofield.tables.meanings import AUTOMATIC
from lithofield.tables.models import model_columns
from lithofield.tables.structural import read_orientations
from lithofield.variogram import analysis
from lithofield.variogram.experimental import map_layout
from lithofield.variogram.options import CROSS_MEASURES, ESTIMATORS, WEIGHTS, VariogramOptions
from lithofield.variogram.samples import Sites
from lithofield.variogram.transforms import TRANSFORMS, TRENDS

from ..conversion.datasets import add_arrays, make_table
from ..conversion.variogram_outputs import bins_table, chart_table, map_grid
from ..framework.declaration import CHART_VIEW, NOT_SHOWN, Group, Output, Property, choice
from .sampled import SAMPLE_ARRAYS, SAMPLES, SampledFilter, variable_group

_ORIENTATIONS = "Orientations"


class Variogram(SampledFilter):
    """Computes experimental variograms and fits an admissible model to them.

    On dips or normals (the Variable "Orientations"), it infers the covariance of the potential from
    the variograms of its gradient.
    """

    parallel = "team"
    inputs = (SAMPLES,)
    outputs = (
        Output(
            "Chart",
            "The experimental points, the model's curves and the counts of pairs, to plot against `bin_extents`.",
            "vtkTable",
            view=CHART_VIEW,
        ),
        Output(
            "Bins",
            "A row for each lag that has pairs: `direction`, `pairs`, `distance`, `gamma`.",
            "vtkTable",
            view=NOT_SHOWN,
        ),
        Output(
            "Model",
            "A row for each structure. It feeds other filters, also when saved as CSV.",
            "vtkTable",
            view=NOT_SHOWN,
        ),
        Output(
            "Map",
            "`gamma` and `pairs` of the first variable over lags, centred on the origin.",
            "vtkStructuredGrid",
            view=NOT_SHOWN,
        ),
    )
    groups = (
        variable_group(
            TRANSFORMS,
            choice("Trend", TRENDS, "A polynomial in the coordinates, removed by least squares after the transform."),
            Property("Thinning", 0.0, "Keep one sample in each cell of this size. 0 keeps all.", advanced=True),
            also_lists=(_ORIENTATIONS,),
        ),
        Group(
            "Lags",
            (
                Property("Lags", 15, "The number of distance classes."),
                Property("LagWidth", 0.0, "The width of a class. 0 is automatic."),
                Property(
                    "Directions",
                    (),
                    "Azimuth and dip (positive up) of each direction, in degrees. With none, an anisotropic model's "
                    "main axes are shown.",
                    list_of=float,
                    columns=("azimuth", "dip"),
                ),
                Property("AngleTolerance", 22.5, "The half-angle of a direction's cone, in degrees."),
                Property("Bandwidth", 0.0, "The greatest distance from a cone's axis. 0 is no limit.", advanced=True),
                choice(
                    "Estimator", ESTIMATORS, "Cressie Hawkins resists outliers in direct variograms.", advanced=True
                ),
                choice(
                    "CrossMeasure",
                    CROSS_MEASURES,
                    "Automatic takes the cross variogram, or the cross-covariance if two variables share few sites.",
                    advanced=True,
                ),
            ),
        ),
        Group(
            "Model",
            (
                Property("FitModel", True, "Fit the model. Off, Model Text is drawn as it is."),
                Property(
                    "ModelText",
                    "",
                    "Such as: 0.05 nugget + 0.6 spherical(1200, 600, azimuth=40). It is where the fit starts. "
                    "Empty chooses the structures too.",
                ),
                Property("FitAnisotropy", True, "With no Model Text, fit an anisotropy if the data support one."),
                choice("Weights", WEIGHTS, "The weight of each lag in an isotropic fit.", advanced=True),
                Property(
                    "BlockSize",
                    (0.0, 0.0, 0.0),
                    "The sides of a block whose variance is to be reported.",
                    advanced=True,
                ),
            ),
        ),
        SAMPLE_ARRAYS,
    )

    def describe_outputs(self, outputs: list[Any]) -> None:
        outputs[3].Set(Pipeline.WHOLE_EXTENT(), (0, -1) * 3, 6)
        orientations = self._orientations(Messages())
        points = (orientations or self.samples(Messages())).points
        half = map_layout(points, max(self.settings["Lags"], 1))[1]
        outputs[3].Set(Pipeline.WHOLE_EXTENT(), [end for side in half for end in (0, 2 * int(side))], 6)

    def compute(self, messages: Messages) -> list[Any]:
        orientations = self._orientations(messages)
        if orientations is None:
            samples = self.samples(messages)
            transforms = self.transforms(samples.names, messages, self.choice("Trend"))
            variogram = analysis.analyse_samples(samples, self._options(), transforms)
        else:
            sites = Sites(orientations.points, source=orientations.source, row=orientations.row)
            variogram = analysis.analyse_orientations(sites, orientations.vectors, self._options())
        # The fitted model is what the user most wants to read.
        messages.lead_with(variogram.messages[:1])
        messages.extend(variogram.messages)
        model = make_table(model_columns(variogram.model, variogram.transforms))
        if variogram.model is not None:
            add_arrays(model.GetFieldData(), self._statistics(variogram.model, messages))
        lag_map = variogram.lag_map(messages)
        return [chart_table(variogram), bins_table(variogram), model, map_grid(lag_map)]

    def _orientations(self, messages: Messages) -> Orientations | None:
        return self.cache.get(
            "orientations", (self.stamp("Input"), self.settings["Variable"]), messages, self._read_dips
        )

    def _read_dips(self, messages: Messages) -> Orientations | None:
        variable = self.settings["Variable"]
        if variable not in (AUTOMATIC, _ORIENTATIONS) or variable in self.known_arrays["Input"]:
            return None
        tables = self.tables("Input")
        if variable == AUTOMATIC and (
            not tables or any(t.find("hole") or find_normals(t, Messages()) is None for t in tables)
        ):
            return None
        messages.note("The orientations are analysed, with no transform. To study an array instead, see Variable.")
        return Orientations.join([read_orientations(table, messages) for table in tables])

    def _options(self) -> VariogramOptions:
        angles = self.settings["Directions"]
        if len(angles) % 2:
            raise InputError("Directions must hold an azimuth and a dip for each direction.")
        return VariogramOptions(
            lags=self.settings["Lags"],
            lag_width=self.settings["LagWidth"],
            directions=tuple(dict.fromkeys(zip(angles[::2], angles[1::2]))),
            angle_tolerance=self.settings["AngleTolerance"],
            bandwidth=self.settings["Bandwidth"],
            estimator=self.choice("Estimator"),
            cross_measure=self.choice("CrossMeasure"),
            thinning=self.settings["Thinning"],
            model=self.settings["ModelText"],
            fit=self.settings["FitModel"],
            fit_anisotropy=self.settings["FitAnisotropy"],
            weights=self.choice("Weights"),
        )

    def _statistics(self, model: VariogramModel, messages: Messages) -> dict[str, Any]:
        scales = model.integral_scales()
        block = self.settings["BlockSize"]
        messages.note(f"Integral scales along the model's axes: {', '.join(f'{scale:.5g}' for scale in scales)}.")
        statistics = {"ModelText": [format_model(model, 15)], "IntegralScales": scales}
        if not all(0 <= side < np.inf for side in block):
            raise InputError(f"Block Size must be three lengths, not {block}.")
        if any(block):
            variance = model.block_variance(block)
            statistics["BlockVariance"] = np.array([variance])
            messages.note(f"Variance of a block of {' x '.join(f'{side:g}' for side in block)}: {variance:.6g}.")
        return statistics
