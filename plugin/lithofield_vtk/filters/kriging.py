"""The filter Kriging."""

from typing import Any

import numpy as np

from lithofield.covariance.text import format_model
from lithofield.kriging.blocks import Block
from lithofield.kriging.estimator import Estimates, Estimator, LeftOut
from lithofield.kriging.fit import prepare_kriging
from lithofield.kriging.options import BLOCK_RULES, DRIFTS, METHODS, NUGGETS, KrigingOptions
from lithofield.support.arrays import Floats, Texts
from lithofield.support.errors import InputError, counted
from lithofield.support.lattice import Lattice
from lithofield.support.messages import Messages
from lithofield.tables.meanings import AUTOMATIC, NONE
from lithofield.tables.table import Table
from lithofield.variogram.transforms import TRANSFORMS

from ..conversion.datasets import Arrays, add_arrays, make_cloud
from ..conversion.inputs import field_texts, read_tables
from ..framework.declaration import NOT_SHOWN, RENDER_VIEW, Group, Output, Property, choice
from ..framework.ranks import world
from .estimating import ESTIMATING_INPUTS, MODEL_GROUP, NEIGHBORHOOD, EstimatingFilter
from .gridded import GRID_GROUP, SHOW_GRID
from .sampled import SAMPLE_ARRAYS, variable_group

_EXTERNAL = ("Method", ("External Drift",))
_BLOCK_GROUP = Group(
    "Blocks",
    (
        Property("Blocks", False, "Estimate the mean of a block about each target, by default of the grid's spacing."),
        Property("BlockSize", (0.0, 0.0, 0.0), "The sides of the blocks. Giving any turns them on."),
        Property("BlockPoints", (4, 4, 4), "The points along each side that stand for a block.", advanced=True),
        choice("BlockRule", BLOCK_RULES, "Evenly spaced points, or those of Gauss and Legendre.", advanced=True),
    ),
)


class Kriging(EstimatingFilter):
    """Estimates a sampled variable on a grid or at any locations, with its variance.

    With secondary variables it co-kriges. With no model it fits one, and says which in Messages.
    """

    hints = SHOW_GRID
    inputs = ESTIMATING_INPUTS
    outputs = (
        Output("Grid", "`Estimate` and `Variance` and, after a transform, `BackTransformed`.", view=RENDER_VIEW),
        Output(
            "Validation",
            "Each sample left out in turn: `Observed`, `Estimate`, `Variance`, `Error`, `StandardizedError`.",
            view=NOT_SHOWN,
        ),
    )
    groups = (
        variable_group(TRANSFORMS),
        GRID_GROUP,
        MODEL_GROUP,
        Group(
            "Method",
            (
                choice(
                    "Method",
                    METHODS,
                    "The mean is an unknown constant, known, a polynomial, or linear in another array.",
                ),
                Property(
                    "Mean",
                    (),
                    "The known mean of each variable, after its transform. Empty takes the declustered means.",
                    list_of=float,
                    shown_when=("Method", ("Simple",)),
                ),
                choice("Drift", DRIFTS, "The polynomial of universal kriging.", shown_when=("Method", ("Universal",))),
                Property(
                    "DriftArray",
                    AUTOMATIC,
                    "The external drift, in the samples. Automatic takes the one array shared with Locations.",
                    arrays_of="Input",
                    shown_when=_EXTERNAL,
                ),
                Property(
                    "LocationsDriftArray",
                    AUTOMATIC,
                    "The external drift in Locations, if it has another name there.",
                    arrays_of="Locations",
                    shown_when=_EXTERNAL,
                ),
                choice(
                    "Nugget",
                    NUGGETS,
                    "As measurement error, the nugget is filtered out of the estimates.",
                    advanced=True,
                ),
                Property(
                    "DomainArray",
                    NONE,
                    "The samples' unit. Each unit is kriged from its own samples.",
                    arrays_of="Input",
                ),
                Property(
                    "LocationsDomainArray",
                    AUTOMATIC,
                    "The unit in Locations. Automatic takes the same name, or `Unit`, or else the nearest sample's.",
                    arrays_of="Locations",
                    advanced=True,
                ),
            ),
        ),
        _BLOCK_GROUP,
        Group(
            "Neighborhood",
            (
                *NEIGHBORHOOD,
                Property("Radius", 0.0, "The farthest neighbour, along the ellipsoid's longest axis. 0 is no limit."),
                Property("MinimumNeighbors", 1, "Targets with fewer samples of the variable get NaN."),
            ),
        ),
        SAMPLE_ARRAYS,
    )

    def compute(self, messages: Messages) -> list[Any]:
        key = self.key_without(GRID_GROUP, _BLOCK_GROUP), self._drift_array()
        estimator, validation = self.cache.get("fit", key, messages, self._fit)
        lattice = self.lattice(messages if self.locations() is None else Messages(), estimator.bytes_per_target)
        needs_table = bool(self._drift_array()) or set(estimator.domains) != {""}
        block = self._block(lattice, messages)

        def evaluate(points: Floats | Lattice, locations: Any) -> Arrays:
            table = next(iter(read_tables(locations, "Locations")), None) if locations and needs_table else None
            domains = self._target_domains(locations, table, set(estimator.domains), messages)
            found = estimator.estimate(points[:], self._target_drift(table, len(points)), domains, block)
            missing = int(np.isnan(found.values[:, 0]).sum())
            if missing:
                targets = counted(missing, "target")
                messages.note(f"{targets} got NaN: too few neighbours, or no drift or domain there.")
            return _arrays_of(found, estimator)

        grid = self.fill_grid(lattice, evaluate, messages)
        add_arrays(grid.GetFieldData(), {"ModelText": [format_model(estimator.model, 15)]})
        return [grid, validation if self.piece.index == 0 else None]

    def _fit(self, messages: Messages) -> tuple[Estimator, Any]:
        model, stated = self.given_model(messages)
        samples = self.samples(messages, *self.variables(model))
        tables = [each.table for each in self.tables("Input")]
        options = KrigingOptions(
            method=self.choice("Method"),
            drift=self.choice("Drift"),
            radius=self.settings["Radius"],
            min_neighbors=self.settings["MinimumNeighbors"],
            nugget=self.choice("Nugget"),
            **self.common_options(messages),
        )
        drift = self._drift_array()
        domain = self.settings["DomainArray"]
        if drift:
            messages.note(f"The external drift is '{drift}'.")
        external = np.concatenate([table.scalars(drift) for table in tables]) if drift else None
        domains = np.concatenate([table.texts(domain) for table in tables]) if domain not in (NONE, "") else None
        transforms = self.merged_transforms(samples.names, stated, messages)
        estimator = prepare_kriging(samples, model, options, transforms, external, domains)
        messages.lead_with(estimator.messages)
        if world().rank > 0:
            return estimator, None
        return estimator, _validation_cloud(estimator.leave_one_out(messages))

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

    def _target_drift(self, table: Table | None, count: int) -> Floats:
        name = self._drift_array()
        chosen = self.settings["LocationsDriftArray"]
        return table.scalars(name if chosen == AUTOMATIC else chosen) if name and table else np.zeros(count)

    def _target_domains(self, locations: Any, table: Table | None, known: set[str], messages: Messages) -> Texts | None:
        if known == {""}:
            return None
        chosen = self.settings["LocationsDomainArray"]
        usual = [name for name in (self.settings["DomainArray"], "Unit") if table and name in table.columns]
        if table is None or (chosen == AUTOMATIC and not usual):
            messages.note("The targets have no domains of their own, so each takes that of the nearest sample.")
            return None
        name = usual[0] if chosen == AUTOMATIC else chosen
        domains = table.texts(name)
        labels = np.array(field_texts(locations, f"{name}Names"))
        if len(labels) and known & set(labels.tolist()):
            domains = labels[table.scalars(name).astype(int)]
        if self.piece.count == 1 and not np.isin(domains, list(known)).any():
            raise InputError(f"'{name}' of Locations names none of the samples' domains. See Locations Domain Array.")
        return domains

    def _block(self, lattice: Lattice, messages: Messages) -> Block | None:
        size = self.settings["BlockSize"]
        if self.settings["Blocks"] and not any(size):
            if self.locations() is not None:
                raise InputError("with Locations, Blocks needs a Block Size.")
            size = tuple((lattice.spacing * (np.array(lattice.counts) > 1)).tolist())
            messages.note(f"Blocks: {' x '.join(f'{side:.6g}' for side in size)}.")
        return Block(size, self.settings["BlockPoints"], self.choice("BlockRule"), lattice.rotation)


def _arrays_of(found: Estimates, estimator: Estimator) -> Arrays:
    """The first variable's arrays have plain names, and the others' end in the variable's."""
    arrays = {"BackTransformed": found.back_transformed} if estimator.is_transformed else {}
    for index, name in enumerate(estimator.model.variables):
        suffix = f" {name}" if index else ""
        arrays[f"Estimate{suffix}"] = found.values[:, index]
        arrays[f"Variance{suffix}"] = found.covariances[:, index, index]
        if index:
            arrays[f"Covariance{suffix}"] = found.covariances[:, 0, index]
    return arrays


def _validation_cloud(left_out: LeftOut) -> Any:
    samples = left_out.samples
    arrays = {
        "Observed": samples.value,
        "Estimate": samples.value - left_out.errors,
        "Variance": left_out.variances,
        "Error": left_out.errors,
        "StandardizedError": left_out.standardized_errors,
        "SourceRow": samples.row,
    }
    return make_cloud(samples.points, arrays, active="StandardizedError")
