"""Fitting a whole model, step by step."""

from collections.abc import Sequence

from ..data.structural import StructuralData
from ..data.topography import Ground
from ..fields.rivals.forms import has_only_dips
from ..fields.rivals.methods import Options
from ..stratigraphy.column import Entry
from ..support.messages import Messages
from .faults.breaks import drop_breaks
from .faults.fitting import fit_faults
from .faults.splays import separate_splays
from .forms import build_form_model
from .model.cutting import assemble
from .model.enforcing_logs import enforce_logs
from .model.fitted import FittedModel
from .model.series import fit_all_series
from .plan.truncations import move_eroded_tops, plan_with_onlap
from .report.review import review


def build_model(
    data: StructuralData, options: Options, column: Sequence[Entry], ground: Ground | None, contacts_are: str
) -> FittedModel:
    """Fit a field to each fault and each series of a column. `options` applies to the series."""
    if has_only_dips(data):
        return build_form_model(data, options, column, ground)
    messages = Messages()

    plan = plan_with_onlap(data, column, options.dimensions, contacts_are, messages)
    plan = move_eroded_tops(plan, messages)
    plan = separate_splays(plan, ground, messages)

    faults = fit_faults(plan, options, ground, messages)
    plan = drop_breaks(plan, faults, messages)
    series = fit_all_series(plan, faults, options, ground, messages)

    first_draft = assemble(plan, series, faults, ground)
    model, inside = enforce_logs(first_draft, plan, options, messages)
    return review(model, plan, inside, messages)
