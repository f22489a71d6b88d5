"""A model's results at points and in blocks, as the named arrays that users see."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...data.structural import Contacts
from ...fields.base.field import Field
from ...fields.rivals.mixture import FieldValidation
from ...geometry.lattice import Lattice
from ...support.arrays import Floats, unit_vectors
from ...support.messages import Messages
from ...support.work import report
from ..model.assembled import ModelAtPoints
from ..model.fault_blocks import FaultBlocks
from ..model.fitted import FittedModel
from .uncertainty import ModelValidation

DATUM_KINDS = ["contact", "orientation", "tangent", "second derivative", "contradicted"]

# Bytes for each point of a grid, as measured: for any model, for each of its readings, and for the optional arrays.
LEAST_BYTES = 32
_BYTES_OF_A_MODEL = 80
_BYTES_OF_A_READING = 24
_BYTES_OF_GRADIENT = 400
_BYTES_OF_UNCERTAINTY = 100


@dataclass(frozen=True, eq=False)
class Results:
    """A model, and which optional results are wanted of it. With a `validation`, uncertainties are."""

    model: FittedModel
    with_gradient: bool
    validation: ModelValidation | None

    @cached_property
    def blocks(self) -> FaultBlocks:
        return FaultBlocks(self.model)

    @property
    def bytes_per_point(self) -> int:
        optional = _BYTES_OF_GRADIENT * self.with_gradient + _BYTES_OF_UNCERTAINTY * bool(self.validation)
        return _BYTES_OF_A_MODEL + _BYTES_OF_A_READING * self.model.reading_count + optional

    def points_of_raster(self, points: Floats, messages: Messages) -> Floats:
        """A raster has no elevations. If the model has a ground, it asks for the geological map."""
        if self.model.topography is None or points[:, 2].any():
            return points
        messages.note("Locations is a raster, so it is evaluated on the ground: a geological map.")
        return np.column_stack([points[:, :2], self.model.topography(points)])

    def usual_arrays(self, rock: ModelAtPoints) -> dict[str, NDArray]:
        arrays: dict[str, NDArray] = {"Potential": rock.potential(0), "Unit": rock.units}
        for field, name in enumerate(self.model.field_names[1:], start=1):
            arrays[f"Potential {name}"] = rock.potential(field)
        arrays["FaultBlock"] = self.blocks.of_rock(rock)
        return arrays

    def optional_arrays(self, rock: ModelAtPoints) -> dict[str, NDArray]:
        assert rock.points is not None
        arrays = {}
        if self.with_gradient:
            arrays["Gradient"] = self.model.fields[0].gradient(rock.points[:], with_steps=True)
        if self.validation:
            arrays["Uncertainty"] = self.validation.of_rock(rock)
        return arrays

    def throws_on(self, surface: int, points: Floats) -> Floats:
        """At points of one surface, and NaN unless that is a fault."""
        fault = self.model.fault_of(surface)
        return np.full(len(points), np.nan) if fault is None else self.model.throws[fault].at(points)

    def residuals(self) -> "Residuals":
        """An orientation that serves several series appears once for each."""
        parts = []
        for index, field in enumerate(self.model.fields):
            parts.append(_residuals_of(field, self.validation.fields[index] if self.validation else None))
        parts.append(_contradictions(self.model.contradicted, list(parts[0])))
        arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        sources, source_of_row = np.unique(arrays["SourceId"], return_inverse=True)
        arrays["SourceId"] = source_of_row.astype(np.int32)
        return Residuals(np.vstack([self.model.data_points, self.model.contradicted.points]), arrays, sources.tolist())


@dataclass(frozen=True, eq=False)
class Residuals:
    """A row for each datum. `Kind` indexes DATUM_KINDS, and `SourceId` indexes `sources`."""

    points: Floats
    arrays: dict[str, NDArray]
    sources: list[str]


def _contradictions(rows: Contacts, names: list[str]) -> dict[str, NDArray]:
    """The misfit of a stretch of log is its length."""
    return {name: np.full(len(rows), np.nan) for name in names} | {
        "Misfit": rows.to_depth - rows.from_depth,
        "Kind": np.full(len(rows), DATUM_KINDS.index("contradicted"), dtype=np.int32),
        "Suspect": np.zeros(len(rows), dtype=np.int32),
        "Direction": np.zeros((len(rows), 3)),
        "SourceId": rows.source,
        "SourceRow": rows.row,
    }


def _residuals_of(field: Field, validation: FieldValidation | None) -> dict[str, NDArray]:
    """A measure that does not apply to a kind of datum is NaN there."""
    data = field.data
    directed = (data.orientations, data.tangents, data.second_derivatives)
    kinds = (data.contacts, *directed)
    kind = np.repeat(np.arange(len(kinds), dtype=np.int32), [len(each) for each in kinds])

    def spread(**by_kind: Floats) -> Floats:
        values = np.full(len(kind), np.nan)
        for name, found in by_kind.items():
            values[kind == DATUM_KINDS.index(name)] = found
        return values

    arrays: dict[str, NDArray] = {
        "Misfit": spread(contact=field.contact_misfits(data.contacts)),
        "AngleMisfit": spread(
            orientation=field.angle_misfits(data.orientations), tangent=field.angle_misfits(data.tangents)
        ),
    }
    if validation:
        arrays["LeaveOneOutMisfit"] = spread(contact=validation.contact_errors())
        arrays["LeaveOneOutAngleMisfit"] = spread(orientation=validation.orientation_errors())
    arrays["Kind"] = kind
    arrays["Suspect"] = np.r_[field.is_suspect, np.zeros(len(kind) - len(data.contacts))].astype(np.int32)
    no_directions = np.zeros((len(data.contacts), 3))
    arrays["Direction"] = np.concatenate([no_directions, *(unit_vectors(each.vectors) for each in directed)])
    arrays["SourceId"] = np.concatenate([each.source for each in kinds])
    arrays["SourceRow"] = np.concatenate([each.row for each in kinds])
    return arrays


def unit_proportions(model: FittedModel, centres: Floats | Lattice, offsets: Floats) -> Floats:
    """A row for each of the model's units: the share of each block's points that are in it."""
    counts = np.zeros((len(model.unit_names), len(centres)))
    for done, offset in enumerate(offsets, 1):
        points = centres.moved(offset) if isinstance(centres, Lattice) else centres + offset
        counts[model.evaluate(points).units, np.arange(len(centres))] += 1
        report("Proportions of units", done / len(offsets))
    return counts / len(offsets)
