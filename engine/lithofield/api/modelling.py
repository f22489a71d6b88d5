"""Fitting a geological model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..data.structural import Contacts, StructuralData
from ..data.topography import Ground, Topography, as_ground
from ..fields.anisotropy.sources import ConvolutionOptions
from ..fields.potential.options import PotentialOptions
from ..geometry.lattice import box_around
from ..modelling.building import build_model
from ..modelling.report.footprint import model_footprint
from ..stratigraphy.column import Entry, describe_lone_layers
from ..support.arguments import require_type
from ..support.arrays import Floats
from ..support.colours import read_colour
from ..support.errors import quoted
from ..support.messages import Messages, as_texts, telling
from .model import GeologicalModel


class _Default(str):
    """A default that can be told from the same word given on purpose."""


_AS_READ = _Default("bases")


def fit_model(
    data: StructuralData,
    options: PotentialOptions | ConvolutionOptions | None = None,
    column: Sequence[Entry] = (),
    topography: Ground | None = None,
    contacts_are: str = _AS_READ,
    *,
    messages: Messages | None = None,
) -> GeologicalModel:
    """Fit the faults and the series of a column, and put them together.

    Parameters
    ----------
    data : StructuralData
        Contacts, logs, dips and fold axes, all in one unit of length, with z up.
        Dips with no contacts give form surfaces.
    options : PotentialOptions or ConvolutionOptions, optional
        They apply to the series. By default the settings are estimated from the data.
        A column may stand here instead, as in ``fit_model(*read_structural_data(...))``.
    column : sequence of ColumnRow, optional
        Youngest first. With none, the layers are one series in the order that the data give, and surfaces that are
        named as faults offset them all.
    topography : Topography, callable or float, optional
        The ground, or any function that takes (n, 3) points and gives its elevation there, or one elevation.
    contacts_are : {"bases", "tops"}, optional
        Whether a contact is the base or the top of the unit that it names. By default, as the data were read.
    messages : Messages, optional
        It gains the model's messages, as records.

    Returns
    -------
    GeologicalModel

    Raises
    ------
    InputError
        If the data or the column cannot be used. It names the cause.

    Examples
    --------
    >>> column_file = lf.examples.path("column.csv")
    >>> contacts = lf.examples.path("contacts.csv")
    >>> dips = lf.examples.path("dips.csv")
    >>> data, column = lf.io.read_structural_data(contacts, dips, column=column_file)
    >>> model = lf.fit_model(data, column=column)
    >>> model.unit_names
    ('sand', 'shale', 'basement')
    >>> model.messages[0].startswith("With each hole hidden in turn")
    True
    """
    if isinstance(options, list | tuple) and not column:
        options, column = None, options
    data, options, column = as_structural_data(data), as_options(options), _as_column(column)
    contacts_are = data.contacts_are if contacts_are is _AS_READ else contacts_are
    dimensions = options.dimensions
    own = Messages()
    ground = as_ground(topography, data.units, own)
    if isinstance(ground, Topography) and len(data.points):
        ground.require_near(data.points)
    describe_lone_layers(column, own)
    colours = _colours_of(column, own)
    with telling(Messages() if messages is None else messages) as said:
        model = build_model(data, options, column, ground, contacts_are)
        everything = [*model.messages, *own]
        said.extend(everything)

    def box() -> tuple[Floats, Floats]:
        return box_around(*model_footprint(data, dimensions, ground))

    return GeologicalModel(model.unit_names, as_texts(everything), model, colours, box, data.units)


def as_structural_data(given: Any) -> StructuralData:
    data = StructuralData(given) if isinstance(given, Contacts) else given
    require_type(data, StructuralData, "data", "StructuralData, as in `data, column = io.read_structural_data(...)`")
    return data


def as_options(given: Any) -> PotentialOptions | ConvolutionOptions:
    options = given or PotentialOptions()
    require_type(options, PotentialOptions | ConvolutionOptions, "options", "PotentialOptions or ConvolutionOptions")
    return options


def _as_column(given: Any) -> list[Entry]:
    if given is None:
        return []
    wanted = "a list of ColumnRow. `io.read_column` makes one from a file or a table"
    rows = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else given
    require_type(rows, list, "column", wanted)
    for number, row in enumerate(rows):
        require_type(row, Entry, f"column[{number}]", "a ColumnRow")
    return rows


def _colours_of(column: Sequence[Entry], messages: Messages) -> dict[str, str]:
    colours = {row.surface: read_colour(str(row.color)) for row in column if row.color}
    if unknown := [name for name, colour in colours.items() if colour is None]:
        messages.warn(f"the color of {quoted(unknown)} is neither a name, such as tan, nor #rrggbb, so it is not used.")
    return {name: colour for name, colour in colours.items() if colour}
