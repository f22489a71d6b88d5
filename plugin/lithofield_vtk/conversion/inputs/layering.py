"""A model's Grid, as beds to follow."""

from typing import Any

from lithofield import InputError, Layering
from lithofield.host import Units, layering_of_grid

from .tables import column_values, field_texts, read_regular_grid, units_of


def read_layering(grid: Any, wanted: Units | None) -> Layering:
    """`wanted` are the samples' units of length."""
    if not grid.GetPointData().HasArray("Potential"):
        raise InputError(
            "Layering has no point array 'Potential'. Connect the Grid of Potential Field or of Convolution "
            "Anisotropy, with no Block Model."
        )
    own, needed = units_of(grid).plan, (wanted or Units()).plan
    if own and needed and own != needed:
        raise InputError(f"Layering is in {own}, and the samples in {needed}. Make the model in {needed}.")
    fields: dict[str, Any] = {name: field_texts(grid, name) for name in ("UnitPotentials", "BreakPotentials")}
    if fields["BreakPotentials"]:
        fields["BreakLevels"] = column_values(grid.GetFieldData().GetArray("BreakLevels")).ravel()
    return layering_of_grid(lambda name: read_regular_grid(grid, "Layering", name, (1,)), fields)
