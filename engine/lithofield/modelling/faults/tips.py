"""Where a mapped fault dies out. It does at an end of its trace, if mapped contacts run on unbroken past that end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...data.frame import Frame
from ...data.merging import SAME_PLACE
from ...data.structural import Contacts
from ...data.topography import Ground, on_the_ground
from ...fields.potential.field import FittedField
from ...support.arrays import Bools, Floats, Ints, lengths, unit_vectors
from .traces import Trace

# With no topography, picks are on the ground if the slope from the trace to the nearest of them is usually below this.
_STEEPEST_GROUND = 0.4
# Away from the trace, the ground falls below it by at most this slope, and this share of the model's size.
_FALL = 0.1
_DEEPEST = 0.01
# A contact crosses the fault's line between two picks that are at most this many of its spacings apart.
_LONGEST_STEP = 3.0
_PICKS_ON_EACH_SIDE = 4
# It is broken if its offset there is this many standard errors, and this share of its spacing.
_SIGNIFICANT = 4.0
_LEAST_OFFSET = 0.1
# So many crossings nearest to an end decide. A fault that went on would break more than half.
_CROSSINGS_ASKED = 4


@dataclass(frozen=True, eq=False)
class Tips:
    """For a fault's `trace` and `field`, and the contacts of the layers that it offsets."""

    trace: Trace
    field: FittedField
    contacts: Contacts
    frame: Frame
    topography: Ground | None

    @cached_property
    def ends(self) -> Floats:
        return self.trace.vertices[[0, -1]]

    @cached_property
    def _strike(self) -> Floats:
        return unit_vectors(np.diff(self.ends, axis=0) * [1, 1, 0])[0]

    def dies_out(self) -> Bools:
        """At its first end, and at its last."""
        if len(self._mapped) == 0:
            return np.zeros(2, dtype=bool)
        crossings = [each for name in np.unique(self._mapped.surface) for each in self._crossings(name)]
        along, is_broken = np.reshape(crossings, (-1, 2)).T
        first, last = self.ends @ self._strike
        found = []
        for past in (first - along, along - last):
            beyond = np.flatnonzero(past > 0)
            asked = is_broken[beyond[np.argsort(past[beyond])[:_CROSSINGS_ASKED]]]
            found.append(len(asked) > 0 and asked.mean() <= 0.5)
        return np.array(found)

    @cached_property
    def _mapped(self) -> Contacts:
        """The contacts that were seen on the ground."""
        contacts = self.contacts.take(np.unique(self.contacts.points, axis=0, return_index=True)[1])
        if self.topography is not None:
            return contacts.take(on_the_ground(contacts.points, self.topography, self.frame))
        holes = contacts.hole_numbers(SAME_PLACE * self.frame.diameter)
        contacts = contacts.take((contacts.hole == "") & (np.bincount(holes, minlength=1)[holes] == 1))
        if len(contacts) == 0:
            return contacts
        vertices = self.trace.vertices
        apart, nearest = cKDTree(contacts.points[:, :2]).query(vertices[:, :2])
        is_gentle = np.median(np.abs(contacts.points[nearest, 2] - vertices[:, 2]) - _STEEPEST_GROUND * apart) <= 0
        is_buried = contacts.points[:, 2].max() < vertices[:, 2].min() - self.frame.slack
        # Among mapped picks there may be some from sections.
        valleys = np.minimum(
            _FALL * cKDTree(vertices[:, :2]).query(contacts.points[:, :2])[0], _DEEPEST * self.frame.diameter
        )
        is_shallow = contacts.points[:, 2] >= vertices[:, 2].min() - valleys - self.frame.slack
        return contacts.take(is_shallow & is_gentle & (not is_buried))

    def _crossings(self, surface: str) -> list[tuple[float, bool]]:
        """Where one contact crosses the fault's line: how far along the strike, and whether it is broken there."""
        points = self._mapped.points[self._mapped.surface == surface]
        across = self.field.contact_misfits(Contacts(points, surface=np.array(self.field.surfaces[0])))
        left, right = np.flatnonzero(across < 0), np.flatnonzero(across >= 0)
        if min(len(left), len(right)) < 2:
            return []
        places = points[:, :2]
        spacing = float(np.median(cKDTree(places).query(places, k=2)[0][:, 1]))
        left_tree, right_tree = cKDTree(places[left]), cKDTree(places[right])
        apart, partner = right_tree.query(places[left])
        is_mutual = left_tree.query(places[right[partner]])[1] == np.arange(len(left))

        found = []
        for pick in np.flatnonzero(is_mutual & (apart < _LONGEST_STEP * spacing)):
            pair = [left[pick], right[partner[pick]]]
            near = np.r_[_following(places, left, pair[0], spacing), _following(places, right, pair[1], spacing)]
            is_broken = _is_broken(places[near], across[near] >= 0, spacing)
            found.append((float(points[pair].mean(axis=0) @ self._strike), is_broken))
        return found


def _following(places: Floats, side: Ints, start: int, spacing: float) -> Ints:
    """The first picks along a contact, from one beside the fault."""
    chain = [start]
    while len(chain) < _PICKS_ON_EACH_SIDE:
        others = np.setdiff1d(side, chain)
        apart = lengths(places[others] - places[chain[-1]])
        if apart.min(initial=np.inf) > _LONGEST_STEP * spacing:
            break
        chain.append(others[apart.argmin()])
    return np.array(chain)


def _is_broken(places: Floats, sides: Bools, spacing: float) -> bool:
    """Whether a smooth curve through the picks needs a jump between the two sides."""
    offsets = places - np.where(sides[:, None], places[sides].mean(axis=0), places[~sides].mean(axis=0))
    sideways, along = (((places - places.mean(axis=0)) / spacing) @ np.linalg.eigh(offsets.T @ offsets)[1]).T
    degree = min(3, len(places) - 4)
    if degree < 0:
        return False
    design = np.column_stack([sides, np.vander(along, max(degree, 1) + 1)])
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ sideways
    variance = ((sideways - design @ coefficients) ** 2).sum() / (len(places) - design.shape[1])
    error = np.sqrt(variance) * np.linalg.norm(inverse[0])
    return bool(abs(coefficients[0]) > max(_SIGNIFICANT * error, _LEAST_OFFSET))
