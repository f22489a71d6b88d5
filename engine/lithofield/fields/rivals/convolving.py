"""Kriging with an ellipsoid that varies in space (Pizzella's thesis, chapter 5), and the choice of its source."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...covariance.convolution import Convolution
from ...covariance.ellipsoid import Ellipsoid
from ...covariance.stationary import Stationary
from ...covariance.tensors import TensorField
from ...data.folds import apply_fold_axes
from ...data.merging import SAME_PLACE
from ...data.structural import FoldAxes, StructuralData
from ...selection.choosing import simplest_good_enough
from ...solver.functionals import Covariance
from ...support.arrays import Floats, Ints
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.work import on_one_thread
from ..anisotropy import sources
from ..anisotropy.hinges import smooth_lines
from ..anisotropy.kriged import from_kriged_directions
from ..anisotropy.learned import learn
from ..anisotropy.rehearsal import Rehearsal
from ..anisotropy.sources import ConvolutionOptions
from ..base.hiding import Hiding
from ..base.traces import are_traced
from ..potential.field import FittedField
from ..potential.preparing import FitContext
from .eligibility import LEAST_TO_CHOOSE

FitWith = Callable[[StructuralData, Covariance, Messages], FittedField]


def by_convolution(data: StructuralData, context: FitContext, options: ConvolutionOptions, fit: FitWith) -> FittedField:
    """`fit` infers and solves with any covariance."""
    messages = Messages()
    axes = smooth_lines(data.fold_axes)
    # Axes that are not tangents still guide the field.
    used = axes if options.axes_as_tangents else axes.take(slice(0))
    data = apply_fold_axes(replace(data, fold_axes=used), "automatic", messages)
    bends = data.second_derivatives
    bends.refuse(np.ones(len(bends), dtype=bool), "second derivatives do not work here. Use Potential Field for them.")

    series = _Series(data, axes, context, options, fit)
    field = _automatic(series, messages) if options.source == "automatic" else series.fitted_by(options.source)
    return replace(field, messages=(*messages, *field.messages))


@dataclass(frozen=True, eq=False)
class _Series:
    """Its `data` have the fold axes as tangents, if they are to be."""

    data: StructuralData
    axes: FoldAxes
    context: FitContext
    options: ConvolutionOptions
    fit: FitWith

    @property
    def plainest_source(self) -> str:
        return "fold axes" if len(self.axes) else "first pass"

    def covariance(self, tensors: TensorField) -> Convolution:
        return Convolution(self.options.kernel, tensors, self.context.frame.centre)

    def tensors(self, source: str, earlier: Rehearsal | None, messages: Messages) -> TensorField:
        """Only First Pass and Learned need an earlier fit."""
        data, frame, options = self.data, self.context.frame, self.options
        if source == "fold axes":
            return sources.from_fold_axes(self.axes, frame, options, messages)
        if source == "kriged directions":
            return from_kriged_directions(data, self.axes, frame, options, messages)
        if source == "grid":
            return sources.from_grid(data, frame, options, messages)
        if source in ("circular", "elliptical"):
            return sources.concentric(data, frame, options, messages)
        assert earlier is not None
        if source == "first pass":
            return sources.from_earlier_fit(earlier.field, data.points, frame, options, messages)
        with on_one_thread():
            return learn(earlier, options, self.is_sparse(earlier.field), messages)

    def fitted_by(self, source: str) -> FittedField:
        frame = self.context.frame
        if source == "first pass":
            field = self.fit(self.data, Stationary("cubic", Ellipsoid((frame.diameter,) * 3), frame.centre), Messages())
        elif source == "learned":
            field = replace(self, options=replace(self.options, passes=1)).fitted_by(self.plainest_source)
        else:
            return self._after(source, None)
        for _ in range(self.options.passes):
            field = self._after(source, Rehearsal(field))
        return field

    def _after(self, source: str, earlier: Rehearsal | None) -> FittedField:
        messages = Messages()
        return self.fit(self.data, self.covariance(self.tensors(source, earlier, messages)), messages)

    @cached_property
    def hidden_together(self) -> Ints:
        """The number of each contact's hole, or of its block of a map."""
        data, frame = self.data, self.context.frame
        if len(data.contacts) == 0:
            return np.empty(0, dtype=int)
        return Hiding.of(data.contacts, frame, are_traced(data, frame, self.context.ground)).groups

    def is_sparse(self, field: FittedField) -> bool:
        """Whether holes, picks or dips are all too few to tell fits apart. A fit's rows count repeats once."""
        equations = field.problem.equations
        groups = min(len(np.unique(self.hidden_together)), len(equations.contact_rows))
        return max(groups, len(equations.orientation_rows)) < LEAST_TO_CHOOSE


def _automatic(series: _Series, messages: Messages) -> FittedField:
    """A grid is taken as it is. Otherwise the plainest source stands, unless hidden data speak for another."""
    options = series.options
    source = "grid" if options.grid is not None else series.plainest_source
    field = series.fitted_by(source)
    # A margin's slopes are guessed from its contacts, so none of those can be hidden.
    if source != "grid" and options.infers and series.context.facing is None and not series.is_sparse(field):
        return _the_best(series, field, messages)
    messages.note(f"The anisotropy comes from the {source}. See Anisotropy Source.")
    return field


def _the_best(series: _Series, plainest: FittedField, messages: Messages) -> FittedField:
    """Every source is tried with the plainest one's thicknesses, and only the winner is fitted in full."""
    places, groups = series.data.contacts.points, series.hidden_together
    rounding = SAME_PLACE * plainest.frame.diameter

    def misses_of(rehearsal: Rehearsal, covariance: Covariance) -> Floats:
        with on_one_thread():
            return np.maximum(rehearsal.misses(covariance, places, groups), rounding)

    rehearsal = Rehearsal(plainest)
    source, field = series.plainest_source, plainest
    misses = {source: misses_of(rehearsal, plainest.problem.covariance)}
    if not np.isfinite(misses[source]).any():
        messages.note(f"The anisotropy comes from the {source}. See Anisotropy Source.")
        return plainest
    rivals = _rivals(series, rehearsal)
    misses |= {name: misses_of(rehearsal, covariance) for name, (covariance, _) in rivals.items()}

    winner = list(misses)[simplest_good_enough(list(misses.values()))]
    if winner != source:
        refitted = series.fit(series.data, *rivals[winner])
        # Inference starts afresh with it, and may settle on other thicknesses. So it is that fit which must do better.
        misses[winner] = misses_of(Rehearsal(refitted), refitted.problem.covariance)
        if np.nanmean(misses[winner]) < np.nanmean(misses[source]):
            source, field = winner, refitted
    scores = ", ".join(f"{name.title()} {np.nanmean(own):.3g}" for name, own in misses.items())
    messages.note(
        f"The anisotropy {_origin(source)}, the simplest source that predicts hidden data about as well as any. "
        f"Their mean misses are: {scores}. See Anisotropy Source."
    )
    return field


def _rivals(series: _Series, rehearsal: Rehearsal) -> dict[str, tuple[Covariance, Messages]]:
    """The other sources that suit these data, simplest first, each with what it has to say if it is chosen."""
    has_directions = len(series.axes) or series.context.frame.across is not None
    names = ["first pass"] * bool(len(series.axes)) + ["circular"] + ["kriged directions"] * bool(has_directions)
    rivals: dict[str, tuple[Covariance, Messages]] = {}
    for name in (*names, "learned"):
        messages = Messages()
        # The data may curve about no centre, or give no direction. Nobody asked for that source, so it is no error.
        with suppress(InputError):
            rivals[name] = series.covariance(series.tensors(name, rehearsal, messages)), messages
    return rivals


def _origin(source: str) -> str:
    return f"is {source}" if source in ("learned", "circular") else f"comes from the {source}"
