"""How a filter declares its ports and properties, once.

The ParaView XML, the setters, the pyvista keywords and the reference page are all made from this.
Names, defaults, and the order of choices and of outputs are stored in users' states: only add to them.
"""

import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from lithofield.host import AUTOMATIC

POINTS_OR_TABLE = ("vtkDataSet", "vtkTable", "vtkCompositeDataSet")
NOT_SHOWN = "None"
RENDER_VIEW = "RenderView"
CHART_VIEW = "XYChartView"
SECTION_VIEW = "SectionView"
STEREONET_VIEW = "StereonetView"


def label_of(name: str) -> str:
    """ParaView makes script names by removing the spaces from labels, so this must undo no more."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)


def keyword_of(name: str) -> str:
    return label_of(name).lower().replace(" ", "_")


@dataclass(frozen=True)
class Input:
    """An input port. With `many`, several sources may be connected. `types` names the VTK classes that it takes."""

    name: str
    help: str
    many: bool = False
    types: tuple[str, ...] = POINTS_OR_TABLE
    # ParaView then offers the filter only for data that have a field array of this many components.
    field_components: int = 0


@dataclass(frozen=True)
class Output:
    """An output port. `type` names its VTK class."""

    name: str
    help: str
    type: str = "vtkPolyData"
    _: KW_ONLY
    # The kind of view that the first Apply shows it in: "" for the active one, or NOT_SHOWN.
    view: str = ""
    # A released tuple keeps its length, so in pyvista an output that came later is only an attribute.
    in_tuple: bool = True


@dataclass(frozen=True)
class Property:
    """A setting. Its type is that of `default`, and a tuple is a fixed number of values."""

    name: str
    default: Any
    help: str
    _: KW_ONLY
    choices: tuple[str, ...] = ()
    # A list of any length: the type of its items, and what the items of one row are.
    list_of: type | None = None
    columns: tuple[str, ...] = ()
    # The input whose arrays the drop-down lists ("" for a reader's own), and the column meaning it sets.
    arrays_of: str | None = None
    meaning: str = ""
    also_lists: tuple[str, ...] = ()
    file_extensions: str = ""
    multi_line: bool = False
    advanced: bool = False
    # Shown only while another property has one of these values.
    shown_when: tuple[str, tuple[Any, ...]] | None = None
    # The pyvista function leaves it out. One that is `for_views` does not even reach the filter.
    for_panel: bool = False
    for_views: bool = False

    @property
    def item_type(self) -> type:
        return self.list_of or type(self.default[0] if isinstance(self.default, tuple) else self.default)


@dataclass(frozen=True)
class Group:
    """Properties that the panel shows under one heading."""

    label: str
    properties: tuple[Property, ...]
    # The one property is the points of a line, which can be dragged in the view.
    is_line: bool = False
    # The properties are lists of text, edited side by side as rows. These are the cells of a row, in the same order.
    cells: tuple[Property, ...] = ()


def advanced(group: Group) -> Group:
    """The group, wholly under the panel's cogwheel."""
    return replace(group, properties=tuple(replace(each, advanced=True) for each in group.properties))


def choice(name: str, engine_choices: Iterable[str], help: str, **more: Any) -> Property:
    """A drop-down of the engine's lower-case choices, the first being the default."""
    choices = tuple(
        text.upper() if re.fullmatch(r"lu|gbk|(utf-|cp)\d+", text) else text.title() for text in engine_choices
    )
    return Property(name, choices[0], help, choices=choices, **more)


def array(name: str, arrays_of: str, meaning: str, holds: str, advanced: bool = True) -> Property:
    """A drop-down for a column whose name is not one of the usual ones."""
    help = f"The array or column that holds {holds}. Automatic finds it by its usual names."
    return Property(name, AUTOMATIC, help, arrays_of=arrays_of, meaning=meaning, advanced=advanced)


def coordinate_arrays(arrays_of: str, prefix: str = "") -> tuple[Property, ...]:
    return tuple(
        array(f"{prefix}{axis.upper()}Array", arrays_of, axis, f"{axis}, {direction}")
        for axis, direction in zip("xyz", ("to the east", "to the north", "upward"))
    )
