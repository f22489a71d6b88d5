"""Fitting a geological model."""

from collections.abc import Sequence

from ..data.structural import StructuralData
from ..data.topography import Ground, Topography
from ..fields.anisotropy.sources import ConvolutionOptions
from ..fields.potential.options import PotentialOptions
from ..geometry.lattice import box_around
from ..modelling.building import build_model
from ..modelling.report.footprint import model_footprint
from ..stratigraphy.column import Entry
from ..support.arrays import Floats
from ..support.messages import Messages, as_texts
from .model import GeologicalModel


def fit_model(
    data: StructuralData,
    options: PotentialOptions | ConvolutionOptions | None = None,
    column: Sequence[Entry] = (),
    topography: Ground | None = None,
    contacts_are: str = "bases",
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
    column : sequence of ColumnRow, optional
        Youngest first. With none, the layers are one series in the order that the data give, and surfaces that are
        named as faults offset them all.
    topography : Topography or callable, optional
        The ground, or any function that takes (n, 3) points and gives its elevation there.
    contacts_are : {"bases", "tops"}, optional
        Whether a contact is the base or the top of the unit that it names.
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
    options = options or PotentialOptions()
    dimensions = options.dimensions
    if isinstance(topography, Topography) and len(data.points):
        topography.require_near(data.points)
    model = build_model(data, options, column, topography, contacts_are)
    if messages is not None:
        messages.extend(model.messages)

    def box() -> tuple[Floats, Floats]:
        return box_around(*model_footprint(data, dimensions, topography))

    colours = {row.surface: row.color for row in column if row.color}
    return GeologicalModel(model.unit_names, as_texts(model.messages), model, colours, box)
