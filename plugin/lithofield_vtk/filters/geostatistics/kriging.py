"""The filter Kriging."""

from dataclasses import astuple
from typing import Any

import numpy as np

from lithofield.geometry.lattice import Lattice
from lithofield.geostatistics.kriging.blocks import Block
from lithofield.geostatistics.kriging.estimator import Estimates, Estimator, LeftOut
from lithofield.geostatistics.kriging.fit import prepare_kriging
from lithofield.geostatistics.kriging.options import KrigingOptions
from lithofield.geostatistics.variables.transforms import TRANSFORMS
from lithofield.io.columns.meanings import AUTOMATIC
from lithofield.support.arrays import Floats
from lithofield.support.errors import InputError, counted
from lithofield.support.messages import Messages

from ...conversion.datasets import Arrays, add_arrays, make_cloud
from ...conversion.inputs.blocks import VARIABLE
from ...conversion.inputs.tables import read_tables
from ...conversion.outputs.variograms import model_fields
from ...framework.declaration import NOT_SHOWN, RENDER_VIEW, Output
from ...framework.gridded import SHOW_GRID
from ...framework.ranks import world
from .estimating import DOMAIN_GROUP, ESTIMATING_INPUTS, MODEL_GROUP, EstimatingFilter
from .kriging_panel import BLOCK_GROUP, GRID_GROUP, METHOD_GROUP, SEARCH_GROUP
from .sampled import SAMPLE_ARRAYS, variable_group


class Kriging(EstimatingFilter):
    """Estimates a sampled variable on a grid or at any locations, with its variance.

    With secondary variables it co-kriges. With no model it fits one, and says which in Messages.
    """

    hints = SHOW_GRID
    inputs = ESTIMATING_INPUTS
    outputs = (
        Output(
            "Grid",
            "`Estimate` and `Variance` and, after a transform, `BackTransformed`. Blocks also have `Pass`, `Samples`, "
            "`Holes`, `MeanDistance`, `SlopeOfRegression` and `KrigingEfficiency`.",
            view=RENDER_VIEW,
        ),
        Output(
            "Validation",
            "Each hole or sample left out in turn: `Observed`, `Estimate`, `Variance`, `Error`, `StandardizedError`.",
            view=NOT_SHOWN,
        ),
    )
    groups = (
        variable_group(TRANSFORMS),
        GRID_GROUP,
        MODEL_GROUP,
        DOMAIN_GROUP,
        METHOD_GROUP,
        SEARCH_GROUP,
        BLOCK_GROUP,
        SAMPLE_ARRAYS,
    )

    def compute(self, messages: Messages) -> list[Any]:
        key = self.key_without(GRID_GROUP, BLOCK_GROUP), self._drift_array()
        estimator, validation = self.cache.get("fit", key, messages, self._fit)
        lattice = self.lattice(messages if self.locations() is None else Messages(), estimator.bytes_per_target)
        block = self._block(lattice, messages)
        with_diagnostics = self.settings["ComputeDiagnostics"] or self.has_blocks()
        with_variance = self.settings["ComputeVariance"]
        needs_only_values = not (with_variance or with_diagnostics or (block and any(block.size)))

        def estimate(points: Floats | Lattice, locations: Any) -> Estimates:
            found = estimator.estimate_alone(points) if needs_only_values and isinstance(points, Lattice) else None
            if found:
                return found
            domains = (
                self.target_domains(locations, set(estimator.domains), messages) if any(estimator.domains) else None
            )
            drift = self._target_drift(locations, len(points))
            return estimator.estimate(points[:], drift, domains, block, with_diagnostics)

        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            found = estimate(points, locations)
            missing = int(np.isnan(found.values[:, 0]).sum())
            if missing:
                targets = counted(missing, "target")
                messages.note(f"{targets} got NaN: too few neighbours, or no drift or domain there.")
            estimator.warn_of_negatives(found, messages)
            return _arrays_of(found, estimator, with_variance)

        grid = self.fill_grid(lattice, evaluate, messages)
        fields = model_fields(estimator.models)
        add_arrays(grid.GetFieldData(), fields if estimator.options.needs_model else {VARIABLE: fields[VARIABLE]})
        return [grid, validation if self.piece.index == 0 else None]

    def _fit(self, messages: Messages) -> tuple[Estimator, Any]:
        samples = self.samples(messages, *self.variables())
        recipe_of = self.recipes(samples.names, messages)
        drift = self._drift_array()
        if drift:
            messages.note(f"The external drift is '{drift}'.")
        external = np.concatenate([each.table.scalars(drift) for each in self.tables("Input")]) if drift else None
        estimator = prepare_kriging(
            samples, None, self._options(messages), {}, external, self.sample_domains(), recipe_of
        )
        messages.lead_with(estimator.messages)
        if world().rank > 0:
            return estimator, None
        return estimator, _validation_cloud(estimator.leave_one_out(messages), self.domain_array())

    def _options(self, messages: Messages) -> KrigingOptions:
        passes = self.settings["SearchPasses"]
        return KrigingOptions(
            method=self.choice("Method"),
            drift=self.choice("Drift"),
            radius=self.settings["Radius"],
            min_neighbors=self.settings["MinimumNeighbors"],
            nugget=self.choice("Nugget"),
            search_ranges=self.settings["SearchRanges"],
            search_angles=self.settings["SearchAngles"],
            search_passes=tuple(passes[start : start + 3] for start in range(0, len(passes), 3)),
            max_per_hole=self.settings["MaximumPerHole"],
            max_per_octant=self.settings["MaximumPerOctant"],
            power=self.settings["Power"],
            non_negative=self.settings["NonNegative"],
            leave_out=self.choice("LeaveOut"),
            **self.common_options(messages),
        )

    def _drift_array(self) -> str:
        if self.choice("Method") != "external drift":
            return ""
        if self.locations() is None:
            raise InputError(
                "External Drift needs the drift at the targets. Connect a dataset that has it to Locations."
            )
        if self.settings["DriftArray"] != AUTOMATIC:
            return str(self.settings["DriftArray"])
        others = [self.settings["Variable"], *(self.tables("Input")[0].find(axis) for axis in "xyz")]
        shared = set(self.known_arrays["Input"]) & set(self.known_arrays["Locations"]) - {*others, "SourceRow"}
        if len(shared) != 1:
            raise InputError("choose the external drift in Drift Array.")
        return shared.pop()

    def _target_drift(self, locations: Any, count: int) -> Floats:
        name = self._drift_array()
        chosen = self.settings["LocationsDriftArray"]
        tables = read_tables(locations, "Locations") if name else []
        return tables[0].scalars(name if chosen == AUTOMATIC else chosen) if tables else np.zeros(count)

    def _block(self, lattice: Lattice, messages: Messages) -> Block | None:
        size, rotation = self.settings["BlockSize"], lattice.rotation
        if self.has_blocks():
            size, rotation = astuple(self.block_shape(lattice))
        elif self.settings["Blocks"] and not any(size):
            if self.locations() is not None:
                raise InputError("with Locations, Blocks needs a Block Size.")
            size = tuple((lattice.spacing * (np.array(lattice.counts) > 1)).tolist())
            messages.note(f"Blocks: {' x '.join(f'{side:.6g}' for side in size)}.")
        return Block(size, self.settings["BlockPoints"], self.choice("BlockRule"), rotation)


def _arrays_of(found: Estimates, estimator: Estimator, with_variance: bool) -> Arrays:
    """The first variable's arrays have plain names, and the others' end in the variable's."""
    arrays = {"BackTransformed": found.back_transformed} if estimator.is_transformed else {}
    for index, name in enumerate(estimator.model.variables):
        suffix = f" {name}" if index else ""
        arrays[f"Estimate{suffix}"] = found.values[:, index]
        if with_variance:
            arrays[f"Variance{suffix}"] = found.covariances[:, index, index]
        if with_variance and index:
            arrays[f"Covariance{suffix}"] = found.covariances[:, 0, index]
    return {**arrays, **found.diagnostics}


def _validation_cloud(left_out: LeftOut, domain_array: str) -> Any:
    samples = left_out.samples
    arrays: dict[str, Any] = {
        "Observed": samples.value,
        "Estimate": samples.value - left_out.errors,
        "Variance": left_out.variances,
        "Error": left_out.errors,
        "StandardizedError": left_out.standardized_errors,
        "SourceRow": samples.row,
    }
    if domain_array:
        arrays["Domain"] = samples.domain
    return make_cloud(samples.points, arrays, active="StandardizedError")
