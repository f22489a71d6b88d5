"""How the arrays of Kriging and Simulation are named, so that one block model can hold many estimates."""

from typing import Any

import numpy as np

from lithofield import Lattice, Messages
from lithofield.host import PROPORTION, Floats, earlier_arrays, prefixed, quoted

from ...conversion.datasets import Arrays, add_arrays
from ...conversion.inputs.tables import leaves, named_arrays
from ...framework.declaration import Group, Property
from ...framework.gridded import GriddedFilter
from ...framework.locations import Evaluate

RESULT_GROUP = Group(
    "Result",
    (
        Property(
            "ResultName",
            "",
            "Goes before the name of each array, as in `Fe Estimate`, so that Locations keeps its earlier estimates.",
            advanced=True,
        ),
    ),
)
# These describe the blocks, and so belong to no one estimate.
_SHARED = (PROPORTION, "Realization")


class NamedResults(GriddedFilter):
    """A filter whose panel may have `RESULT_GROUP`."""

    def named(self, arrays: Arrays) -> dict[str, Any]:
        result = self.settings.get("ResultName", "")
        return {name if name.startswith(_SHARED) else prefixed(result, name): each for name, each in arrays.items()}

    def fill_named(
        self, lattice: Lattice, evaluate: Evaluate, grade: str, messages: Messages, pointwise: bool = True
    ) -> Any:
        """As `fill_grid`. Whatever an earlier run left under the same name goes, with a warning.

        `grade` is the array that every run of this filter writes.
        """
        written: set[str] = set()
        held: dict[str, None] = {}

        def evaluate_named(points: Floats | Lattice, locations: Any) -> Arrays:
            held.update(dict.fromkeys(named_arrays(locations) if locations else ()))
            arrays = self.named(evaluate(points, locations))
            written.update(arrays)
            return arrays

        grid = self.fill_grid(lattice, evaluate_named, messages, pointwise)
        result = self.settings.get("ResultName", "")
        earlier = earlier_arrays(held, result, grade)
        classes = prefixed(result, "Class")
        if classes in written:
            # A part's own class would be reported in place of the block's new one.
            earlier += [name for name in held if name.startswith(f"{classes} in ")]
        elif earlier and classes in held:
            messages.warn(
                f"'{classes}' of Locations is kept, though its estimate is replaced. To renew it, give Classes."
            )
        for part in leaves(grid):
            for name in set(earlier) - written:
                part.GetPointData().RemoveArray(name)
                part.GetCellData().RemoveArray(name)
        if lost := [name for name in held if name in written or name in earlier]:
            messages.warn(f"this overwrites {quoted(lost)} of Locations. To keep both, give a new Result Name.")
        return grid

    def add_fields(self, grid: Any, fields: Arrays) -> None:
        add_arrays(grid.GetFieldData(), self.named(fields))


def numbered(texts: np.ndarray, names: list[str]) -> np.ndarray:
    """Text is slow in VTK, and Threshold cannot take it. So each name becomes its index, and a blank -1."""
    numbers = np.full(len(texts), -1, dtype=np.int32)
    for number, name in enumerate(names):
        numbers[texts == name] = number
    return numbers
