"""Fitting a whole model, step by step."""

from collections.abc import Sequence
from dataclasses import replace

from ..data.structural import Contacts, StructuralData
from ..support.errors import listing, quoted
from ..support.messages import Message, Messages
from .abutting import abutting_series
from .breaks import drop_breaks
from .column import Entry
from .conflicts import check_column_was_used, check_contacts_show, check_inside_points, check_last_row
from .cutting import arrange_surfaces
from .demands import LogConstraints
from .eroded_tops import move_eroded_tops
from .faults import Fault
from .fitting_faults import fit_faults
from .fitting_series import fit_all_series
from .inequalities import enforce_logs
from .inside_points import inside_points
from .methods import Options
from .model import AIR, FittedModel
from .names import name_apart
from .parts import Series
from .plan import Plan, make_plan
from .score import lead_with_score
from .self_check import check_model
from .splays import separate_splays
from .throws import describe_throws, measure_throws
from .topography import Ground


def build_model(
    data: StructuralData, options: Options, column: Sequence[Entry], topography: Ground | None, contacts_are: str
) -> FittedModel:
    """Fit a field to each fault and each series of a column. `options` applies to the series."""
    plan, messages = _planned(data, column, options.dimensions, contacts_are)
    plan = move_eroded_tops(plan, messages)
    plan = separate_splays(plan, topography, messages)

    faults = fit_faults(plan, options, topography, messages)
    plan = drop_breaks(plan, faults, messages)
    series = fit_all_series(plan, faults, options, topography, messages)
    check_last_row(plan, series, messages)
    model = _assembled(plan, series, faults, topography)

    inside = inside_points(plan, model, options)
    series = enforce_logs(model, LogConstraints(model, plan, inside), messages)
    if any(new.field is not old.field for new, old in zip(series, model.series)):
        model = _assembled(plan, series, faults, topography)
        # A model that was made to agree at the samples need not agree between them.
        inside = inside_points(plan, model, options, fineness=2)

    _gather_field_messages(model, messages)
    model = replace(model, contradicted=check_inside_points(model, inside, messages))
    model = replace(model, throws=measure_throws(model))
    describe_throws(model.throws, max((each.field.contact_noise for each in series), default=0.0), messages)
    check_contacts_show(model, plan, messages)
    check_column_was_used(model, plan, messages)
    check_model(model, messages)
    lead_with_score(series, plan.frame.diameter, messages)
    return replace(model, messages=tuple(messages), constraints=LogConstraints(model, plan, inside))


def _planned(
    data: StructuralData, column: Sequence[Entry], dimensions: str, contacts_are: str
) -> tuple[Plan, Messages]:
    """By the column as it is, and once more if the logs show that some of its series onlap."""
    messages = Messages()
    plan = make_plan(data, column, dimensions, contacts_are, messages)
    abutting = abutting_series(plan)
    if abutting:
        messages = Messages()
        messages.note(f"The logs show the beds of {quoted(sorted(abutting))} abutting older rock, so they onlap it.")
        plan = make_plan(data, column, dimensions, contacts_are, messages, abutting)
    return plan, messages


def _assembled(plan: Plan, series: Sequence[Series], faults: Sequence[Fault], topography: Ground | None) -> FittedModel:
    unit_names = plan.unit_names([name for each in series for name in each.unit_bases])
    if topography is not None:
        unit_names.append(name_apart(AIR, unit_names, "open"))
    surfaces = arrange_surfaces(plan.column, series, faults)
    none_yet = Contacts.join([])
    return FittedModel(tuple(unit_names), (), plan.frame, tuple(series), tuple(faults), surfaces, topography, none_yet)


def _gather_field_messages(model: FittedModel, messages: Messages) -> None:
    """In the order of fitting. Among several fields, each message says which it is about. Faults share like ones."""
    faults_with: dict[Message, list[str]] = {}
    for fault in model.faults:
        for message in fault.field.messages:
            faults_with.setdefault(message, []).append(fault.name)
    said = [(message, listing(names)) for message, names in faults_with.items()]
    said += [(message, each.name) for each in model.series for message in each.field.messages]
    is_one_field = len(model.faults) + len(model.series) == 1
    messages.extend(message.about("" if is_one_field else subject) for message, subject in said)
