"""A model of rock types that have no order, and all that can be asked of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ...covariance.ellipsoid import Ellipsoid
from ...geometry.lattice import Lattice
from ...geometry.meshes import Mesh
from ...meshing.contests import Contest
from ...meshing.maps import GeologicalMap, nodes_of_map
from ...meshing.solids import solids_of
from ...realizations.probabilities import entropy, volume_columns
from ...rocks.field.drawing import Noise
from ...rocks.field.fitted import Odds
from ...rocks.fitting import FittedRocks
from ...sections.section import Section
from ...support.arguments import as_range
from ...support.arrays import Columns, Floats, Ints
from ...support.colours import legend_colours
from ...support.errors import InputError, quoted
from ...support.lengths import Units
from ...support.messages import Messages, telling
from ..drillholes import Drillholes
from ..evaluations import as_points
from ..results import Results
from ..units import ModelOfUnits, cut_solids, with_holes

# Volumes of realizations are counted on points that are spread through the box, since a lattice may miss a thin bed.
_POINTS_FOR_VOLUMES = 2**17
# Solids that differ by more than this share from those that they should fill are too coarse for them.
_LOST_VOLUME = 0.05


@dataclass(frozen=True, eq=False)
class RockTypeModel(ModelOfUnits):
    """Rock types, and the chance of each. `fit_rock_types` makes it.

    A method that takes a `lattice` uses `model.lattice()` if it is given none. Tables are dicts of arrays.

    Attributes
    ----------
    unit_names : tuple of str
        The commonest first. Then `outside`, if it is within solids, and `air`, if there is a ground.
    messages : tuple of str
        The score, what was assumed, and what is doubtful.

    Examples
    --------
    >>> model = lf.fit_rock_types(lf.examples.holes())
    >>> [model.unit_names[unit] for unit in model.units([[500, 500, 120], [500, 500, -60]])]
    ['sand', 'granite']
    >>> box = lf.Lattice((0, 0, -100), (1000, 1000, 150), (20, 20, 20))
    >>> round(sum(solid.volume for solid in model.solids(box)))
    250000000
    """

    unit_names: tuple[str, ...]
    messages: tuple[str, ...]
    _fitted: FittedRocks = field(repr=False)
    _colours: Mapping[str, str] = field(repr=False)
    _box: Callable[[], tuple[Floats, Floats]] = field(repr=False)
    _length_units: Units = Units()
    # The noise and the number of a realization.
    _drawn: tuple[Noise, int] | None = field(default=None, repr=False)
    # The odds on the last lattice, which its arrays, its meshes and every realization all need.
    _last: dict[Lattice, Odds] = field(default_factory=dict, repr=False)

    @property
    def colours(self) -> dict[str, str]:
        """Of each unit, as `#rrggbb`."""
        return dict(zip(self.unit_names, legend_colours(self.unit_names, (), self._colours)))

    @property
    def ellipsoid(self) -> Ellipsoid:
        """The bodies' shape: `ranges` along its three axes, and their `azimuth`, `dip` and `roll`."""
        return self._fitted.field.ellipsoid

    # At points.

    def units(self, points: ArrayLike | Lattice) -> Ints:
        """The index into `unit_names` of the likeliest unit at each of (n, 3) points."""
        where = as_points(points)
        return self._with_limits(self._odds(where).winners, self._fitted.limits.excluded(where))

    def evaluate(self, points: ArrayLike | Lattice) -> Columns:
        """The arrays of its Grid: `Unit`, `Probability NAME` for each unit, and their `Entropy` in bits."""
        where = as_points(points)
        excluded = self._fitted.limits.excluded(where)
        expected = self._expected(where)
        of_rock = expected.probabilities.T * (excluded < 0)
        shares = np.vstack([of_rock, excluded == np.arange(len(self._fitted.limits.names))[:, None]])
        arrays: Columns = {"Unit": self._with_limits(self._as_drawn(expected, where).winners, excluded)}
        arrays |= {f"Probability {name}": own for name, own in zip(self.unit_names, shares)}
        return Results({**arrays, "Entropy": entropy(shares)}, self._length_units, self.unit_names)

    def bytes_per_point(self) -> int:
        """The memory that `evaluate` needs."""
        return 8 * (5 * len(self.unit_names) + 8)

    # As meshes.

    def surfaces(self, lattice: Lattice | None = None) -> list[Mesh]:
        """For each rock type but the commonest, where it meets commoner ones, facing out. Lines if flat."""
        contest = self._contest(self._box_of(lattice))
        names = self._fitted.names
        return self._in_colour([replace(contest.surface(unit), name=names[unit]) for unit in range(1, len(names))])

    def solids(self, lattice: Lattice | None = None, *, messages: Messages | None = None) -> list[Mesh]:
        """A watertight shell for each rock type. On a flat lattice the list is empty."""
        lattice = self._box_of(lattice)
        with telling(messages) as said:
            solids = solids_of(self._contest(lattice), self._fitted.names, said)
            self._warn_if_too_coarse(solids, lattice, said)
        return self._in_colour(solids)

    def map(self, lattice: Lattice | None = None) -> GeologicalMap | None:
        """The rock types on the ground, or else on the lattice's top. None for a vertical section."""
        lattice, limits = self._box_of(lattice), self._fitted.limits
        if min(lattice.counts[:2]) < 2:
            return None
        plan, ground = nodes_of_map(lattice, limits.ground)
        # The solids' own top may be the ground, as another lattice drew it. So they are looked for a little below it.
        below = ground - [0, 0, lattice.spacing[2] / 2 * (lattice.counts[2] > 1)]
        within = [limits.holds(below) - 0.5] if limits.solids else []
        found = Contest(self._odds(ground).standings.T, within, plan).map(ground, self._fitted.names)
        return replace(found, outcrops=replace(found.outcrops, units=self._length_units), colours=self.colours)

    def section(
        self,
        points: ArrayLike | None = None,
        lattice: Lattice | None = None,
        *,
        holes: Drillholes | None = None,
        reach: float = 0.0,
        messages: Messages | None = None,
    ) -> Section:
        """A vertical cut along a line through some (n, 2) points, or else through the middle.

        The `holes` within `reach` are drawn on it. A reach of 0 is a twentieth of the line's length.
        """
        with telling(messages) as said:
            section = cut_solids(self.solids(lattice, messages=said), points)
            section = with_holes(section, holes, self._length_units, reach, said)
        return replace(section, colours=legend_colours(section.unit_names, (), self._colours))

    # How far to trust it.

    def validation(self) -> Columns:
        """A row for each short piece of log, predicted without its hole. It is empty if there is only one hole.

        `Unit` is what was logged, `Predicted` the model's guess and `Nearest` the nearest hole's. `Wrong` is 1 or 0.
        """
        columns = self._fitted.trial.columns(self._fitted.names)
        rows = slice(None if self._fitted.field.logs.hole_count > 1 else 0)
        return Results({name: values[rows] for name, values in columns.items()}, self._length_units, self.unit_names)

    def simulate(self, realizations: int | range, seed: int = 0, lattice: Lattice | None = None) -> "RockRealizations":
        """So many other models that honour the logs, or those with these numbers. Volumes are in `lattice`."""
        numbers = as_range(realizations, "realizations")
        if len(numbers) == 0 or min(numbers[0], numbers[-1]) < 0:
            raise InputError("There must be at least one realization, and they are numbered from 0.")
        noise = Noise(self._fitted.field, seed)
        measure = partial(self._volumes, noise, numbers, self._box_of(lattice))
        return RockRealizations(numbers, lambda number: replace(self, _drawn=(noise, number)), measure)

    def _volumes(self, noise: Noise, numbers: range, lattice: Lattice, messages: Messages) -> Columns:
        # Nothing else needs it, and it would slow every start.
        from scipy.stats import qmc

        fitted = self._fitted
        steps = np.subtract(lattice.counts, 1)
        points = lattice.locate(qmc.Halton(3, scramble=False).random(_POINTS_FOR_VOLUMES) * steps)
        points = points[fitted.limits.excluded(points) < 0]
        odds = fitted.field.odds(points)
        each = (lattice.spacing * steps.clip(min=1)).prod() / _POINTS_FOR_VOLUMES
        best = np.bincount(odds.winners, minlength=len(fitted.names)) * each
        return volume_columns(fitted.names, best, noise.counts(odds, points, numbers) * each, lattice, messages)

    def _expected(self, points: Floats | Lattice) -> Odds:
        if not isinstance(points, Lattice):
            return self._fitted.field.odds(points)
        if points not in self._last:
            self._last.clear()
            self._require_memory(len(points), self.bytes_per_point())
            self._last[points] = self._fitted.field.odds(points)
        return self._last[points]

    def _odds(self, points: Floats | Lattice) -> Odds:
        return self._as_drawn(self._expected(points), points)

    def _as_drawn(self, expected: Odds, points: Floats | Lattice) -> Odds:
        if self._drawn is None:
            return expected
        noise, number = self._drawn
        return noise.drawn(expected, points, number)

    def _with_limits(self, winners: Ints, excluded: Ints) -> Ints:
        return np.where(excluded < 0, winners, len(self._fitted.names) + excluded).astype(np.int32)

    def _contest(self, lattice: Lattice) -> Contest:
        return Contest(
            np.ascontiguousarray(self._odds(lattice).standings.T), self._fitted.limits.levels(lattice), lattice
        )

    def _warn_if_too_coarse(self, solids: Sequence[Mesh], lattice: Lattice, messages: Messages) -> None:
        if missing := [solid.name for solid in solids if len(solid.cells) == 0]:
            messages.note(f"No part of {quoted(missing)} is large enough to show in the grid.")
        limits = self._fitted.limits
        if solids and len(limits.solids) == 1 and limits.ground is None and lattice.holds(limits.corners).all():
            share = sum(solid.volume for solid in solids) / limits.solids[0].volume
            if share < 1 - _LOST_VOLUME:
                messages.warn(
                    f"the solids fill only {share:.0%} of Within, which is thin for the grid. Raise Resolution."
                )


@dataclass(frozen=True, eq=False)
class RockRealizations:
    """Models that honour the same logs. Call it with a number for that one. It depends only on the number and the seed.

    Over many of them, each unit is at each point as often as its probability says.

    Attributes
    ----------
    numbers : range
        Of the realizations that volumes are counted over.

    Examples
    --------
    >>> drawn = lf.fit_rock_types(lf.examples.holes()).simulate(5)
    >>> drawn(0).unit_names == drawn(1).unit_names
    True
    >>> volumes = drawn.volumes()
    >>> bool((volumes["volume_p10"] <= volumes["volume_p90"]).all())
    True
    """

    numbers: range
    _draw: Callable[[int], RockTypeModel] = field(repr=False)
    _measure: Callable[[Messages], Columns] = field(repr=False)

    def __call__(self, number: int) -> RockTypeModel:
        if number < 0:
            raise InputError("Realizations are numbered from 0.")
        return self._draw(number)

    def volumes(self, *, messages: Messages | None = None) -> Columns:
        """A row for each rock type: its `volume` as fitted, and `volume_p10`, `volume_p50` and `volume_p90`."""
        with telling(messages) as said:
            return self._measure(said)
