"""One colour for each name in the whole session, and colour maps that follow it."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from lithofield.host import as_fault, as_fractions, colours_for, from_fractions, name_key

from ...conversion.looks import (
    COLOR_BY,
    FAULT_NAMES,
    LEGEND_NAMES,
    NAMES_OF,
    NO_UNIT_COLOUR,
    as_plain_text,
    column_colours,
)
from .proxies import Port, change, colour_array, colouring, users_of, value_of, values_of

# The annotation in which a colour map keeps its `Legend`, in saved states too. A map without one is not ours.
_RECORD = "lithofield.legend"
_TITLES = {"SurfaceId": "Surface"}


@dataclass(frozen=True)
class Legend:
    """The values of an array, their names, and the colours that they were last given here."""

    values: list[str]
    names: list[str]
    colours: list[str] = field(default_factory=list, compare=False)

    @classmethod
    def of_data(cls, port: Port, array: str) -> "Legend | None":
        if port.texts(COLOR_BY) == [array] and port.texts(LEGEND_NAMES):
            return cls(port.texts(LEGEND_NAMES), port.texts(LEGEND_NAMES))
        names = {
            str(value): name for value, name in enumerate(port.texts(NAMES_OF.get(array, f"{array}Names"))) if name
        }
        return cls(list(names), list(names.values())) if names else None

    @classmethod
    def of_map(cls, colour_map: Any) -> "Legend | None":
        return cls(**json.loads(colour_map.GetAnnotation(_RECORD))) if colour_map.HasAnnotation(_RECORD) else None

    @property
    def annotations(self) -> list[str]:
        return [text for value, name in zip(self.values, self.names) for text in (value, as_plain_text(name))]


class Palette:
    """A name keeps the colour that it first had, until its column or the user gives it another."""

    def __init__(self) -> None:
        self._colours: dict[str, str] = {}
        self._chosen: set[str] = set()
        self._faults: dict[int, set[str]] = {}
        # What each source's column last gave, so that a colour the user has changed since is not put back.
        self._given: dict[int, dict[str, str]] = {}

    def name_colours(self, display: Any, port: Port, may_take_over: bool) -> None:
        """Keep the names of a display's colour map up to date, if it is ours or, being plain, may become so."""
        array = colour_array(display)
        wanted = Legend.of_data(port, array) if array else None
        colour_map = value_of(display, "LookupTable")
        if wanted is None or colour_map is None:
            return
        present = Legend.of_map(colour_map)
        if present is None and (values_of(colour_map, "Annotations") or not may_take_over):
            return
        self._learn(wanted.names, port)
        if present == wanted:
            return
        if self._is_needed_otherwise(colour_map, display, wanted):
            change(display, UseSeparateColorMap=1)
            colouring.SetScalarColoring(display, array, port.place_of(array))
            colour_map = value_of(display, "LookupTable")
        change(
            colour_map,
            IndexedLookup=1,
            Annotations=wanted.annotations,
            IndexedOpacities=[1.0] * len(wanted.names),
            NanColor=as_fractions(NO_UNIT_COLOUR),
        )
        self._paint(colour_map, wanted)

    def read_users_colours(self, colour_map: Any) -> None:
        """Those changed in the Color Map Editor, and those of a loaded state."""
        legend = Legend.of_map(colour_map)
        if legend is None:
            return
        parts = values_of(colour_map, "IndexedColors")
        shown = {
            value: from_fractions(parts[3 * row : 3 * row + 3])
            for row, value in enumerate(values_of(colour_map, "Annotations")[: 2 * (len(parts) // 3) : 2])
        }
        for value, name, given in zip(legend.values, legend.names, legend.colours):
            key = name_key(name)
            if shown.get(value, given) != given or key not in self._colours:
                self._colours[key] = shown.get(value, given)
                self._chosen.add(key)

    def repaint(self, colour_map: Any) -> None:
        legend = Legend.of_map(colour_map)
        if legend and legend.colours != [self._colour(name) for name in legend.names]:
            self._paint(colour_map, legend)

    def _learn(self, names: list[str], port: Port) -> None:
        given = column_colours(port.texts)
        before = self._given.get(port.source.GetGlobalID(), {})
        self._given[port.source.GetGlobalID()] = given
        is_known = [pair for each in self._given.values() if each is not given for pair in each.items()]
        for key in before.keys() - given.keys():
            self._colours.pop(key, None)
            self._chosen.discard(key)
        for key, colour in given.items() - before.items() - set(is_known):
            self._colours[key] = colour
            self._chosen.add(key)
        faults = set(map(name_key, port.texts(FAULT_NAMES)))
        self._faults[port.source.GetGlobalID()] = faults
        self._colours |= colours_for({*map(name_key, names), *faults}, self._colours)

    def _colour(self, name: str) -> str:
        key = name_key(name)
        colour = self._colours.setdefault(key, colours_for([key], {})[key])
        is_fault = any(key in faults for faults in self._faults.values())
        return as_fault(colour) if is_fault and key not in self._chosen else colour

    def _paint(self, colour_map: Any, legend: Legend) -> None:
        """In the order of the map's rows, which the user may have changed."""
        colours = [self._colour(name) for name in legend.names]
        by_value = dict(zip(legend.values, colours))
        rows = values_of(colour_map, "Annotations")[::2]
        parts = [part for value in rows for part in as_fractions(by_value.get(value, NO_UNIT_COLOUR))]
        change(colour_map, IndexedColors=parts)
        colour_map.SetAnnotation(_RECORD, json.dumps({**asdict(legend), "colours": colours}))

    @staticmethod
    def _is_needed_otherwise(colour_map: Any, display: Any, wanted: Legend) -> bool:
        """ParaView has one map for all arrays of a name, but the holes may number their units unlike the model."""
        for other in users_of(colour_map):
            port = Port.feeding(other)
            is_showing = other is not display and port and not port.is_empty
            if is_showing and port and Legend.of_data(port, colour_array(other)) != wanted:
                return True
        return False


def title_of(array: str) -> str:
    return _TITLES.get(array, array)
