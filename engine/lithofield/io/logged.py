"""Rock types, from holes or from labelled points."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..api.drillholes import Drillholes
from ..data.logged import LoggedRock, Stretches
from ..geometry.meshes import Mesh
from ..support.errors import InputError
from ..support.lengths import Units
from ..support.messages import Messages, telling
from .holes.rock_types import stretches_of, table_of_segments
from .sources import Inputs, Sources, listed


def read_rock_types(
    sources: Sources, *, headers: Mapping[str, str] | None = None, messages: Messages | None = None
) -> LoggedRock:
    """Read what `fit_rock_types` is fitted to.

    Parameters
    ----------
    sources : source or list of sources
        `Drillholes`, their traces or composites, or points that each have a rock type. Points are of one hole if they
        name the same one, or else if they are above one another or in a close, straight line.
    headers : mapping of str to str, optional
        Columns whose headers do not say what they are, by meaning, as in ``{"logged unit": "ALTERATION"}``.
    messages : Messages, optional

    Returns
    -------
    LoggedRock

    Examples
    --------
    >>> lf.io.read_rock_types({"x": [0, 50, 90], "y": [0, 10, 70], "rock": ["clay", "sand", "clay"]}).names
    ('clay', 'sand')
    """
    given = listed(sources)
    if len(given) == 1 and isinstance(given[0], Drillholes) and not headers:
        return given[0].rock_types()
    with telling(messages) as said:
        inputs = Inputs(headers, said)
        tables = inputs.tables([_as_rows(each) for each in given], "Input")
        inputs.require_headers_were_found()
        if not tables:
            raise InputError("there are no logs. Connect the Traces of Drillholes, or labelled points, to Input.")
        return LoggedRock(Stretches.join([stretches_of(each, said) for each in tables]), inputs.units or Units())


def _as_rows(source: Any) -> Any:
    if isinstance(source, Drillholes):
        traces = source.traces()
        named = {"Unit": traces.on_cells[source.unit_array]} if source.unit_array else {}
        source = replace(traces, on_cells={**traces.on_cells, **named})
    if isinstance(source, Mesh) and source.cells.shape[1:] == (2,) and source.on_cells:
        return table_of_segments(source, source.name or "Input")
    return source
