"""A series that was fitted as heights."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data.frame import Frame
from ...data.structural import StructuralData
from ...solver.functionals import Functionals
from ...support.arrays import Bools, Floats
from ...support.lattice import Lattice
from ..base.field import Field
from ..base.patches import Patches
from ..base.steps import Stepped, Steps, Throws
from ..base.suspects import Suspects
from .hiding import Hidden
from .kriging import TiledKriging
from .posing import PreparedPile
from .relief import PileRelief
from .scales import TraceNoise
from .suspects import confirm_doubts, is_doubted


@dataclass(frozen=True, eq=False)
class HeightField(Field):
    """Its potential rises steadily along one axis, so it can neither overturn nor collapse."""

    prepared: PreparedPile
    # Its rows are the posed ones, in their order, and then any that stand in for limits.
    kriging: TiledKriging
    hidden: Hidden
    relief: PileRelief
    solved_throws: Throws
    # They turn the layers to each dip, close around it.
    dip_patches: Patches | None = None

    @property
    def data(self) -> StructuralData:
        return self.prepared.data

    @property
    def frame(self) -> Frame:
        return self.prepared.context.frame

    @property
    def is_inferred(self) -> bool:
        return True

    @property
    def contact_noise(self) -> float:
        """What no neighbour tells of a pick: its stated error, and the finest relief or the error of its trace."""
        rows, prior = self.kriging.rows, self.kriging.prior
        stated = np.median((rows.noise * np.where(rows.is_traced, rows.votes, 1))[rows.is_pick])
        if self.prepared.hiding.is_of_a_map:
            of_traces = [own[0] for scale, own in zip(prior.scales, prior.variances) if isinstance(scale, TraceNoise)]
            return float(np.sqrt(stated + sum(of_traces)))
        finest = np.nanquantile(np.r_[self.hidden.lone_variances[rows.is_pick], np.inf], 0.05, method="lower")
        return float(np.sqrt(max(stated, np.nan_to_num(finest, posinf=0.0))))

    @property
    def sheet_count(self) -> int:
        return len(self.surfaces)

    @property
    def steps(self) -> Steps | None:
        return self.prepared.context.steps

    @property
    def shown_steps(self) -> Bools:
        return self.prepared.shown_steps

    @property
    def throws(self) -> Throws:
        return self.solved_throws

    @cached_property
    def suspects(self) -> Suspects:
        """Of the picks that the fit has given less weight, those that are far enough off to be named."""
        rows, attitude = confirm_doubts(self.kriging.rows, self.hidden), self.prepared.attitude
        is_shifted = rows.shared_noise > 0
        errors = np.where(is_shifted, self.hidden.shifts, self.hidden.lone_errors)
        doubted = is_doubted(rows) & rows.is_pick

        offsets, holes = np.zeros(len(self.data.contacts)), np.full(len(self.data.contacts), -1)
        offsets[rows.contacts[doubted]] = -np.copysign(1 / attitude.cosine, attitude.axis[2]) * errors[doubted]
        holes[rows.contacts[doubted & is_shifted]] = rows.holes[doubted & is_shifted]
        are_left_out = self.prepared.context.options.suspects == "leave out"
        return Suspects(self.data.contacts, np.nan_to_num(offsets), holes, are_left_out)

    @property
    def may_overturn(self) -> bool:
        return False

    @property
    def is_suspect(self) -> Bools:
        return self.suspects.mask | self.prepared.is_repeat

    def crossing_sheets(self, points: Floats | Lattice) -> Floats:
        sheets = self.relief.levels(points)
        sheets += self.isovalues[:, None]
        if self.dip_patches is not None:
            self.dip_patches.add_to(sheets, points, self.frame.place)
        return sheets

    def crossing_gradients(self, points: Floats, with_steps: bool) -> Floats:
        gradients = self.relief.gradients(points)
        placed, axes = self.frame.place(points), self.frame.axes
        if with_steps and self.throws.moving.any():
            slopes = self.throws.apply(Stepped(Functionals.gradients(placed, axes), self.steps))
            gradients += slopes.reshape(len(slopes), len(points), len(axes)) @ axes
        return gradients if self.dip_patches is None else gradients + self.dip_patches.gradients(placed)

    def without_patches(self) -> "HeightField":
        return replace(self, relief=self.relief.without_patches(), dip_patches=None)
