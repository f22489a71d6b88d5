"""What the user says of a map's features by their attributes: which to keep, and which lines are faults."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Bools, Ints
from ..support.errors import InputError, counted
from ..support.messages import Messages
from ..tables.keeping import attribute_with, has_value, stated, tell_what_is_kept
from ..tables.meanings import AUTOMATIC
from ..tables.table import Table


@dataclass(frozen=True)
class Choices:
    """Each array is an attribute's name, or automatic. With no values, nothing is chosen."""

    keep_array: str = AUTOMATIC
    keep_values: Sequence[str] = ()
    fault_array: str = AUTOMATIC
    fault_values: Sequence[str] = ()

    def kept(self, features: Table, groups: Iterable[Ints], messages: Messages) -> Bools:
        """Whether each feature stays. A group that lacks the attribute stays whole, as polygons do beside dips."""
        kept = np.ones(len(features), dtype=bool)
        if not stated(self.keep_values):
            return kept
        name = attribute_with(features, self.keep_array, self.keep_values, "Keep", messages)
        is_filled = features.texts(name) != ""
        is_wanted = has_value(features, name, self.keep_values)
        for group in groups:
            if is_filled[group].any():
                kept[group] = is_wanted[group]
        tell_what_is_kept(features, name, kept, "feature", messages)
        return kept

    def faults(self, features: Table, is_line: Bools, messages: Messages) -> Bools:
        """Whether each feature is a line with the code of a fault."""
        is_fault = np.zeros(len(features), dtype=bool)
        if not stated(self.fault_values):
            return is_fault
        if not is_line.any():
            raise InputError(f"Fault Values is set, but {features.source} has no lines. Clear it.")
        lines = features.take(is_line)
        name = attribute_with(lines, self._array_of_faults(lines), self.fault_values, "Fault", messages)
        is_fault[is_line] = has_value(lines, name, self.fault_values)
        messages.note(f"Read {counted(int(is_fault.sum()), 'line')} as faults, by '{name}'.")
        return is_fault

    def _array_of_faults(self, lines: Table) -> str:
        """The codes that are kept and those of faults are usually in one attribute."""
        may_share = self.fault_array == AUTOMATIC and self.keep_array in lines.columns
        if may_share and has_value(lines, self.keep_array, self.fault_values).any():
            return self.keep_array
        return self.fault_array
