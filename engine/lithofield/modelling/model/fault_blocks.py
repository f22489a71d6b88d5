"""Numbers for the blocks that faults divide a model into. They belong to the model, and not to any grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...fields.potential.surroundings import Surroundings
from ...support.arrays import Bools, Ints
from ..faults.fault import strike_of
from .assembled import AssembledModel, ModelAtPoints

# Blocks are numbered as they are met on a grid this fine, which is the model's own and not the user's.
_POINTS_ALONG_AN_AXIS = 24


@dataclass(frozen=True, eq=False)
class FaultBlocks:
    """A block is rock with one pattern: for each fault, its side as -1 or 1, or 0 if the fault does not divide it."""

    model: AssembledModel

    @cached_property
    def _dividing(self) -> list[int]:
        """The faults that do not die out among the data. One can walk round the others."""
        found = []
        for index, fault in enumerate(self.model.faults):
            if fault.extent:
                along = (self.model.data_points - fault.extent.centre) @ strike_of(fault.pole)
                if np.abs(along).max() >= fault.extent.half_length * (1 - 1e-9):
                    continue
            found.append(index)
        return found

    def _patterns(self, sides: Bools, units: Ints) -> Ints:
        model = self.model
        patterns = np.zeros((len(units), len(self._dividing)), dtype=np.int8)
        for column, index in enumerate(self._dividing):
            cover = [group[0] for group in model.surfaces[model.contact_count + index].below]
            patterns[:, column] = model.faults[index].wall(index, sides) * ~np.isin(units, cover)
        return patterns

    @cached_property
    def _known(self) -> Ints:
        """The patterns that occur among the data and around them. Those with the most contacts come first."""
        model = self.model
        around = Surroundings.of(model.data_points, model.frame).points(_POINTS_ALONG_AN_AXIS)
        contacts = [series.field.data.contacts.thinned(len(around)).points for series in model.series]
        rock = model.evaluate(np.vstack([around, *contacts]))
        patterns, which = np.unique(self._patterns(rock.sides, rock.uneroded_units), axis=0, return_inverse=True)
        contact_counts = np.bincount(which.ravel()[len(around) :], minlength=len(patterns))
        return patterns[np.argsort(-contact_counts, kind="stable")]

    def numbers(self, sides: Bools, units: Ints) -> Ints:
        """`sides` is (faults, points). A sliver far from the data takes the number of the block most like it."""
        if not self._dividing:
            return np.zeros(len(units), dtype=np.int32)
        patterns = self._patterns(sides, units)
        # As bytes, whole rows sort quickly.
        _, first, which = np.unique(
            patterns.view(f"V{patterns.shape[1]}").ravel(), return_index=True, return_inverse=True
        )
        unlike = (patterns[first, None] != self._known).sum(axis=2)
        return unlike.argmin(axis=1).astype(np.int32)[which]

    def of_rock(self, rock: ModelAtPoints) -> Ints:
        return self.numbers(rock.sides, rock.uneroded_units)
