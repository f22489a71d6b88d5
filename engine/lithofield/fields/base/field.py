"""What a model asks of the field of a series or a fault, however that was fitted."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...data.frame import Frame
from ...data.structural import Contacts, Directed, Orientations, StructuralData
from ...geometry.lattice import Lattice
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats, Ints, Texts, dot_rows, lengths, unit_vectors
from ...support.errors import quoted
from ...support.messages import Message, Messages
from .blending import blended_gradient, blended_potential, uncross
from .steps import Stepped, Steps, Throws
from .suspects import Suspects

# As a share of the data's diameter.
_ROUNDING = 1e-8


@dataclass(frozen=True, eq=False)
class Field(ABC):
    """`surfaces` and `isovalues` run youngest first. Points are (n, 3).

    Each surface is a level of a smooth function, its *sheet*, and the faults that cut it add steps to that.
    If all the surfaces are levels of one function, there is a single sheet.
    """

    surfaces: tuple[str, ...]
    isovalues: Floats
    messages: tuple[Message, ...]

    # What each kind of field provides.

    @property
    @abstractmethod
    def data(self) -> StructuralData:
        """The data as they were used, before repeats were merged."""

    @property
    @abstractmethod
    def frame(self) -> Frame: ...

    @property
    @abstractmethod
    def is_inferred(self) -> bool: ...

    @property
    @abstractmethod
    def contact_noise(self) -> float:
        """The usual standard deviation of a contact, stated or inferred."""

    @property
    @abstractmethod
    def sheet_count(self) -> int: ...

    @property
    @abstractmethod
    def steps(self) -> Steps | None: ...

    @property
    @abstractmethod
    def shown_steps(self) -> Bools:
        """The faults whose throw the data show."""

    @property
    @abstractmethod
    def throws(self) -> Throws: ...

    @abstractmethod
    def crossing_sheets(self, points: Floats | Lattice) -> Floats:
        """As (sheets, n), without the steps of faults. Where a unit has pinched out, its base goes through its top."""

    @abstractmethod
    def crossing_gradients(self, points: Floats, with_steps: bool) -> Floats:
        """Of those, as (sheets, n, 3). The step of a finite fault fades, so it has a gradient too."""

    @abstractmethod
    def without_patches(self) -> "Field":
        """The field before it was made to pass through each noisy datum."""

    # What follows from that.

    @property
    def suspects(self) -> Suspects:
        return Suspects.none_of(self.data.contacts)

    @property
    def may_overturn(self) -> bool:
        """Whether it could turn over, or close on itself, where there are no data."""
        return True

    @property
    def is_suspect(self) -> Bools:
        """The contacts that the data around them cannot explain."""
        return self.suspects.mask

    @property
    def has_named_surfaces(self) -> bool:
        """Bare potentials have none."""
        return bool((self.data.contacts.surface_names != "").any())

    def support_of(self, surface: str) -> Floats:
        """The points that hold a surface where it is."""
        contacts = self.data.contacts
        return contacts.points[contacts.surface_names == surface]

    def stepped(self, points: Floats) -> Stepped:
        return Stepped(Functionals.values(self.frame.place(points)), self.steps)

    def fault_sides(self, points: Floats) -> Floats:
        """The sign of each fault's step at each point. Points of one fault block have the same signs."""
        return np.sign(self.stepped(points).halves)

    @property
    def unfixed_faults(self) -> list[str]:
        """The faults that may offset the field, and whose throw nothing fixes."""
        if self.steps is None:
            return []
        unfixed = self.steps.moving & ~self.shown_steps & np.isnan(self.steps.slips[:, 0])
        return [name for name, is_unfixed in zip(self.steps.names, unfixed) if is_unfixed]

    def tell_of_unfixed_faults(self, messages: Messages) -> None:
        if self.unfixed_faults:
            names = quoted(self.unfixed_faults)
            messages.note(f"Too few data lie on both sides of {names} to fix a throw, so it is taken as zero.")

    def throws_at(self, points: Floats, surfaces: Texts) -> Floats:
        """The step across each fault that the named sheet has at each point, as (faults, points)."""
        stepped, throws = self.stepped(points), self.throws
        sizes = throws.constants[np.minimum(self.numbers_of(surfaces), len(throws.constants) - 1)].T
        for fault, field in throws.fields.items():
            sizes[fault] += field.values(stepped.rows.points)
        return sizes * 2 * np.abs(stepped.halves.T)

    def numbers_of(self, surfaces: Texts) -> Ints:
        """Each name's place in `surfaces`, and 0 for other names."""
        numbers = np.zeros(len(surfaces), dtype=int)
        for number, name in enumerate(self.surfaces):
            numbers[surfaces == name] = number
        return numbers

    def _own_sheets(self, surfaces: Texts) -> tuple[Ints, Ints]:
        """Indices that take, for each point, the sheet that it names."""
        return np.minimum(self.numbers_of(surfaces), self.sheet_count - 1), np.arange(len(surfaces))

    def levels(self, points: Floats) -> Floats:
        """The potential by which each point is above each surface, as (surfaces, n). The surfaces may cross."""
        return self.crossing_sheets(points) + self.throws.apply(self.stepped(points)) - self.isovalues[:, None]

    def own_levels(self, contacts: Contacts) -> Floats:
        """Of those, each contact's level above the surface that it names."""
        return self.levels(contacts.points)[self.numbers_of(contacts.surface_names), np.arange(len(contacts))]

    def sheets(self, points: Floats | Lattice, with_steps: bool = False) -> Floats:
        """As (sheets, n), and uncrossed."""
        sheets = self.crossing_sheets(points)
        if with_steps:
            sheets += self.throws.apply(self.stepped(points[:]))
        uncross(sheets, self.isovalues)
        return sheets

    def potential(self, points: Floats | Lattice) -> Floats:
        """The one function whose levels are all the surfaces, without the steps of faults."""
        return blended_potential(self.sheets(points), self.isovalues)

    def gradient(self, points: Floats, with_steps: bool = False) -> Floats:
        """Of that, as (n, 3)."""
        gradients = self.crossing_gradients(points, with_steps)
        if len(gradients) == 1:
            return gradients[0]
        sheets = self.crossing_sheets(points)
        if with_steps:
            sheets += self.throws.apply(self.stepped(points))
        uncross(sheets, self.isovalues, gradients)
        return blended_gradient(sheets, gradients, self.isovalues)

    def slopes(self, points: Floats, surfaces: Texts) -> Floats:
        """The gradient of the sheet that each point names, as (n, 3)."""
        return self.crossing_gradients(points, with_steps=True)[self._own_sheets(surfaces)]

    def as_lengths(self, levels: Floats, points: Floats, surfaces: Texts) -> Floats:
        """Differences of potential from the named surfaces as distances from them, to first order."""
        found = levels.copy()
        # Most contacts are on their surfaces to within rounding, and slopes take long to work out.
        off = np.abs(levels) > _ROUNDING * self.frame.diameter
        if off.any():
            found[off] /= np.maximum(lengths(self.slopes(points[off], surfaces[off])), 1e-300)
        return found

    def contact_misfits(self, contacts: Contacts) -> Floats:
        """How far each contact lies on the younger side of its surface, as a length."""
        names = contacts.surface_names
        levels = self.sheets(contacts.points, with_steps=True)[self._own_sheets(names)]
        levels -= np.where(names == "", contacts.potential, np.r_[self.isovalues, 0.0][self.numbers_of(names)])
        return self.as_lengths(levels, contacts.points, names)

    def angle_misfits(self, data: Directed) -> Floats:
        """Degrees between each orientation and the model's normal, or each tangent and the model's layering."""
        normals = unit_vectors(self.gradient(data.points, with_steps=True))
        vectors = unit_vectors(self.frame.flatten(data.vectors))
        sines = lengths(np.cross(normals, vectors))
        angles = np.degrees(np.arctan2(sines, dot_rows(normals, vectors)))
        return angles if isinstance(data, Orientations) else np.abs(90 - angles)
