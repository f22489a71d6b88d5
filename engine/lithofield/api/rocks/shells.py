"""Closed shells around the samples that are above a cut-off."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ...data.logged import Stretches
from ...data.samples import Samples
from ...data.topography import Ground, Topography, as_ground
from ...geometry.enclosed import Solid
from ...geometry.lattice import Lattice
from ...geometry.meshes import Mesh
from ...rocks.intercepts import automatic_thickness, ore_samples
from ...rocks.limits import Limits
from ...rocks.options import BodyOptions
from ...rocks.shell_report import (
    UNASSAYED,
    contents,
    tell_of_contents,
    tell_of_fit,
    warn_of_open_intercepts,
    warn_of_pieces,
)
from ...rocks.shells import Nest, Shell
from ...rocks.strings import stretches_around
from ...support.arguments import require_type
from ...support.arrays import Bools, Columns, Floats, as_numbers
from ...support.errors import InputError, counted, rounded
from ...support.lengths import Units
from ...support.messages import Messages, telling
from ...support.work import require_memory
from ..evaluations import as_points

_BYTES_OF_A_POINT = 150


@dataclass(frozen=True, eq=False)
class GradeShell:
    """Where the grade is above some cut-offs. `fit_grade_shell` makes it.

    Attributes
    ----------
    variable : str
    cutoffs : tuple of float
        Those that have a shell, the lowest first. Each shell lies within the last.
    messages : tuple of str
        The score, what was assumed, and what is doubtful.

    Examples
    --------
    >>> samples = lf.io.read_samples(lf.examples.holes().composites(10), "copper")
    >>> ore = lf.fit_grade_shell(samples, 1.0, messages=lf.Messages())
    >>> shells = ore.shells(24)
    >>> table = ore.summary(shells)
    >>> table["cutoff"].tolist(), bool(table["volume"][0] == shells[0].volume)
    ([1.0], True)
    """

    variable: str
    cutoffs: tuple[float, ...]
    messages: tuple[str, ...]
    _shells: Sequence[Shell] = field(repr=False)
    _samples: Stretches = field(repr=False)
    _grades: Floats = field(repr=False)
    # For each shell, which samples are in its intercepts.
    _intercepts: Sequence[Bools] = field(repr=False)
    _ground: Ground | None = field(repr=False)

    def holds(self, points: ArrayLike | Lattice) -> Bools:
        """For each cut-off, whether each of (n, 3) points is within its shell."""
        where = as_points(points)[:]
        return np.array([nest.level(where) > 0 for nest in self._nests(None)])

    def shells(self, resolution: int | Sequence[int] = 80, bounds: ArrayLike | None = None) -> list[Mesh]:
        """A closed mesh for each cut-off, facing outward, with the cell array `Cutoff`.

        `resolution` counts the points along the ore's length, width and thickness. `bounds` are xmin, xmax, ymin, ymax,
        zmin and zmax of a box to cut the shells to.
        """
        counts = as_numbers(resolution, "Resolution").ravel()
        if len(counts) not in (1, 3) or not all(count >= 4 and count.is_integer() for count in counts.tolist()):
            raise InputError(f"Resolution must be one whole number or three, each at least 4, not {resolution}.")
        counts = np.broadcast_to(counts, 3)
        require_memory(counts.prod() * _BYTES_OF_A_POINT, f"A grid of {counts.prod():,.0f} points", "Lower Resolution.")
        meshes = [nest.mesh(tuple(map(int, counts))) for nest in self._nests(_as_box(bounds))]
        return [
            replace(mesh, name=f"{self.variable} {cutoff:g}", on_cells={"Cutoff": np.full(len(mesh.cells), cutoff)})
            for mesh, cutoff in zip(meshes, self.cutoffs)
        ]

    def summary(self, shells: Sequence[Mesh] | None = None, *, messages: Messages | None = None) -> Columns:
        """A row for each `cutoff`, with its shell's `volume`, and the count and mean `grade` of the `samples` in it.

        `held` is the share of the samples at or above the cut-off that it holds, and `metal_held` that of their metal.
        `dilution` is the share of the samples in it that are below the cut-off. Samples count by their lengths.
        """
        shells = self.shells() if shells is None else shells
        if len(shells) != len(self.cutoffs):
            raise InputError(f"`shells` must be the {len(self.cutoffs)} that `shells()` gave, not {len(shells)}.")
        sizes = self._samples.lengths
        weights = np.where(sizes > 0, sizes, np.median(sizes[sizes > 0]) if sizes.any() else 1.0)
        rows = []
        with telling(messages) as said:
            for cutoff, mesh, is_ore in zip(self.cutoffs, shells, self._intercepts):
                is_inside = self._samples_in(mesh)
                rows.append(
                    {"cutoff": cutoff, "volume": mesh.volume, **contents(self._grades, weights, is_inside, cutoff)}
                )
                warn_of_pieces(mesh, cutoff, said)
                tell_of_contents(rows[-1], weights @ (is_ore & is_inside) / (weights @ is_ore), said)
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def _samples_in(self, mesh: Mesh) -> Bools:
        if len(mesh.cells) == 0:
            return np.zeros(len(self._grades), dtype=bool)
        # It is closed as it was made, which welding its smallest triangles might undo.
        solid = Solid(mesh.name, mesh.points[mesh.cells], True, mesh.volume)
        return Limits(None, [solid], float(np.ptp(mesh.points, axis=0).max())).holds(self._samples.middles)

    def _nests(self, box: Lattice | None) -> list[Nest]:
        return [Nest(self._shells[: count + 1], self._ground, box) for count in range(len(self._shells))]


def _as_box(bounds: ArrayLike | None) -> Lattice | None:
    if bounds is None:
        return None
    ends = as_numbers(bounds, "Bounds").ravel()
    if len(ends) != 6 or not (np.isfinite(ends).all() and (ends[::2] < ends[1::2]).all()):
        raise InputError(f"Bounds must run xmin, xmax, ymin, ymax, zmin, zmax, not {ends.tolist()}.")
    return Lattice(tuple(ends[::2]), tuple(ends[1::2]), (2, 2, 2))


def fit_grade_shell(
    samples: Samples,
    cutoff: float | Sequence[float] = (),
    options: BodyOptions | None = None,
    *,
    minimum_thickness: float = 0.0,
    probability: float = 0.0,
    topography: Topography | None = None,
    messages: Messages | None = None,
) -> GradeShell:
    """Mark the intercepts of ore in each hole, and find the bodies that join them.

    Parameters
    ----------
    samples : Samples
        Their first variable is the grade.
    cutoff : float or sequence of float, optional
        A grade that is at least this is ore. With none, it is the samples' upper quartile.
    options : BodyOptions, optional
    minimum_thickness : float, optional
        Along a hole, shorter runs of waste are taken into the ore, and shorter runs of ore must carry that length.
        0 is three samples.
    probability : float, optional
        The chance of ore at the shell. A lower one makes it larger. 0 takes that at which hidden holes are given as
        much ore as they have.
    topography : Topography, optional
        The shells stay below it.
    messages : Messages, optional
        It gains all that was assumed. With none, doubts become Python's warnings.

    Returns
    -------
    GradeShell

    Examples
    --------
    >>> samples = lf.io.read_samples(lf.examples.holes().composites(10), "copper")
    >>> lf.fit_grade_shell(samples, [1.5, 1.0], messages=lf.Messages()).cutoffs
    (1.0, 1.5)
    """
    require_type(samples, Samples, "samples", "Samples, as `io.read_samples` gives")
    require_type(options, BodyOptions | None, "options", "BodyOptions")
    if not 0 <= minimum_thickness < np.inf:
        raise InputError(f"Minimum Thickness must be a length, or 0 for automatic, not {minimum_thickness}.")
    if not 0 <= probability < 1:
        raise InputError(f"Probability must be between 0 and 1, or 0 for automatic, not {probability}.")
    with telling(messages) as said:
        own = Messages()
        stretches, grades = _graded_stretches(samples, own)
        ground = as_ground(topography, Units(), own)
        if isinstance(ground, Topography):
            ground.require_near(stretches.points)
        thickness = minimum_thickness or automatic_thickness(stretches)
        if thickness and not minimum_thickness:
            own.note(f"Minimum Thickness: {rounded(thickness)}, which is three samples.")

        intercepts = _intercepts(stretches, grades, _cutoffs(cutoff, grades, own), thickness, own)
        shells = []
        for level, is_ore in intercepts.items():
            warn_of_open_intercepts(stretches, is_ore, level, own)
            shells.append(Shell.fitted(stretches, is_ore, level, options or BodyOptions(), probability, own))
        for shell in reversed(shells):
            tell_of_fit(shell, own)
        said.extend(own)
        marked = list(intercepts.values())
        return GradeShell(samples.names[0], tuple(intercepts), own.texts(), shells, stretches, grades, marked, ground)


def _graded_stretches(samples: Samples, messages: Messages) -> tuple[Stretches, Floats]:
    name = samples.names[0]
    graded = samples.having(name)
    if len(graded.sites) < 2:
        raise InputError(f"'{name}' has {counted(len(graded.sites), 'value')}, which is too few for a shell.")
    if blanks := len(samples.sites) - len(graded.sites):
        messages.note(f"Left out {counted(blanks, 'sample')} with no '{name}'.")
    graded = graded.take(graded.standard_rows(messages))
    if np.ptp(graded.points[:, 2]) == 0:
        raise InputError("the samples are all at one elevation, so a shell has no volume. Krige them, and use Contour.")
    return stretches_around(graded.sites, np.full(len(graded.sites), ""), messages), graded.values[name]


def _cutoffs(given: float | Sequence[float], grades: Floats, messages: Messages) -> list[float]:
    cutoffs = as_numbers(given, "Cutoff").ravel()
    if not np.isfinite(cutoffs).all():
        raise InputError(f"Cutoff must be one or more grades, not {cutoffs.tolist()}.")
    if len(cutoffs):
        return np.unique(cutoffs).tolist()
    quartile = float(f"{np.percentile(grades[grades > grades.min()], 75) if np.ptp(grades) else grades[0]:.2g}")
    messages.warn(f"no Cutoff is given, so it is {quartile:g}, the upper quartile of the samples. Give your own.")
    return [quartile]


def _intercepts(
    samples: Stretches, grades: Floats, cutoffs: list[float], thickness: float, messages: Messages
) -> dict[float, Bools]:
    """For each cut-off that has both ore and waste, which samples are ore."""
    found, reasons = {}, []
    for cutoff in cutoffs:
        is_ore = ore_samples(samples, grades, cutoff, thickness)
        if is_ore.all():
            reasons.append(f"at {cutoff:g} all the samples are ore, so nothing shows where it ends ({UNASSAYED})")
        elif is_ore.any():
            found[cutoff] = is_ore
        elif (grades >= cutoff).any():
            reasons.append(f"at {cutoff:g} no run of ore carries the Minimum Thickness of {rounded(thickness)}")
        else:
            reasons.append(f"no sample reaches {cutoff:g}")
    text = f"{'; '.join(reasons)}. The grades run from {grades.min():.4g} to {grades.max():.4g}."
    if not found:
        raise InputError(f"there is no shell: {text}")
    if reasons:
        messages.warn(f"not every cut-off has a shell: {text}")
    return found
