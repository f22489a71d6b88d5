"""Fitting a field where there are dips and no contacts."""

from dataclasses import replace

import numpy as np

from ...covariance.ellipsoid import Ellipsoid
from ...covariance.stationary import Stationary
from ...data.frame import find_frame
from ...data.merging import SAME_PLACE, drop_exact_repeats
from ...data.structural import Contacts, Orientations, StructuralData
from ...geometry.fabric import Fabric
from ...selection.choosing import simplest_good_enough
from ...support.arrays import dot_rows
from ...support.errors import counted, listing
from ...support.messages import Messages
from ...support.records import first_at_same_place, spread_subset
from ..anisotropy.sources import ConvolutionOptions
from ..forms.field import FormField
from ..forms.learning import SHAPE_OF_FORMS
from ..forms.scoring import HiddenDips
from ..forms.solving import learner_of, prepare_dips
from ..forms.way_up import are_upside_down
from ..potential.options import PotentialOptions
from ..potential.preparing import FitContext
from .methods import Options, fit_field

# Each has three rows in a dense system, which is solved several times.
_MOST_DIPS = 1000
# Fewer hidden dips than this are no evidence against a model.
_LEAST_TO_WARN = 8
# In degrees. Smaller misses are none.
_ROUNDING = 0.05
# The options that only contacts give a meaning to, by their names in the panel.
_OF_CONTACTS = {
    "gradient_norms": "Gradient Norms",
    "contact_error": "Contact Error",
    "tolerance": "Tolerance",
    "orientation_tolerance": "Orientation Tolerance",
    "inference": "Inference",
    "fit_as": "Fit As",
    "suspects": "Suspects",
}


def has_only_dips(data: StructuralData) -> bool:
    return len(data.contacts) == 0 and len(data.orientations) > 0


def fit_forms(data: StructuralData, options: Options) -> FormField:
    """Its messages start with its score."""
    messages = Messages()
    messages.note(f"There are no contacts, so the dips give {counted(options.form_surfaces, 'form surface')}.")
    _tell_of_unused(options, messages)
    data = drop_exact_repeats(data, messages)
    context = FitContext(find_frame(data, options.dimensions), options)

    given = data.orientations
    fitted = _few_enough(given, messages)
    if options.way_up == "automatic":
        fitted = _facing_one_way(fitted, context, messages)
    field = _best_field(replace(data, orientations=fitted), context, messages)
    if len(fitted) < len(given):
        field = _with_all(field, given, options.way_up == "automatic")

    messages.extend(field.messages)
    if context.frame.across is None:
        messages.note(Fabric.of(given.vectors).describe_fold())
    misfit = field.angle_misfits(field.data.orientations).mean()
    messages.note(
        f"The surfaces smooth over the dips' scatter, and pass within {misfit:.1f} degrees of them on average."
    )
    _lead_with_score(field.hidden, messages)
    return replace(field, messages=tuple(messages))


def _tell_of_unused(options: Options, messages: Messages) -> None:
    usual = PotentialOptions()
    unused = [label for name, label in _OF_CONTACTS.items() if getattr(options, name) != getattr(usual, name)]
    if unused:
        messages.warn(f"form surfaces do not use {listing(unused)}.")


def _few_enough(dips: Orientations, messages: Messages) -> Orientations:
    if len(dips) <= _MOST_DIPS:
        return dips
    messages.warn(f"only {_MOST_DIPS:,} of the {len(dips):,} dips are fitted, evenly spread. Residuals has them all.")
    dips = dips.take(dips.in_standard_order())
    return dips.take(spread_subset(dips.points, _MOST_DIPS))


def _with_all(field: FormField, dips: Orientations, may_turn: bool) -> FormField:
    """The dips that were not fitted are still compared with the field."""
    is_opposed = may_turn & (dot_rows(field.gradient(dips.points), dips.vectors) < 0)
    dips = replace(dips, vectors=np.where(is_opposed[:, None], -dips.vectors, dips.vectors))
    return replace(field, prepared=replace(field.prepared, data=replace(field.data, orientations=dips)))


def _facing_one_way(dips: Orientations, context: FitContext, messages: Messages) -> Orientations:
    frame = context.frame
    order = dips.in_standard_order()
    first = order[first_at_same_place(dips.points[order], SAME_PLACE * frame.diameter)][np.argsort(order)]
    # Readings at one outcrop are merged, so they must first agree among themselves.
    signs = np.where(dot_rows(dips.vectors, dips.vectors[first]) < 0, -1.0, 1.0)
    agreeing = replace(dips, vectors=dips.vectors * signs[:, None], row=first + 1)

    plain = Stationary(SHAPE_OF_FORMS, Ellipsoid((frame.diameter,) * 3), frame.centre)
    linear = replace(context, options=PotentialOptions())
    data = StructuralData(Contacts.join([]), agreeing)
    learner = learner_of(prepare_dips(data, plain, linear, Messages()))
    signs[np.isin(agreeing.row, learner.dips.row[are_upside_down(learner, plain.shape)])] *= -1

    if (signs < 0).any():
        messages.warn(
            f"{counted(int((signs < 0).sum()), 'dip')} faced against the layering around them, as on an overturned "
            "limb, and were turned over: ",
            dips.rows_at(signs < 0),
            ". If their way up is known, set Way Up to As Given.",
        )
    return replace(dips, vectors=dips.vectors * signs[:, None])


def _best_field(data: StructuralData, context: FitContext, messages: Messages) -> FormField:
    """With nothing to guide a convolution, it is kept only if it predicts hidden dips better than one ellipsoid."""
    options = context.options
    if not isinstance(options, ConvolutionOptions) or options.source != "automatic":
        return _fitted(data, context)
    source = "grid" if options.grid is not None else "fold axes" if len(data.fold_axes) else "first pass"
    varying = _fitted(data, replace(context, options=replace(options, source=source)))
    if source == "grid" or any(options.ranges) or np.isnan(varying.hidden.errors).all():
        messages.note(f"The anisotropy comes from the {source}. See Anisotropy Source.")
        return varying

    shared = {name: getattr(options, name) for name in ("drift", "drift_grid", "orientation_error", "form_surfaces")}
    one = PotentialOptions(covariance=options.kernel, fold_axis_use="tangents", **shared)
    guides = data.fold_axes if options.axes_as_tangents else data.fold_axes.take(slice(0))
    rivals = [_fitted(replace(data, fold_axes=guides), replace(context, options=one)), varying]
    winner = simplest_good_enough([each.hidden.errors for each in rivals])
    misses = [np.nanmean(each.hidden.errors) for each in rivals]
    messages.note(
        f"One ellipsoid misses hidden dips by {misses[0]:.1f} degrees, and ellipsoids from the {source} by "
        f"{misses[1]:.1f}, so the {('first is', 'second are')[winner]} used. See Anisotropy Source."
    )
    return rivals[winner]


def _fitted(data: StructuralData, context: FitContext) -> FormField:
    field = fit_field(data, context)
    assert isinstance(field, FormField)
    return field


def _lead_with_score(hidden: HiddenDips, messages: Messages) -> None:
    is_scored = hidden.is_scored
    if not is_scored.any():
        return
    miss, nearest_miss = hidden.errors[is_scored].mean(), hidden.nearest_errors[is_scored].mean()
    count = counted(int(is_scored.sum()), "dip")
    messages.score(
        f"With a tenth of the dips hidden at a time, the model misses {count} by {miss:.1f} degrees on average, and "
        f"the nearest dip by {nearest_miss:.1f}. Its settings came from all the dips, which flatters it a little."
    )
    if miss > _ROUNDING and miss >= nearest_miss and is_scored.sum() >= _LEAST_TO_WARN:
        messages.warn(
            "the model predicts hidden dips no better than the nearest dip does. Look at the largest errors in "
            "Validation, for wrong readings, a fault, or folds that are too small for these dips to show."
        )
