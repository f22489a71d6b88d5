"""Fitting a whole model, step by step."""

from collections.abc import Sequence
from dataclasses import replace

from ..potential.data import StructuralData
from ..support.messages import Messages
from .column import Entry
from .conflicts import check_column_was_used, check_data_show, check_last_row
from .cutting import arrange_surfaces
from .fitting_faults import fit_faults
from .fitting_series import fit_all_series
from .inequalities import kept_inside_units
from .methods import Options
from .model import AIR, FittedModel
from .plan import make_plan
from .self_check import check_model
from .topography import Topography


def build_model(
    data: StructuralData, options: Options, column: Sequence[Entry], topography: Topography | None, contacts_are: str
) -> FittedModel:
    """Fit a field to each fault and each series of a column. `options` applies to the series."""
    messages = Messages()
    plan = make_plan(data, column, options.dimensions, contacts_are, messages)

    faults = fit_faults(plan, options, messages)
    series = fit_all_series(plan, faults, options, messages)
    check_last_row(plan, series, messages)
    series = kept_inside_units(plan, series, faults)

    unit_names = plan.unit_names([name for each in series for name in each.field.surfaces])
    if topography is not None:
        unit_names.append(AIR)
    surfaces = arrange_surfaces(plan.column, series, faults)
    model = FittedModel(tuple(unit_names), (), plan.frame, tuple(series), tuple(faults), surfaces, topography)

    _gather_field_messages(model, messages)
    check_data_show(model, plan, messages)
    check_column_was_used(model, plan, messages)
    check_model(model, messages)
    return replace(model, messages=tuple(messages))


def _gather_field_messages(model: FittedModel, messages: Messages) -> None:
    """In the order of fitting. Among several fields, each message says which it is about."""
    named = [(fault.name, fault.field) for fault in model.faults] + [(each.name, each.field) for each in model.series]
    for name, field in named:
        subject = name if len(named) > 1 else ""
        messages.extend(message.about(subject) for message in field.messages)
