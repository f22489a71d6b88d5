"""A filter's inputs in the engine's forms, and keys that change when they do."""

from typing import Any

from lithofield import Messages, RegularGrid
from lithofield.host import AUTOMATIC, Meanings, Units, stated_units

from ..conversion.inputs.tables import read_regular_grid, read_tables, units_of
from .declaration import Group, label_of
from .pipeline import Piped
from .ranks import world


class Reading(Piped):
    """Inputs are given by their declared names."""

    _units: tuple[Any, Units | None] = (None, None)

    def tables(self, name: str) -> list[Meanings]:
        """An input's tables, with the columns that the user chose for it, to be read in the filter's units."""
        return self._tables(name, self.length_units())

    def _tables(self, name: str, units: Units | None) -> list[Meanings]:
        connected = self.connected(name)
        tables = [
            table
            for number, data in enumerate(connected, 1)
            for table in read_tables(data, label_of(name) + (f" {number}" if len(connected) > 1 else ""))
        ]
        return Meanings.of_input(tables, self.chosen_arrays(name), units)

    def leading_input(self) -> str | None:
        return self.inputs[0].name if self.inputs else None

    def length_units(self) -> Units | None:
        """Those of the first input, in which the filter works. None if it has no such input."""
        first = self.leading_input()
        if first is None or not self.connected(first):
            return None
        if self._units[0] != self.stamp(first):
            data = self.connected(first)[0]
            has_points = data.IsA("vtkDataSet") and set(self.chosen_arrays(first).values()) <= {AUTOMATIC}
            tables = [] if has_points else self._tables(first, None)
            self._units = self.stamp(first), stated_units(tables[0]) if tables else units_of(data)
        return self._units[1]

    def regular_grid(self, name: str, array: str, sizes: tuple[int, ...], messages: Messages) -> RegularGrid | None:
        """The array that the property `array` chooses from an input, if that is connected."""
        for data in self.connected(name):
            grid = read_regular_grid(data, label_of(name), self.settings[array], sizes)
            messages.note(f"Using {grid.name}.")
            return grid
        return None

    def stamp(self, *names: str) -> tuple[Any, ...]:
        """Changes whenever these inputs, or the arrays chosen from them, do."""
        return tuple((self._versions(name), self.chosen_arrays(name)) for name in names)

    def _versions(self, name: str) -> list[Any]:
        if world().size == 1:
            return [data.GetMTime() for data in self.connected(name)]
        # An input that is also shown is made now whole and now in pieces, with no change in its meaning.
        return [
            (
                self.GetInputExecutive(self.port(name), index).GetPipelineMTime(),
                data.GetInformation().Get(data.DATA_TIME_STEP()),
            )
            for index, data in enumerate(self.connected(name))
        ]

    def stamp_of_all(self) -> tuple[Any, ...]:
        return self.stamp(*(source.name for source in self.inputs))

    def key_without(self, *groups: Group) -> tuple[Any, ...]:
        """Changes with all inputs but Locations, and with all settings but those of some groups."""
        unrelated = {declared.name for group in groups for declared in group.properties}
        stamps = self.stamp(*(source.name for source in self.inputs if source.name != "Locations"))
        return stamps, {name: value for name, value in self.settings.items() if name not in unrelated}
