"""The filter Kriging."""

from typing import Any

import numpy as np

import lithofield
from lithofield import Block, InputError, KrigingOptions, Lattice, Messages, Transform, fit_kriging
from lithofield.host import AUTOMATIC, UNCLASSIFIED, Floats, choices

from ...conversion.datasets import Arrays, cloud_of_rows
from ...conversion.inputs.blocks import VARIABLE
from ...conversion.inputs.tables import read_tables
from ...conversion.outputs.glyphs import scattered_ellipsoids
from ...conversion.outputs.variograms import model_fields
from ...framework.declaration import NOT_SHOWN, RENDER_VIEW, Output
from ...framework.gridded import SHOW_GRID
from ...framework.ranks import world
from .estimating import DOMAIN_GROUP, ELLIPSOIDS, ESTIMATING_INPUTS, MODEL_GROUP, EstimatingFilter
from .kriging_panel import BLOCK_GROUP, CLASS_GROUP, GRID_GROUP, METHOD_GROUP, SEARCH_GROUP
from .results import RESULT_GROUP, numbered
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
            "`Holes`, `MeanDistance`, `SlopeOfRegression`, `KrigingEfficiency`, `DrillSpacing` and any `Class`. "
            "With proportions, each domain has its own `Estimate in NAME`.",
            view=RENDER_VIEW,
        ),
        Output(
            "Validation",
            "Each hole or sample left out in turn: `Observed`, `Estimate`, `Variance`, `Error`, `StandardizedError`.",
            view=NOT_SHOWN,
        ),
        ELLIPSOIDS,
    )
    groups = (
        variable_group(choices(Transform, "kind")),
        GRID_GROUP,
        MODEL_GROUP,
        DOMAIN_GROUP,
        METHOD_GROUP,
        SEARCH_GROUP,
        BLOCK_GROUP,
        SAMPLE_ARRAYS,
        CLASS_GROUP,
        RESULT_GROUP,
    )

    def compute(self, messages: Messages) -> list[Any]:
        key = self.key_without(GRID_GROUP, BLOCK_GROUP, CLASS_GROUP, RESULT_GROUP), self._drift_array()
        kriging, validation = self.cache.get("fit", key, messages, self._fit)
        lattice = self.lattice(messages if self.locations() is None else Messages(), kriging.bytes_per_point)
        block = self._block(lattice, messages)

        classes = self._classes()
        known = set(kriging.models)
        legends = {"Class": [*(row[0] for row in classes), UNCLASSIFIED], "SampleDomain": sorted(known)}
        fields = model_fields(kriging.models)
        if not KrigingOptions(method=self.choice("Method")).needs_model:
            fields = {VARIABLE: fields[VARIABLE]}

        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            parts = self.target_parts(locations, known, block)
            arrays = kriging.evaluate(
                points,
                self._target_drift(locations),
                self.target_domains(locations, known, messages) if any(known) and not parts else None,
                block and self.at_own_sizes(block, locations),
                variance=self.settings["ComputeVariance"],
                diagnostics=self.settings["ComputeDiagnostics"] or self.has_blocks(),
                messages=messages,
                parts=parts,
                classes=classes,
            )
            for name in [name for name, values in arrays.items() if values.dtype.kind == "U"]:
                names = fields[f"{name}Names"] = legends[name.partition(" ")[0]]
                arrays[name] = numbered(arrays[name], names)
            return arrays

        grid = self.fill_named(lattice, evaluate, "Estimate", messages)
        self.add_fields(grid, fields)
        if self.piece.index > 0:
            return [grid, None, None]
        return [grid, validation, scattered_ellipsoids(kriging.ellipsoids())]

    def _fit(self, messages: Messages) -> tuple[lithofield.Kriging, Any]:
        samples = self.samples(messages, *self.variables())
        by_domain = self.recipes(samples.names, messages)
        drift = self._drift_array()
        if drift:
            messages.note(f"The external drift is '{drift}'.")
        external = np.concatenate([each.table.scalars(drift) for each in self.tables("Input")]) if drift else None
        options, domains = self._options(messages), self.sample_domains()
        said = Messages()
        kriging = fit_kriging(samples, None, options, None, external, domains, by_domain=by_domain, messages=said)
        messages.lead_with(said)
        if world().rank > 0:
            return kriging, None
        return kriging, cloud_of_rows(kriging.cross_validate(messages=messages), active="StandardizedError")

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

    def _classes(self) -> list[list[str]]:
        """Blank rows, such as the panel adds, say nothing."""
        texts = [text.strip() for text in self.settings["Classes"]]
        rows = (texts[start : start + 3] for start in range(0, len(texts), 3))
        return [row for row in rows if any(row)]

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

    def _target_drift(self, locations: Any) -> Floats | None:
        name = self._drift_array()
        chosen = self.settings["LocationsDriftArray"]
        if not name:
            return None
        # A rank's piece may have no points.
        tables = read_tables(locations, "Locations")
        return tables[0].scalars(name if chosen == AUTOMATIC else chosen) if tables else np.empty(0)

    def _block(self, lattice: Lattice, messages: Messages) -> Block | None:
        size, rotation = self.settings["BlockSize"], lattice.rotation
        if self.has_blocks():
            shape = self.block_shape(lattice)
            size, rotation = shape.size, shape.rotation
        elif self.settings["Blocks"] and not any(size):
            if self.locations() is not None:
                raise InputError("with Locations, Blocks needs a Block Size.")
            size = tuple((lattice.spacing * (np.array(lattice.counts) > 1)).tolist())
            messages.note(f"Blocks: {' x '.join(f'{side:.6g}' for side in size)}.")
        return Block(size, self.settings["BlockPoints"], self.choice("BlockRule"), rotation)
