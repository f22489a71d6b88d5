"""The data that fold axes give to a field."""

from dataclasses import replace

import numpy as np

from ..support.errors import counted
from ..support.messages import Messages
from .structural import SecondDerivatives, StructuralData


def apply_fold_axes(data: StructuralData, use: str, messages: Messages) -> StructuralData:
    """Turn the fold axes into tangents, second derivatives or both."""
    axes = data.fold_axes
    # On a flat map, a trend is the whole direction.
    is_map = not np.ptp(data.points[:, 2]) and not data.orientations.vectors[:, 2].any()
    if not (is_map or axes.has_plunge.all()):
        count = counted(int((~axes.has_plunge).sum()), "row")
        messages.note(f"{count} with a trend and no plunge gave no tangent: ", axes.rows_at(~axes.has_plunge), ".")
        axes = axes.take(axes.has_plunge)
    given = ~np.isnan(axes.second_derivative)
    # A curvature given along a direction does not say that the direction lies in the layering.
    as_tangent = ~given | (axes.second_derivative == 0) if use == "automatic" else np.full(len(axes), "tangents" in use)
    as_bend = given if use == "automatic" else np.full(len(axes), "second" in use)
    values = np.nan_to_num(axes.second_derivative)
    bends = SecondDerivatives(axes.points, axes.vectors, **axes.shared_columns, value=values)
    if len(axes):
        counts = counted(int(as_tangent.sum()), "tangent"), counted(int(as_bend.sum()), "second derivative")
        messages.note(f"The fold axes give {counts[0]} and {counts[1]}.")
    return replace(
        data.with_tangents(axes.take(as_tangent)),
        fold_axes=axes.take(slice(0)),
        second_derivatives=SecondDerivatives.join([data.second_derivatives, bends.take(as_bend)]),
    )
