"""The filter Variogram."""

from typing import Any

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from lithofield import InputError, Messages, Orientations, Transform, VariogramModel, VariogramOptions
from lithofield.host import (
    AUTOMATIC,
    Analysis,
    Glance,
    Recipe,
    SamplesByDomain,
    analyse_orientations,
    choices,
    domain_columns,
    map_layout,
)
from lithofield.io import read_orientations

from ...conversion.datasets import add_arrays, make_cloud, make_table
from ...conversion.inputs.tables import SOURCE_ROW
from ...conversion.outputs.variograms import bins_table, chart_table, map_grid, model_fields
from ...framework.declaration import CHART_VIEW, NOT_SHOWN, Group, Output, Property, choice
from .domains import DomainedFilter, domain_group
from .sampled import LAYERING, SAMPLE_ARRAYS, SAMPLES, variable_group

_ORIENTATIONS = "Orientations"


class Variogram(DomainedFilter):
    """Computes experimental variograms and fits an admissible model to them.

    On dips or normals (the Variable "Orientations"), it infers the covariance of the potential from
    the variograms of its gradient.
    """

    parallel = "team"
    inputs = (SAMPLES, LAYERING)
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
            choices(Transform, "kind"),
            choice(
                "Trend",
                choices(Transform, "trend"),
                "A polynomial in the coordinates, removed by least squares after the transform.",
            ),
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
                    "Estimator",
                    choices(VariogramOptions, "estimator"),
                    "Cressie Hawkins resists outliers in direct variograms.",
                    advanced=True,
                ),
                choice(
                    "CrossMeasure",
                    choices(VariogramOptions, "cross_measure"),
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
                choice(
                    "Weights",
                    choices(VariogramOptions, "weights"),
                    "The weight of each lag in an isotropic fit.",
                    advanced=True,
                ),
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
            by_domain = self._by_domain(Messages())
            points = points[by_domain.rows[by_domain.largest]]
        layering = self.layering()
        points = points if layering is None else layering.unfold(points)
        half = map_layout(points, max(self.settings["Lags"], 1))[1]
        outputs[3].Set(Pipeline.WHOLE_EXTENT(), [end for side in half for end in (0, 2 * int(side))], 6)

    def compute(self, messages: Messages) -> list[Any]:
        orientations = self._orientations(messages)
        if orientations is None:
            variograms, weighed = self._analyse_samples(messages)
        elif self.domain_array():
            raise InputError("orientations are analysed all together. Set Domain Array to None.")
        else:
            variograms, weighed = {"": analyse_orientations(orientations, self._options())}, []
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
        mapped = variograms["" if orientations else self._by_domain(Messages()).largest]
        return [chart_table(variograms), bins_table(variograms), table, map_grid(mapped, messages), *weighed]

    def _by_domain(self, messages: Messages) -> SamplesByDomain:
        return SamplesByDomain(self.samples(messages), self.sample_domains())

    def _analyse_samples(self, messages: Messages) -> tuple[dict[str, Analysis], list[Any]]:
        """By domain, and the outputs Samples and Statistics."""
        by_domain = self._by_domain(messages)
        samples = by_domain.samples
        common = self.transforms(samples.names, messages, self.choice("Trend"))

        def transforms_of(domain: str) -> dict[str, Transform]:
            return self.in_domain(domain, common, samples.names)

        variograms = by_domain.analyse(self._options(), transforms_of, self.by_domain("DomainModels"), messages)
        weighed, statistics = by_domain.weigh(transforms_of, self.settings["DeclusteringCell"])
        labels = {} if by_domain.domains is None else {self.domain_array(): by_domain.domains}
        arrays = {**samples.values, **labels, **weighed, SOURCE_ROW: samples.sites.row}
        return variograms, [make_cloud(samples.points, arrays, active="Weight"), make_table(statistics)]

    def _orientations(self, messages: Messages) -> Orientations | None:
        return self.cache.get(
            "orientations", (self.stamp("Input"), self.settings["Variable"]), messages, self._read_dips
        )

    def _read_dips(self, messages: Messages) -> Orientations | None:
        variable = self.settings["Variable"]
        if variable not in (AUTOMATIC, _ORIENTATIONS) or variable in self.known_arrays["Input"]:
            return None
        tables = self.tables("Input")
        if variable == AUTOMATIC and (not tables or not all(Glance(each).holds_bedding() for each in tables)):
            return None
        messages.note("The orientations are analysed, with no transform. To study an array instead, see Variable.")
        return read_orientations(tables, messages=messages)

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
            layering=self.layering(),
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
