"""The arrays through which a dataset tells views, figures and plots how it should look."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lithofield import ColumnRow
from lithofield.host import Glance, Meanings, legend_colours, name_key, named_as_fault
from lithofield.io import Table

from .datasets import add_arrays
from .inputs.tables import YOUNGER_SIDE

# Field arrays. The first two are a model's: "NAME=#rrggbb" for each colour that its column gives, and its faults.
COLUMN_COLORS = "ColumnColors"
FAULT_NAMES = "FaultNames"
# The reader's: the array to colour by and, if that holds names, each of them once.
COLOR_BY = "ColorBy"
LEGEND_NAMES = "LegendNames"
# The array that names the shapes of a map.
MAP_NAME = "surface"
# Each of these arrays holds indices into a field array of names. They are in the order of preference for colouring.
NAMES_OF = {"Unit": "UnitNames", "SurfaceId": "SurfaceNames", "Facies": "FaciesNames"}

# A cell array of red, green and blue, for a figure that needs no colour map.
OWN_COLOURS = "Colors"

# The arrays that realizations of a model give. A unit's name follows the second.
ENTROPY = "Entropy"
PROBABILITY = "Probability "
# By value. One bit is an even chance of two units, and 1.58 of three.
ENTROPY_COLOURS = {0.0: "#f7f5ee", 0.4: "#f6c85f", 1.0: "#c8372d", 1.6: "#3b0f3f"}
PROBABILITY_COLOURS = {0.0: "#f7f5ee", 0.5: "#5fb0b7", 1.0: "#123a63"}

# Of faults on maps and sections, and of stretches of hole that were not logged.
NO_UNIT_COLOUR = "#1f1f1f"
DIP_COLOUR = "#f2f2e6"
# The first view is from the south-south-east, and 30 degrees up.
OBLIQUE = (0.35, -0.79, 0.5)

LONGEST_LEGEND = 100

# Gives the texts of one of a dataset's field arrays, or none if it is absent.
FieldTexts = Callable[[str], list[str]]


def add_colours(dataset: Any, column: Sequence[ColumnRow], faults: Sequence[str] = ()) -> None:
    arrays = {COLUMN_COLORS: [f"{each.surface}={each.color}" for each in column if each.color], FAULT_NAMES: faults}
    add_arrays(dataset.GetFieldData(), {name: texts for name, texts in arrays.items() if texts})


def column_colours(texts: FieldTexts) -> dict[str, str]:
    """By the key of each name."""
    pairs = (text.rpartition("=") for text in texts(COLUMN_COLORS))
    return {name_key(name): colour for name, _, colour in pairs}


def colours_of(names: Sequence[str], texts: FieldTexts) -> list[str]:
    """A colour for each name in a dataset's legend. The model's faults are among the names, if only unseen."""
    return legend_colours(names, texts(FAULT_NAMES), column_colours(texts))


def as_plain_text(name: str) -> str:
    """VTK would draw what lies between two dollar signs as a formula."""
    return name.replace("$", r"\$")


def disc_radius(bounds: Sequence[float], count: int) -> float:
    """Of the discs that show some dips in a box: a fiftieth of its diagonal, or less in a crowd."""
    diagonal = float(np.linalg.norm(np.ptp(np.reshape(bounds, (3, 2)), axis=1)))
    return 0.02 * min(1.0, (100 / count) ** 0.25) * diagonal or 1.0


def suggest_look(cloud: Any, meanings: Meanings) -> None:
    """For the points of a table. What cannot be made out is left plain, and any fault is for a filter to report."""
    glance = Glance(meanings)
    normals = glance.normals()
    # Discs would hide the rows that have no dip.
    if normals is not None and (np.linalg.norm(normals, axis=1) > 0).all():
        add_arrays(cloud.GetPointData(), {YOUNGER_SIDE: normals})
    elif (label := glance.label()) and (names := _few_names(meanings.table, label)):
        add_legend_names(cloud, label, names, [name for name in names if named_as_fault(name)])
    elif variable := glance.variable():
        add_arrays(cloud.GetFieldData(), {COLOR_BY: [variable]})


def add_legend_names(dataset: Any, array: str, names: Sequence[str], faults: Sequence[str]) -> None:
    """Have it coloured by an array of names, unless those are too many for a legend."""
    if 0 < len(names) <= LONGEST_LEGEND:
        arrays = {COLOR_BY: [array], LEGEND_NAMES: names, FAULT_NAMES: faults}
        add_arrays(dataset.GetFieldData(), {name: texts for name, texts in arrays.items() if texts})


def _few_names(table: Table, header: str) -> list[str]:
    """None, if they would not fit in a legend."""
    values = table.columns[header]
    if values.ndim > 1 or (values.dtype.kind != "U" and len(np.unique(values)) > LONGEST_LEGEND):
        return []
    names = [name for name in dict.fromkeys(table.texts(header).tolist()) if name]
    return names if len(names) <= LONGEST_LEGEND else []
