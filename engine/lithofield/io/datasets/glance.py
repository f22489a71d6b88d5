"""What a table seems to hold, for a first picture of it. What cannot be made out is left for a fit to report."""

from contextlib import suppress
from dataclasses import dataclass

from ...support.arrays import Floats, Texts, unit_vectors
from ...support.errors import InputError
from ...support.messages import Messages
from ..columns.attitudes import find_normals
from ..columns.coordinates import find_points
from ..columns.meanings import Meanings
from .samples import first_variable, is_label


@dataclass(frozen=True, eq=False)
class Glance:
    """Asks a table what it holds. Each answer is None if it has no such thing, or if that cannot be read.

    Parameters
    ----------
    meanings : Meanings

    Examples
    --------
    >>> contacts = lf.examples.path("contacts.csv")
    >>> samples_file = lf.examples.path("samples.csv")
    >>> host.Glance(host.Meanings(lf.io.read_table(contacts))).label()
    'surface'
    >>> host.Glance(host.Meanings(lf.io.read_table(samples_file))).variable()
    'copper'
    """

    meanings: Meanings

    def points(self) -> Floats | None:
        with suppress(InputError):
            return find_points(self.meanings, Messages())
        return None

    def holds_bedding(self) -> bool:
        """In holes, dips are the holes' own. Unlike the others, this raises if they cannot be read."""
        return not self.meanings.find("hole") and find_normals(self.meanings, Messages()) is not None

    def normals(self) -> Floats | None:
        """Of bedding, toward the younger side, and NaN in rows that have none."""
        with suppress(InputError):
            normals = None if self.meanings.find("hole") else find_normals(self.meanings, Messages())
            return None if normals is None else unit_vectors(normals)
        return None

    def surfaces(self) -> Texts | None:
        with suppress(InputError):
            header = self.meanings.find("surface")
            return self.meanings.table.texts(header) if header else None
        return None

    def label(self) -> str | None:
        """The header of its surfaces or facies."""
        with suppress(InputError):
            return self.meanings.find("surface") or self.meanings.find("facies")
        return None

    def variable(self) -> str | None:
        """The header of its first measurement."""
        with suppress(InputError):
            name = first_variable(self.meanings)
            is_text = self.meanings.table.columns[name].dtype.kind == "U"
            return None if is_text or is_label(self.meanings, name) else name
        return None
