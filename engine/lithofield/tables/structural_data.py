"""All the tables of a model, as its structural data."""

from dataclasses import replace

from ..modelling.topography import Topography
from ..potential.data import Contacts, FoldAxes, Orientations, StructuralData
from ..support.errors import InputError
from ..support.messages import Messages
from .coordinates import draped
from .geometry import find_normals
from .meanings import Meanings
from .structural import read_contacts, read_fold_axes, read_orientations


def read_structural_data(
    contact_tables: list[Meanings],
    orientation_tables: list[Meanings] | None,
    axis_tables: list[Meanings],
    topography: Topography | None,
    flip: bool,
    messages: Messages,
) -> StructuralData:
    """Tables with no elevations are draped on the ground. With `flip`, every orientation is reversed.

    If `orientation_tables` is None, any dips among the contacts' columns are used.
    """

    def on_the_ground(tables: list[Meanings]) -> list[Meanings]:
        return [draped(table, topography, messages) for table in tables]

    contact_tables = on_the_ground(contact_tables)
    contacts = Contacts.join([read_contacts(table, messages) for table in contact_tables])
    if len(contacts) == 0:
        raise InputError("there are no contacts. Connect points on the surfaces to Contacts.")

    if orientation_tables is None:
        orientation_tables = [table for table in contact_tables if find_normals(table, Messages()) is not None]
    else:
        orientation_tables = on_the_ground(orientation_tables)
    orientations = Orientations.join([read_orientations(table, messages) for table in orientation_tables])
    if flip:
        orientations = replace(orientations, vectors=-orientations.vectors)
    if len(orientations) and (orientations.vectors[:, 2] < 0).all():
        messages.note("Every orientation faces down. If the beds are not overturned, see Flip Orientations.")

    axes = FoldAxes.join([read_fold_axes(table, messages) for table in on_the_ground(axis_tables)])
    return StructuralData(contacts, orientations, fold_axes=axes)
