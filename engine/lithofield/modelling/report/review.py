"""The last step of a fit: the model is compared with its data, searched for nonsense, and scored."""

from ...support.errors import listing
from ...support.messages import Message, Messages
from ..model.assembled import AssembledModel
from ..model.fitted import FittedModel
from ..model.log_constraints import InsidePoints, LogConstraints
from ..model.throws import describe_throws, measure_throws
from ..plan.planning import Plan
from .conflicts import check_column_was_used, check_contacts_show, check_inside_points, check_last_row
from .score import lead_with_score
from .self_check import check_model


def review(model: AssembledModel, plan: Plan, inside: InsidePoints, messages: Messages) -> FittedModel:
    """It only reports. The surfaces stay as they are."""
    check_last_row(plan, model.series, messages)
    _gather_field_messages(model, messages)
    contradicted = check_inside_points(model, inside, messages)

    throws = measure_throws(model)
    noise = max((each.field.contact_noise for each in model.series), default=0.0)
    describe_throws(throws, noise, messages)

    check_contacts_show(model, plan, messages)
    check_column_was_used(model, plan, messages)
    check_model(model, messages)
    lead_with_score(model.series, plan.frame.diameter, messages)
    return FittedModel(
        model.unit_names,
        model.frame,
        model.series,
        model.faults,
        model.surfaces,
        model.topography,
        tuple(messages),
        contradicted,
        throws,
        LogConstraints(model, plan, inside),
    )


def _gather_field_messages(model: AssembledModel, messages: Messages) -> None:
    """In the order of fitting. Among several fields, each message says which it is about. Faults share like ones."""
    faults_with: dict[Message, list[str]] = {}
    for fault in model.faults:
        for message in fault.field.messages:
            faults_with.setdefault(message, []).append(fault.name)
    said = [(message, listing(names)) for message, names in faults_with.items()]
    said += [(message, each.name) for each in model.series for message in each.field.messages]
    is_one_field = len(model.faults) + len(model.series) == 1
    messages.extend(message.about("" if is_one_field else subject) for message, subject in said)
