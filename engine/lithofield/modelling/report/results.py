"""A model's results at points and in blocks, as the named arrays that users see."""

from collections.abc import Callable, Sequence

import numpy as np

from ...data.structural import Contacts
from ...fields.base.field import Field
from ...fields.rivals.mixture import FieldValidation
from ...geometry.blocks import Block, offsets_in_each
from ...geometry.lattice import Lattice
from ...geometry.meshes import Mesh, joined
from ...support.arrays import Columns, Floats, Ints, unit_vectors
from ...support.errors import quoted
from ...support.messages import Messages
from ...support.work import report
from ..model.assembled import ModelAtPoints
from ..model.fault_blocks import FaultBlocks
from ..model.fitted import FittedModel
from .uncertainty import ModelValidation

DATUM_KINDS = ("contact", "orientation", "tangent", "second derivative", "contradicted")

# Bytes for each point of a grid, as measured: for any model, for each of its readings, and for the optional arrays.
_BYTES_OF_A_MODEL = 80
_BYTES_OF_A_READING = 24
_BYTES_OF_GRADIENT = 400
_BYTES_OF_UNCERTAINTY = 100


def bytes_for_arrays(model: FittedModel, with_gradient: bool, with_uncertainty: bool) -> int:
    optional = _BYTES_OF_GRADIENT * with_gradient + _BYTES_OF_UNCERTAINTY * with_uncertainty
    return _BYTES_OF_A_MODEL + _BYTES_OF_A_READING * model.reading_count + optional


def usual_arrays(rock: ModelAtPoints, blocks: FaultBlocks) -> Columns:
    arrays: Columns = {"Potential": rock.potential(0), "Unit": rock.units}
    for field, name in enumerate(rock.model.field_names[1:], start=1):
        arrays[f"Potential {name}"] = rock.potential(field)
    arrays["FaultBlock"] = blocks.of_rock(rock)
    return arrays


def grid_fields(model: FittedModel) -> Columns:
    """The names of the units, and what a layering needs: the potential whose levels are each unit's beds, and the
    levels at which beds break off, which are the faults and the first and last surface of each of several series.
    """
    potentials = np.array(["Potential", *(f"Potential {name}" for name in model.field_names[1:])])
    contacts = model.surfaces[: model.contact_count]
    fields: Columns = {"UnitNames": np.array(model.unit_names)}
    if not contacts:
        return fields | {"UnitPotentials": np.full(len(model.unit_names), "")}
    of_units = [*potentials[[surface.field for surface in (*contacts, contacts[-1])]], ""]
    fields["UnitPotentials"] = np.array(of_units[: len(model.unit_names)])
    breaks = [(surface.field, surface.isovalue) for surface in model.named_surfaces[model.contact_count :]]
    if len(model.series) > 1:
        for number, series in enumerate(model.series):
            breaks += [(number, level) for level in dict.fromkeys(series.field.isovalues[[0, -1]].tolist())]
    if breaks:
        fields["BreakPotentials"] = potentials[[field for field, _ in breaks]]
        fields["BreakLevels"] = np.array([level for _, level in breaks])
    return fields


def arrays_on_surfaces(
    model: FittedModel, meshes: Sequence[Mesh], lattice: Lattice, validation: ModelValidation | None
) -> list[Columns]:
    """At the points of each named surface: its uncertainty, given a `validation`, and if there are faults the throw."""
    arrays: list[Columns] = [{} for _ in meshes]
    if validation and meshes:
        sizes = [len(mesh.points) for mesh in meshes]
        owners = np.repeat(np.arange(len(meshes)), sizes)
        deviations = validation.of_surfaces(joined(meshes).points, owners, lattice)
        for own, part in zip(arrays, np.split(deviations, np.cumsum(sizes)[:-1])):
            own["Uncertainty"] = part
    if model.faults:
        for surface, (own, mesh) in enumerate(zip(arrays, meshes)):
            fault = model.fault_of(surface)
            own["Throw"] = np.full(len(mesh.points), np.nan) if fault is None else model.throws[fault].at(mesh.points)
    return arrays


def residuals(model: FittedModel, validation: ModelValidation | None) -> Columns:
    """A row for each datum. An orientation that serves several series appears once for each."""
    parts = []
    for index, field in enumerate(model.fields):
        parts.append(_residuals_of(field, validation.fields[index] if validation else None))
    parts.append(_contradictions(model.contradicted, list(parts[0])))
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    points = np.vstack([model.data_points, model.contradicted.points])
    return {"points": points, **arrays, "Kind": np.array(DATUM_KINDS)[arrays["Kind"]]}


def _contradictions(rows: Contacts, names: list[str]) -> Columns:
    """The misfit of a stretch of log is its length."""
    return {name: np.full(len(rows), np.nan) for name in names} | {
        "Misfit": rows.to_depth - rows.from_depth,
        "Kind": np.full(len(rows), DATUM_KINDS.index("contradicted"), dtype=np.int32),
        "Suspect": np.zeros(len(rows), dtype=np.int32),
        "Direction": np.zeros((len(rows), 3)),
        "Source": rows.source,
        "SourceRow": rows.row,
    }


def _residuals_of(field: Field, validation: FieldValidation | None) -> Columns:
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

    arrays: Columns = {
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
    arrays["Source"] = np.concatenate([each.source for each in kinds])
    arrays["SourceRow"] = np.concatenate([each.row for each in kinds])
    return arrays


def unit_proportions(
    units_at: Callable[[Floats | Lattice], Ints], unit_count: int, centres: Floats | Lattice, block: Block
) -> tuple[Floats, Floats]:
    """A row for each of a model's units: the share of each block's points that are in it, and their mean offset."""
    counts = np.zeros((unit_count, len(centres)))
    sums = np.zeros((*counts.shape, 3))
    centres = centres if block.sizes is None else centres[:]
    parts = len(block.offsets)
    for done, offset in enumerate(offsets_in_each(block, len(centres)), 1):
        points = centres.moved(offset) if isinstance(centres, Lattice) else centres + offset
        found = units_at(points), np.arange(len(centres))
        counts[found] += 1
        sums[found] += offset
        report("Proportions of units", done / parts)
    # A unit that fills its block is centred on it, but for rounding.
    sums[counts == parts] = 0.0
    sums /= counts.clip(min=1)[:, :, None]
    return counts / parts, sums


def warn_of_thin_units(shares: Columns, block: Block, messages: Messages) -> None:
    """A bed that under two rows of points span is measured as one row thick or none, and alike in every block."""
    rows = max(count for count, side in zip(block.points, block.size) if side or not any(block.size))
    if thin := [name for name, share in shares.items() if 0 < share.max(initial=0) < min(2 / rows, 1)]:
        messages.warn(
            f"under two of a block's points span {quoted(thin)}, so the proportions may be far out. "
            "Raise Block Points across the beds."
        )
