"""The rivals for a series of layers, heights and a field in 3D, and the choice between them on hidden data."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..data.folds import with_fold_axes
from ..data.merging import SAME_PLACE
from ..data.structural import StructuralData
from ..selection.choosing import advantage
from ..support.arrays import Floats, unit_vectors
from ..support.errors import InputError
from ..support.messages import Messages
from .base.field import Field
from .base.hiding import HiddenMisses, Hiding
from .heights.attitude import axis_for
from .heights.errors import HeightValidation
from .heights.field import HeightField
from .heights.fit import fit_heights, on_trial
from .heights.posing import LEAST_COSINE, PosedPile, pose_pile
from .heights.report import describe
from .potential.field import FittedField
from .potential.options import FieldOptions, PotentialOptions
from .potential.posing import Setting
from .potential.validation import Validation

FitIn3D = Callable[[StructuralData], FittedField]
DEBUG = None

# With more contacts than the first, a field in 3D is tried on about the second, and on at most so many dips.
_MOST_TRIED_WHOLE = 1500
_IN_A_TRIAL = 700
_DIPS_IN_A_TRIAL = 100
# Fewer holes than this cannot tell two fits apart.
_LEAST_TO_CHOOSE = 8
# The pile is no set of heights if more than this share of its dips are overturned, or of its picks repeat a surface.
_MOST_OVERTURNED = 0.05


@dataclass(frozen=True, eq=False)
class Chosen:
    """`misses` is None if the series has no surfaces to hide."""

    field: Field
    misses: HiddenMisses | None


def choose_field(data: StructuralData, setting: Setting, fit_in_3d: FitIn3D) -> Chosen:
    """Fit a series in the way that its options ask for, or else in the way that best predicts hidden data."""
    options = setting.options
    if (data.contacts.surface_names == "").any():
        _refuse_heights(options, "some potentials are on no named surface")
        return Chosen(fit_in_3d(data), None)

    hiding = Hiding.of(data.contacts, setting.frame)
    in_3d = _FieldRival(data, hiding, fit_in_3d)
    if options.fit_as == "field" or (options.fit_as == "automatic" and _asks_for_a_field(options, data)):
        return in_3d.chosen()
    if reason := _why_not_heights(data, setting):
        _refuse_heights(options, reason)
        return in_3d.chosen()

    if options.fit_as == "automatic" and hiding.kind == "block" and setting.frame.across is None:
        return in_3d.chosen()

    messages = Messages()
    posed = pose_pile(with_fold_axes(data, "tangents", messages), setting, hiding, messages)
    if options.fit_as == "heights":
        _tell_what_heights_leave_out(posed, messages)
        return _as_heights(fit_heights(posed), messages, "as Fit As asks")
    if _is_overturned(posed):
        return in_3d.chosen()
    if not in_3d.is_possible():
        return _as_heights(fit_heights(posed), messages, "which suit these data better than a field in 3D")
    if len(hiding) < _LEAST_TO_CHOOSE:
        return in_3d.chosen()
    return _the_better(fit_heights(posed), messages, in_3d)


def _the_better(heights: HeightField, messages: Messages, in_3d: "_FieldRival") -> Chosen:
    """Heights are the simpler, so the field must be better by more than a standard error."""
    of_field = in_3d.misses(heights.posed.attitude.axis)
    of_heights = _misses_of(heights if in_3d.is_whole else on_trial(heights, in_3d.trial_data, of_field.hiding))
    lead = _lead(of_heights, of_field, heights.frame.diameter)
    if DEBUG is not None:
        DEBUG.append(
            (
                lead,
                np.nanmean(np.abs(of_heights.errors)),
                np.nanmean(np.abs(of_field.errors)),
                np.nanmean(of_heights.turns) if len(of_heights.turns) else 0,
                np.nanmean(of_field.turns) if len(of_heights.turns) else 0,
            )
        )
    if lead > 1:
        chosen = in_3d.chosen(replace(of_field, took_part=True))
        note = Messages()
        note.note("Fitted as a field in 3D, which predicts hidden data better than heights do. See Fit As.")
        return replace(chosen, field=replace(chosen.field, messages=(*note, *chosen.field.messages)))
    return _as_heights(heights, messages, "since a field in 3D predicts hidden data no better", took_part=True)


def _lead(first: HiddenMisses, second: HiddenMisses, diameter: float) -> float:
    """Of the second. A dip's miss counts as the height that it would be off by, halfway to the nearest contact."""
    reach = first.usual_distance / 2 if first.is_scored.any() else 0.0
    errors = [np.r_[each.errors, reach * each.turns] for each in (first, second)]
    groups = np.r_[first.hiding.groups, len(first.hiding) + np.arange(len(first.turns))]
    return advantage(errors[0], errors[1], groups, SAME_PLACE * diameter)


# Heights.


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
    if not isinstance(setting.options, PotentialOptions):
        return "Convolution Anisotropy fits only a field"
    if len(data.contacts.known_potentials) > 1:
        return "the surfaces are given potentials"
    if setting.frame.across is not None and abs(setting.frame.across[2]) > 1e-3:
        return "the data lie in one plane that is no upright section"
    return None


def _refuse_heights(options: FieldOptions, reason: str) -> None:
    if options.fit_as == "heights":
        raise InputError(f"Fit As is Heights, but {reason}. Choose Automatic or Field.")


def _overturned_dips(posed: PosedPile) -> np.ndarray:
    dips = posed.data.orientations
    return unit_vectors(posed.setting.frame.flatten(dips.vectors)) @ posed.attitude.axis <= LEAST_COSINE


def _is_overturned(posed: PosedPile) -> bool:
    dips = _overturned_dips(posed)
    return dips.sum() > _MOST_OVERTURNED * len(dips) or posed.is_repeat.mean() > _MOST_OVERTURNED


def _tell_what_heights_leave_out(posed: PosedPile, messages: Messages) -> None:
    options = posed.setting.options
    assert isinstance(options, PotentialOptions)
    if unused := _settings_of_a_field(options) + ["second derivatives"] * bool(len(posed.data.second_derivatives)):
        messages.warn(f"Fit As is Heights, which have no use for {', '.join(unused)}.")


def _as_heights(field: HeightField, messages: Messages, reason: str, took_part: bool = False) -> Chosen:
    along = "" if field.posed.attitude.is_vertical else " across the mean bedding"
    messages.note(f"Fitted as heights{along}, {reason}. See Fit As.")
    if (overturned := _overturned_dips(field.posed)).any():
        rows = field.data.orientations.rows_at(overturned)
        messages.warn(rows, ": on end or facing against the layers, so not used. Check the polarity.")
    describe(field, messages)
    return Chosen(replace(field, messages=tuple(messages)), replace(_misses_of(field), took_part=took_part))


def _misses_of(field: HeightField) -> HiddenMisses:
    validation = HeightValidation(field)
    turns = np.radians(validation.orientation_errors())
    return HiddenMisses(field.posed.hiding, field.posed.attitude.axis, validation.height_errors(), turns)


# The field in 3D.


class _FieldRival:
    """Hiding takes a second factorisation, so with many data it is tried on some of them."""

    def __init__(self, data: StructuralData, hiding: Hiding, fit: FitIn3D) -> None:
        self._data, self._fit = data, fit
        self.is_whole = len(data.contacts) + 3 * len(data.orientations) <= _MOST_TRIED_WHOLE
        self._hiding, self.trial_data = hiding, data
        if not self.is_whole:
            self._hiding = hiding.take(hiding.trial(_IN_A_TRIAL))
            directed = (kind.thinned(_DIPS_IN_A_TRIAL) for kind in data.directed[:3])
            self.trial_data = StructuralData(self._hiding.contacts, *directed, data.fold_axes)
        self._tried: FittedField | None = None

    def is_possible(self) -> bool:
        """It cannot have two surfaces at one point, for example."""
        try:
            self._tried = self._tried or self._fit(self.trial_data)
        except InputError:
            return False
        return True

    def misses(self, axis: Floats | None = None) -> HiddenMisses:
        assert self._tried is not None
        field, contacts = self._tried, self._hiding.contacts
        normals = unit_vectors(field.without_patches().slopes(contacts.points, contacts.surface_names))
        axis = axis_for(normals.sum(axis=0)) if axis is None else axis
        validation = Validation(field, self._hiding.groups)
        errors = validation.contact_errors() / np.maximum(np.abs(normals @ axis), 0.5)
        return HiddenMisses(self._hiding, axis, errors, np.radians(validation.orientation_errors()))

    def chosen(self, misses: HiddenMisses | None = None) -> Chosen:
        field = self._tried if self.is_whole and self._tried else self._fit(self._data)
        if self.is_whole:
            self._tried = field
        return Chosen(field, misses or (self.misses() if self.is_possible() else None))
