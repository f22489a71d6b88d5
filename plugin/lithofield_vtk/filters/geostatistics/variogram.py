"""The filter Variogram."""

from typing import Any

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield.covariance.model import VariogramModel
from lithofield.data.samples import Sites
from lithofield.data.structural import Orientations
from lithofield.geostatistics.experimental.curves import map_layout
from lithofield.geostatistics.experimental.options import CROSS_MEASURES, ESTIMATORS, WEIGHTS, VariogramOptions
from lithofield.geostatistics.variables.domains import Recipe, can_be_fitted, rows_by_domain
from lithofield.geostatistics.variables.transforms import TRANSFORMS, TRENDS, Transform
from lithofield.geostatistics.variogram import analysis
from lithofield.geostatistics.variogram.by_domain import analyse_domains, weigh_domains
from lithofield.io.columns.attitudes import find_normals
from lithofield.io.columns.meanings import AUTOMATIC
from lithofield.io.datasets.structural import read_orientations
from lithofield.io.datasets.variogram_models import domain_columns
from lithofield.support.arrays import Ints
from lithofield.support.errors import InputError
from lithofield.support.messages import Messages

from ...conversion.datasets import add_arrays, make_cloud, make_table
from ...conversion.inputs.tables import SOURCE_ROW
from ...conversion.outputs.variograms import bins_table, chart_table, map_grid, model_fields, statistics_table
from ...framework.declaration import CHART_VIEW, NOT_SHOWN, Group, Output, Property, choice
from .domains import DomainedFilter, domain_group
from .sampled import SAMPLE_ARRAYS, SAMPLES, variable_group

_ORIENTATIONS = "Orientations"


class Variogram(DomainedFilter):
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
        Output(
            "Samples",
            "The samples, with the first variable's declustering `Weight` and `Capped` value.",
            view=NOT_SHOWN,
            in_tuple=False,
        ),
        Output(
            "Statistics",
            "A row for each domain and variable: its mean and spread, before and after its cap.",
            "vtkTable",
            view=NOT_SHOWN,
            in_tuple=False,
        ),
    )
    groups = (
        variable_group(
            TRANSFORMS,
            choice("Trend", TRENDS, "A polynomial in the coordinates, removed by least squares after the transform."),
            Property("Thinning", 0.0, "Keep one sample in each cell of this size. 0 keeps all.", advanced=True),
            Property(
                "DeclusteringCell", 0.0, "The side of the cells that give each `Weight`. 0 is automatic.", advanced=True
            ),
            also_lists=(_ORIENTATIONS,),
        ),
        domain_group(),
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
        if orientations is None:
            points = points[self._rows()[self._mapped_domain()]]
        half = map_layout(points, max(self.settings["Lags"], 1))[1]
        outputs[3].Set(Pipeline.WHOLE_EXTENT(), [end for side in half for end in (0, 2 * int(side))], 6)

    def compute(self, messages: Messages) -> list[Any]:
        orientations = self._orientations(messages)
        if orientations is None:
            variograms, weighed = self._analyse_samples(messages)
        elif self.domain_array():
            raise InputError("orientations are analysed all together. Set Domain Array to None.")
        else:
            sites = Sites(orientations.points, source=orientations.source, row=orientations.row)
            variograms, weighed = {"": analysis.analyse_orientations(sites, orientations.vectors, self._options())}, []
        said = [
            [message.about(name) if name else message for message in each.messages] for name, each in variograms.items()
        ]
        # The fitted models are what the user most wants to read.
        messages.lead_with(message for own in said for message in own[:1])
        messages.extend(message for own in said for message in own)

        recipes = {name: Recipe(each.model, each.transforms) for name, each in variograms.items()}
        table = make_table(domain_columns(recipes, self.domain_array()))
        models = {name: each.model for name, each in variograms.items() if each.model}
        if models:
            add_arrays(table.GetFieldData(), model_fields(models) | self._scales(models, messages))
        mapped = variograms["" if orientations else self._mapped_domain()]
        return [chart_table(variograms), bins_table(variograms), table, map_grid(mapped.lag_map(messages)), *weighed]

    def _rows(self) -> dict[str, Ints]:
        return rows_by_domain(self.samples(Messages()), self.sample_domains())

    def _mapped_domain(self) -> str:
        """The largest that has a variogram."""
        samples, rows = self.samples(Messages()), self._rows()
        return max(rows, key=lambda name: len(rows[name]) * can_be_fitted(samples.take(rows[name])))

    def _analyse_samples(self, messages: Messages) -> tuple[dict[str, analysis.Analysis], list[Any]]:
        """By domain, and the outputs Samples and Statistics."""
        samples, rows = self.samples(messages), self._rows()
        common = self.transforms(samples.names, messages, self.choice("Trend"))

        def transforms_of(domain: str) -> dict[str, Transform]:
            return self.in_domain(domain, common, samples.names)

        texts = self.by_domain("DomainModels")
        variograms = analyse_domains(samples, rows, self._options(), transforms_of, texts, messages)
        domains = self.sample_domains()
        names = np.full(len(samples.points), "") if domains is None else domains
        weights, statistics = weigh_domains(samples, names, rows, transforms_of, self.settings["DeclusteringCell"])
        first = samples.names[0]
        capped = samples.values[first].copy()
        for domain, own in rows.items():
            capped[own] = capped[own].clip(max=np.nan_to_num(statistics[domain, first].cap, nan=np.inf))
        labels = {} if domains is None else {self.domain_array(): domains}
        arrays = {**samples.values, **labels, "Capped": capped, "Weight": weights, SOURCE_ROW: samples.sites.row}
        return variograms, [make_cloud(samples.points, arrays, active="Weight"), statistics_table(statistics)]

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

    def _scales(self, models: dict[str, VariogramModel], messages: Messages) -> dict[str, Any]:
        """Field arrays, with the values of each domain in turn."""
        block = self.settings["BlockSize"]
        if not all(0 <= side < np.inf for side in block):
            raise InputError(f"Block Size must be three lengths, not {block}.")
        scales, variances = [], []
        for name, model in models.items():
            scales.append(model.integral_scales())
            lengths = ", ".join(f"{scale:.5g}" for scale in scales[-1])
            messages.note(f"Integral scales along the model's axes: {lengths}.", subject=name)
            if any(block):
                variances.append(model.block_variance(block))
                sides = " x ".join(f"{side:g}" for side in block)
                messages.note(f"Variance of a block of {sides}: {variances[-1]:.6g}.", subject=name)
        return {
            "IntegralScales": np.concatenate(scales),
            **({"BlockVariance": np.array(variances)} if variances else {}),
        }
