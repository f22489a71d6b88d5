"""Lines for ellipsoids to follow, from tables."""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Floats, dot_rows
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ..columns.coordinates import require_points
from ..columns.meanings import Meanings
from .structural import polylines

# Scattered points turn back at most of their rows, and a line at hardly any.
_MOST_TURNS_BACK = 0.4
_LEAST_TO_JUDGE = 8


def trends_of(tables: Sequence[Meanings], messages: Messages) -> list[Floats]:
    """The vertices of each line: of a dataset, or by the column `line`, or else all of a table's rows in order.

    Parameters
    ----------
    tables : sequence of Meanings
    messages : Messages

    Examples
    --------
    >>> valley = lf.io.Table("valley", {"x": np.array([0.0, 50, 100]), "y": np.array([0.0, 20, 0])}, np.arange(3))
    >>> host.trends_of([host.Meanings(valley)], lf.Messages())[0].shape
    (3, 3)
    """
    trends = []
    for meanings in tables:
        table = meanings.table
        points = require_points(meanings, messages)
        lines = polylines(meanings)
        if not lines:
            messages.note("its rows are joined in order, as one line.", subject=table.source)
            lines = (np.arange(len(points)),)
        loose = np.setdiff1d(np.arange(len(points)), np.concatenate(lines))
        if len(loose):
            messages.warn(f"{counted(len(loose), 'point')} on no line gave no trend: {table.rows_at(loose)}.")
        for line in lines:
            steps = np.diff(points[line], axis=0)
            if len(line) >= _LEAST_TO_JUDGE and np.mean(dot_rows(steps[1:], steps[:-1]) < 0) > _MOST_TURNS_BACK:
                raise InputError(
                    f"{table.source} zigzags, so it is no trend. Put its rows in order along the line, and tell "
                    "several lines apart by a 'line' column."
                )
            trends.append(points[line])
    return trends
