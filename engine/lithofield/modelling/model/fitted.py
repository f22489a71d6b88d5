"""A finished model: one that is assembled, with what its fit found."""

from dataclasses import dataclass

from ...data.structural import Contacts
from ...fields.forms.field import FormField
from ...support.messages import Message
from .assembled import AssembledModel
from .log_constraints import LogConstraints
from .throws import Throw


@dataclass(frozen=True, eq=False, repr=False)
class FittedModel(AssembledModel):
    """Made by `build_model`."""

    messages: tuple[Message, ...]
    # Stretches of log, and single points, that are not in the unit they name.
    contradicted: Contacts
    # One for each fault.
    throws: tuple[Throw, ...]
    # What the logs ask of any other fields that are put in the place of these, as a realization's are.
    # Form surfaces have no realizations, and so none.
    constraints: LogConstraints | None

    @property
    def forms(self) -> FormField | None:
        """Its one field, if it was fitted to dips alone."""
        return next((field for field in self.fields if isinstance(field, FormField)), None)

    def __repr__(self) -> str:
        """Its fields refer to one another, so spelling them all out would take minutes."""
        return f"FittedModel({self.unit_names})"
