"""All the points that are known to lie inside a unit: samples down the logs, then the single ones."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ..data.structural import Contacts
from ..fields.potential.options import FieldOptions
from ..support.arrays import Bools, Floats, Ints
from ..support.errors import quoted
from .breaks import are_misplaced
from .faults import near_faults
from .model import FittedModel
from .plan import Plan

# A contact may be this many stated errors, or tolerances, from its surface, measured along a slanting hole.
_LEEWAY = 3.0


@dataclass(frozen=True, eq=False)
class InsidePoints:
    """`rows` name their units. A single point is an interval by itself, in no hole, with endless room."""

    rows: Contacts
    holes: Ints
    intervals: Ints
    # The distance along the hole to the interval's nearer end.
    room: Floats
    # Those that are not enforced are still checked.
    is_enforced: Bools

    def take(self, which: Bools) -> "InsidePoints":
        return InsidePoints(self.rows.take(which), *(getattr(self, item.name)[which] for item in fields(self)[1:]))

    @property
    def touches_next(self) -> Bools:
        """Whether the stretch of hole that each stands for runs on into that of the next."""
        touches = np.isclose(self.rows.from_depth[1:], self.rows.to_depth[:-1], rtol=1e-9)
        return np.r_[touches & (self.holes[1:] == self.holes[:-1]), False][: len(self.rows)]


def inside_points(plan: Plan, model: FittedModel, options: FieldOptions, fineness: int = 1) -> InsidePoints:
    logs = plan.logs
    is_in_end_unit = np.isin(plan.inside.surface, plan.end_units)
    single = replace(plan.inside, surface=np.where(is_in_end_unit, plan.end_unit, plan.inside.surface))
    unknown = ~np.isin(single.surface, model.unit_names)
    single.refuse(unknown, f"there is no unit {quoted(np.unique(single.surface[unknown]).tolist())} to be inside.")
    samples = logs.samples(plan.frame.diameter, fineness)
    points = InsidePoints(
        Contacts.join([samples.rows, single]),
        np.r_[logs.holes[samples.runs], np.full(len(single), -1)],
        np.r_[samples.runs, len(logs) + np.arange(len(single))],
        np.r_[samples.room, np.full(len(single), np.inf)],
        np.ones(len(samples.runs) + len(single), dtype=bool),
    )
    errors = plan.data.contacts.errors_or(options.contact_error)
    points = points.take(points.room > _LEEWAY * (errors.max() + options.tolerance))
    # Beside a fault, a wrong unit means that the fault is out of place, which is no reason to bend the layers.
    beside_a_fault = (points.holes >= 0) & near_faults(model.faults, points.rows.points).any(axis=0)
    by_name = {entry.surface: entry for entry in plan.column}
    as_fitted = [by_name[name] for name in model.unit_names if name in by_name]
    misplaced = np.isin(points.intervals, np.flatnonzero(are_misplaced(logs, as_fitted, model.faults)))
    return replace(points, is_enforced=~(beside_a_fault | misplaced))
