"""Fold axes, and the data that they give to a field."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import counted, require_choice
from ..records import column
from .data import Directed, SecondDerivatives, StructuralData

FOLD_AXIS_USES = ("automatic", "tangents", "second derivatives", "tangents and second derivatives")


@dataclass(frozen=True, eq=False)
class FoldAxes(Directed):
    """Directions of fold axes, of either sign.

    Rows with the same `line`, from 0 up, are the vertices of one hinge line, in order. An axis without
    `has_plunge` is known only in map view. `second_derivative` is the potential's, along the axis.
    """

    noun: ClassVar[str] = "fold axis"

    _: KW_ONLY
    line: Ints = column(-1)
    has_plunge: Bools = column(True)
    second_derivative: Floats = column(np.nan)

    def on_lines(self, line: Ints) -> "FoldAxes":
        return replace(self, line=line)


def with_fold_axes(data: StructuralData, axes: FoldAxes, use: str, messages: list[str]) -> StructuralData:
    """Add the axes to the data as tangents, second derivatives or both."""
    require_choice(use, FOLD_AXIS_USES, "Fold axis use")
    # On a flat map, a trend is the whole direction.
    is_map = not np.ptp(np.concatenate([data.points, axes.points])[:, 2]) and not data.orientations.vectors[:, 2].any()
    if not (is_map or axes.has_plunge.all()):
        count = counted(int((~axes.has_plunge).sum()), "row")
        messages.append(f"{count} with a trend and no plunge gave no tangent: {axes.name(~axes.has_plunge)}.")
        axes = axes.take(axes.has_plunge)
    given = ~np.isnan(axes.second_derivative)
    # A curvature given along a direction does not say that the direction lies in the layering.
    as_tangent = ~given | (axes.second_derivative == 0) if use == "automatic" else np.full(len(axes), "tangents" in use)
    as_bend = given if use == "automatic" else np.full(len(axes), "second" in use)
    values = np.nan_to_num(axes.second_derivative)
    bends = SecondDerivatives(axes.points, axes.vectors, **axes.shared_columns, value=values)
    if len(axes):
        counts = counted(int(as_tangent.sum()), "tangent"), counted(int(as_bend.sum()), "second derivative")
        messages.append(f"The fold axes give {counts[0]} and {counts[1]}.")
    return replace(
        data.with_tangents(axes.take(as_tangent)),
        second_derivatives=SecondDerivatives.join([data.second_derivatives, bends.take(as_bend)]),
    )
