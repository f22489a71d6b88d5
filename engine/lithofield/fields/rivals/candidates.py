"""The rivals for a series of layers, heights and a field in 3D, and the choice between them on hidden data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...data.folds import apply_fold_axes
from ...data.structural import StructuralData
from ...selection.choosing import share_of_rival
from ...support.arrays import Floats
from ...support.messages import Messages
from ..base.field import Field
from ..base.hiding import HiddenMisses, Hiding
from ..base.suspects import Suspects
from ..base.traces import are_traced
from ..heights.field import HeightField, describe
from ..heights.fit import fit_heights, on_trial
from ..heights.preparing import PreparedPile, prepare_pile
from ..potential.field import FittedField
from ..potential.options import PotentialOptions
from ..potential.preparing import FitContext
from ..variance.of_heights import HeightValidation
from .axial_planes import refine_axis
from .bad_lines import drop_bad_lines
from .eligibility import (
    LEAST_TO_CHOOSE,
    are_heights_of_use,
    may_be_heights,
    require_heights,
    settings_of_a_field,
    why_no_contest,
)
from .mixture import MixedField
from .trial import FieldTrial, FitIn3D

# The rivals, as Fit As names them.
HEIGHTS, FIELD = "heights", "field"


@dataclass(frozen=True, eq=False)
class Chosen:
    """`misses` is None if the series has no surfaces to hide."""

    field: Field
    misses: HiddenMisses | None
    # If two rivals were compared: the misses of each, at the same hidden data.
    contest: Mapping[str, HiddenMisses] | None = None


def shares_of_rivals(field: Field) -> dict[str, float]:
    """The weight that each way to fit has in a field."""
    parts = zip(field.parts, field.weights) if isinstance(field, MixedField) else [(field, 1.0)]
    return {HEIGHTS if isinstance(part, HeightField) else FIELD: float(weight) for part, weight in parts}


def choose_field(data: StructuralData, context: FitContext, fit_in_3d: FitIn3D) -> Chosen:
    """Fit a series in the way that its options ask for, or else in the way that best predicts hidden data."""
    if context.options.fit_as == "heights":
        require_heights(data, context)
    elif (data.contacts.surface_names == "").any():
        return Chosen(fit_in_3d(data), None)

    trial = FieldTrial.of(data, _hiding(data, context), fit_in_3d)
    whole = _heights(data, context, trial.hiding) if are_heights_of_use(trial, context) else None
    if whole is None:
        return _as_a_field(trial)
    heights, bad_lines = drop_bad_lines(refine_axis(whole), lambda fewer: _heights(fewer, context))
    if not bad_lines.mask.any():
        return _between(heights, trial, context)
    chosen = _between(heights, FieldTrial.of(heights.data, heights.prepared.hiding, fit_in_3d), context)
    return _add_suspects(chosen, whole.prepared, bad_lines)


def _hiding(data: StructuralData, context: FitContext) -> Hiding:
    return Hiding.of(data.contacts, context.frame, are_traced(data, context.frame, context.ground))


def _heights(data: StructuralData, context: FitContext, hiding: Hiding | None = None) -> HeightField | None:
    """None if the layers turn over, unless heights were asked for."""
    messages = Messages()
    hiding = _hiding(data, context) if hiding is None else hiding
    prepared = prepare_pile(apply_fold_axes(data, "tangents", messages), context, hiding, messages)
    return None if prepared.overturns and context.options.fit_as != "heights" else fit_heights(prepared)


def _between(heights: HeightField, trial: FieldTrial, context: FitContext) -> Chosen:
    if context.options.fit_as == "heights":
        return _as_asked(heights, context)
    if heights.suspects.mask.any():
        trial = replace(trial, is_suspect=heights.suspects.mask)
    if not may_be_heights(trial.data, context):
        return _as_a_field_beside(heights, trial)
    if reason := why_no_contest(heights, trial):
        return _as_heights(heights, reason)
    return _the_better(heights, trial) if len(trial.hiding) >= LEAST_TO_CHOOSE else _as_a_field(trial)


def _the_better(heights: HeightField, trial: FieldTrial) -> Chosen:
    """Heights are the simpler, so the field must be clearly better. Near a tie, the model is a mean of the two."""
    of_field = trial.misses(heights.prepared.attitude.axis)
    tried = heights if trial.is_whole else on_trial(heights, trial.tried_data, trial.tried_hiding)
    of_heights = HeightValidation(tried).misses()
    share = share_of_rival(of_heights.lead_of(of_field, heights.frame.diameter))
    if share > 0 and trial.whole.surfaces != heights.surfaces:
        share = round(share)

    if share == 0:
        chosen = _as_heights(heights, "since a field in 3D predicts hidden data no better")
    elif share == 1:
        chosen = _as_a_field_beside(heights, trial)
        chosen = _noting(chosen, "Fitted as a field in 3D, which predicts hidden data better than heights do.")
    else:
        chosen = _as_a_mean(heights, trial, share, of_heights.blended(of_field, share))
    misses = chosen.misses and replace(chosen.misses, took_part=True)
    return Chosen(chosen.field, misses, {HEIGHTS: of_heights, FIELD: of_field})


# The outcomes.


def _as_asked(heights: HeightField, context: FitContext) -> Chosen:
    assert isinstance(context.options, PotentialOptions)
    chosen = _as_heights(heights, "as Fit As asks")
    messages = Messages(chosen.field.messages)
    unused = settings_of_a_field(context.options) + ["second derivatives"] * bool(len(heights.data.second_derivatives))
    if unused:
        messages.warn(f"Fit As is Heights, which have no use for {', '.join(unused)}.")
    return replace(chosen, field=replace(chosen.field, messages=tuple(messages)))


def _as_heights(field: HeightField, reason: str) -> Chosen:
    attitude = field.prepared.attitude
    along = " along the folds' axial planes" if attitude.is_axial else " across the mean bedding"
    misses = HeightValidation(field).misses()
    if len(misses.hiding) < LEAST_TO_CHOOSE:
        misses = replace(misses, errors=_misses_by_fitting_again(field))
    chosen = Chosen(_described(field), misses)
    return _noting(chosen, f"Fitted as heights{'' if attitude.is_vertical else along}, {reason}.")


def _misses_by_fitting_again(field: HeightField) -> Floats:
    """With few holes, each has so large a part in the variances that hiding it from the kriging alone is no test."""
    data, prepared = field.data, field.prepared
    errors = np.full(len(data.contacts), np.nan)
    for group in range(len(prepared.hiding) if len(prepared.hiding) > 1 else 0):
        is_shown = prepared.hiding.groups != group
        without = _heights(replace(data, contacts=data.contacts.take(is_shown)), prepared.context)
        if without is not None:
            is_tested = ~is_shown & np.isin(data.contacts.surface_names, without.surfaces)
            errors[is_tested] = without.own_levels(data.contacts.take(is_tested)) / without.prepared.attitude.cosine
    return errors


def _as_a_field(trial: FieldTrial) -> Chosen:
    return Chosen(trial.whole, trial.misses() if trial.tried else None)


def _as_a_field_beside(heights: HeightField, trial: FieldTrial) -> Chosen:
    """The suspects that the heights found stay suspect, if the field cannot explain them either."""
    suspects = heights.suspects
    if suspects.mask.any():
        suspects = suspects.confirmed_by(trial.whole.without_patches().contact_misfits(suspects.contacts))
    if not np.array_equal(suspects.mask, trial.is_suspect):
        trial = replace(trial, is_suspect=suspects.mask)
    chosen = _as_a_field(trial)
    return _add_suspects(chosen, heights.prepared, suspects) if suspects.mask.any() else chosen


def _add_suspects(chosen: Chosen, pile: PreparedPile, suspects: Suspects) -> Chosen:
    """The choice was made without them."""
    messages = Messages(chosen.field.messages)
    suspects.describe(messages)
    field = chosen.field
    assert isinstance(field, MixedField | HeightField | FittedField)
    parts, weights = (field.parts, field.weights) if isinstance(field, MixedField) else ((field,), (1.0,))
    return replace(chosen, field=replace(MixedField.of(parts, weights, pile, suspects), messages=tuple(messages)))


def _as_a_mean(heights: HeightField, trial: FieldTrial, share: float, misses: HiddenMisses) -> Chosen:
    field = MixedField.of([heights, trial.whole], (1 - share, share), heights.prepared, heights.suspects)
    chosen = Chosen(replace(field, messages=_described(heights).messages), misses)
    shares = f"heights ({1 - share:.0%}) and a field in 3D ({share:.0%})"
    return _noting(chosen, f"Fitted as a mean of {shares}, which predict hidden data about equally well.")


def _described(field: HeightField) -> HeightField:
    messages = Messages(field.prepared.messages)
    describe(field, messages)
    return replace(field, messages=tuple(messages))


def _noting(chosen: Chosen, text: str) -> Chosen:
    messages = Messages(chosen.field.messages)
    messages.note(f"{text} See Fit As.")
    return replace(chosen, field=replace(chosen.field, messages=tuple(messages)))
