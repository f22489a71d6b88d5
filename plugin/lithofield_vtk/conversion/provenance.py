"""What a dataset carries on from the filters before it: their warnings, its units and its projection."""

from collections.abc import Iterable, Sequence
from typing import Any

from lithofield import InputError, Message
from lithofield.host import Units, listing

from .datasets import add_arrays
from .inputs.tables import LENGTH_UNITS, field_texts, leaves

# Field arrays. The second is on what a reader has projected.
WARNINGS = "Warnings"
PROJECTION = "Projection"


def _texts_on(datasets: Iterable[Any], name: str) -> list[str]:
    parts = (part for data in datasets for part in (data, *leaves(data)))
    return list(dict.fromkeys(text for part in parts for text in field_texts(part, name)))


def warnings_on(datasets: Iterable[Any]) -> list[Message]:
    return [Message.passed_on(text) for text in _texts_on(datasets, WARNINGS)]


def from_origin(origin: str, text: str) -> str:
    """A message that says which file or filter gave it."""
    return text if origin in text else f"{origin}: {text}"


def pass_on(output: Any, warnings: Sequence[str], units: Units | None) -> None:
    """An output that is a copy of Locations comes with that one's arrays, which these replace."""
    output.GetFieldData().RemoveArray(WARNINGS)
    if warnings:
        add_arrays(output.GetFieldData(), {WARNINGS: warnings})
    if units and any(units):
        add_arrays(output.GetFieldData(), {LENGTH_UNITS: units})


def require_one_system(datasets: Iterable[Any]) -> None:
    """Two files on either side of a boundary between UTM zones each find their own."""
    systems = _texts_on(datasets, PROJECTION)
    if len(systems) > 1:
        raise InputError(f"the inputs were projected to {listing(systems)}. Give their readers one EPSG Code.")
