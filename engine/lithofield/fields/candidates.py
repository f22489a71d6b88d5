"""The rivals for a series of layers, heights and a field in 3D, and the choice between them on hidden data."""

from dataclasses import dataclass, replace

import numpy as np

from ..data.folds import with_fold_axes
from ..data.merging import SAME_PLACE
from ..data.structural import StructuralData
from ..selection.choosing import advantage, share_of_rival
from ..support.errors import InputError
from ..support.messages import Messages
from .base.field import Field
from .base.hiding import HiddenMisses, Hiding
from .base.traces import are_traced, widening
from .heights.errors import HeightValidation
from .heights.field import HeightField
from .heights.fit import fit_heights, on_trial
from .heights.posing import PosedPile, pose_pile
from .heights.report import describe
from .mixture import MixedField
from .potential.options import FieldOptions, PotentialOptions
from .potential.posing import Setting
from .trial import FieldTrial, FitIn3D

# Fewer holes than this cannot tell two fits apart.
_LEAST_TO_CHOOSE = 8


@dataclass(frozen=True, eq=False)
class Chosen:
    """`misses` is None if the series has no surfaces to hide."""

    field: Field
    misses: HiddenMisses | None


def choose_field(data: StructuralData, setting: Setting, fit_in_3d: FitIn3D) -> Chosen:
    """Fit a series in the way that its options ask for, or else in the way that best predicts hidden data."""
    options = setting.options
    if options.fit_as == "heights":
        return _as_asked(data, setting)
    if (data.contacts.surface_names == "").any():
        return Chosen(fit_in_3d(data), None)

    hiding = _hiding(data, setting)
    trial = FieldTrial(data, hiding, fit_in_3d, np.zeros(len(data.contacts), dtype=bool))
    may_be_heights = options.fit_as == "automatic" and not _asks_for_a_field(options, data)
    are_enough = len(hiding) >= _LEAST_TO_CHOOSE
    # Even heights that cannot win are of use, since they find the suspects.
    is_of_use = (options.infers and are_enough) or (may_be_heights and (are_enough or trial.tried is None))
    if not is_of_use or _why_not_heights(data, setting) or (hiding.is_of_a_map and len(set(data.contacts.surface_names)) < 2):
        return _as_a_field(trial)
    posed = _posed(data, setting, hiding)
    if posed.overturns:
        return _as_a_field(trial)

    heights = fit_heights(posed)
    if heights.suspects.mask.any():
        trial = replace(trial, is_suspect=heights.suspects.mask)
    if not may_be_heights:
        return _as_a_field_beside(heights, trial)
    if trial.tried is None:
        return _as_heights(heights, "which suit these data better than a field in 3D")
    return _the_better(heights, trial)


def _hiding(data: StructuralData, setting: Setting) -> Hiding:
    return Hiding.of(data.contacts, setting.frame, are_traced(data, setting.frame, setting.ground))


def _posed(data: StructuralData, setting: Setting, hiding: Hiding) -> PosedPile:
    messages = Messages()
    return pose_pile(with_fold_axes(data, "tangents", messages), setting, hiding, messages)


def _the_better(heights: HeightField, trial: FieldTrial) -> Chosen:
    """Heights are the simpler, so the field must be clearly better. Near a tie, the model is a mean of the two."""
    of_field = trial.misses(heights.posed.attitude.axis)
    tried = heights if trial.is_whole else on_trial(heights, trial.tried_data, trial.tried_hiding)
    of_heights = _misses_of(tried)
    share = share_of_rival(_lead(of_heights, of_field, heights.frame.diameter))
    if share > 0 and trial.whole.surfaces != heights.surfaces:
        share = round(share)

    if share == 0:
        chosen = _as_heights(heights, "since a field in 3D predicts hidden data no better")
    elif share == 1:
        chosen = _as_a_field_beside(heights, trial)
        chosen = _noting(chosen, "Fitted as a field in 3D, which predicts hidden data better than heights do.")
    else:
        chosen = _as_a_mean(heights, trial, share, of_heights.blended(of_field, share))
    return replace(chosen, misses=chosen.misses and replace(chosen.misses, took_part=True))


def _lead(first: HiddenMisses, second: HiddenMisses, diameter: float) -> float:
    """Of the second. A dip's miss counts as the height that it would be off by, halfway to the nearest contact."""
    reach = first.usual_distance / 2 if first.is_scored.any() else 0.0
    reach *= min(first.widening, second.widening)
    errors = [np.r_[each.errors, reach * each.turns] for each in (first, second)]
    groups = np.r_[first.hiding.groups, len(first.hiding) + np.arange(len(first.turns))]
    return advantage(errors[0], errors[1], groups, SAME_PLACE * diameter)


def _misses_of(field: HeightField) -> HiddenMisses:
    validation = HeightValidation(field)
    turns = np.radians(validation.orientation_errors())
    hiding = field.posed.hiding
    misses = HiddenMisses(hiding, field.posed.attitude.axis, validation.height_errors(), turns)
    if not hiding.is_traced.any():
        return misses
    return misses.on_the_map(validation.contact_errors(), widening(field, hiding.contacts.take(hiding.is_traced)))


# The outcomes.


def _as_asked(data: StructuralData, setting: Setting) -> Chosen:
    options = setting.options
    reason = _why_not_heights(data, setting)
    if not isinstance(options, PotentialOptions):
        reason = "Convolution Anisotropy fits only a field"
    if reason:
        raise InputError(f"Fit As is Heights, but {reason}. Choose Automatic or Field.")
    assert isinstance(options, PotentialOptions)

    chosen = _as_heights(fit_heights(_posed(data, setting, _hiding(data, setting))), "as Fit As asks")
    messages = Messages(chosen.field.messages)
    if unused := _settings_of_a_field(options) + ["second derivatives"] * bool(len(data.second_derivatives)):
        messages.warn(f"Fit As is Heights, which have no use for {', '.join(unused)}.")
    return replace(chosen, field=replace(chosen.field, messages=tuple(messages)))


def _as_heights(field: HeightField, reason: str) -> Chosen:
    along = "" if field.posed.attitude.is_vertical else " across the mean bedding"
    return _noting(Chosen(_described(field), _misses_of(field)), f"Fitted as heights{along}, {reason}.")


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
    if not suspects.mask.any():
        return chosen
    messages = Messages(chosen.field.messages)
    suspects.describe(messages)
    field = MixedField.of([trial.whole], (1.0,), heights.posed, suspects)
    return replace(chosen, field=replace(field, messages=tuple(messages)))


def _as_a_mean(heights: HeightField, trial: FieldTrial, share: float, misses: HiddenMisses) -> Chosen:
    field = MixedField.of([heights, trial.whole], (1 - share, share), heights.posed, heights.suspects)
    chosen = Chosen(replace(field, messages=_described(heights).messages), misses)
    shares = f"heights ({1 - share:.0%}) and a field in 3D ({share:.0%})"
    return _noting(chosen, f"Fitted as a mean of {shares}, which predict hidden data about equally well.")


def _described(field: HeightField) -> HeightField:
    messages = Messages(field.posed.messages)
    describe(field, messages)
    return replace(field, messages=tuple(messages))


def _noting(chosen: Chosen, text: str) -> Chosen:
    messages = Messages(chosen.field.messages)
    messages.note(f"{text} See Fit As.")
    return replace(chosen, field=replace(chosen.field, messages=tuple(messages)))


# What rules heights out.


def _asks_for_a_field(options: FieldOptions, data: StructuralData) -> bool:
    """Whether any setting is made, or any datum given, that only a field in 3D has a use for."""
    if not isinstance(options, PotentialOptions):
        return True
    return bool(_settings_of_a_field(options) or len(data.fold_axes) or len(data.second_derivatives))


def _settings_of_a_field(options: PotentialOptions) -> list[str]:
    is_set = {
        "Inference": options.inference == "off",
        "Ranges": any(options.ranges),
        "Covariance": options.covariance != "automatic",
        "Angles": any(options.angles),
        "Drift": options.drift != "linear",
        "Drift Grid": options.drift_grid is not None,
        "Gradient Norms": options.gradient_norms != "unit",
        "Tolerance": bool(options.tolerance or options.orientation_tolerance),
    }
    return [name for name in is_set if is_set[name]]


def _why_not_heights(data: StructuralData, setting: Setting) -> str | None:
    if (data.contacts.surface_names == "").any():
        return "some potentials are on no named surface"
    if len(data.contacts.known_potentials) > 1:
        return "the surfaces are given potentials"
    if setting.frame.across is not None and abs(setting.frame.across[2]) > 1e-3:
        return "the data lie in one plane that is no upright section"
    return None
