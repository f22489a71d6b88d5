"""Synthetic folds with sparse data, for the sample state, the tests and the table in the docs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from lithofield import (
    Contacts,
    ConvolutionOptions,
    FoldAxes,
    Orientations,
    PotentialField,
    PotentialOptions,
    StructuralData,
    fit_potential_field,
)
from lithofield.geometry.lattice import Lattice
from lithofield.meshing.contouring import zero_level

# A point of the folded surface, from its place along the fold (0 to 1) and its distance across it.
Surface = Callable[[NDArray, NDArray], NDArray]


@dataclass(frozen=True)
class Fold:
    surface: Surface
    # Outcrops: places along the fold, each with a contact and a dip at every one of `limbs`.
    outcrops: tuple[float, ...]
    limbs: tuple[float, ...] = (-0.5, 0.5)
    hinges: tuple[float, ...] = (0.0,)
    width: tuple[float, float] = (-np.pi / 5, np.pi / 5)
    axial_plane: tuple[float, float] = (90.0, 0.0)
    scale: float = 1.0

    def frame(self, along: NDArray, across: NDArray) -> tuple[NDArray, NDArray, NDArray]:
        """Points, their directions along the fold, and their upward normals."""
        at, step = self.surface, 1e-4
        forward = at(along + step, across) - at(along - step, across)
        normals = np.cross(forward, at(along, across + step) - at(along, across - step))
        normals *= np.sign(normals[:, 2].sum()) / np.linalg.norm(normals, axis=1, keepdims=True)
        return at(along, across), forward, normals

    def data(self, as_lines: bool) -> StructuralData:
        points, _, normals = self.frame(*(grid.ravel() for grid in np.meshgrid(self.outcrops, self.limbs)))
        lines = []
        for number, across in enumerate(self.hinges):
            fine = np.linspace(0, 1, 2000)
            length = np.cumsum(np.linalg.norm(self.frame(fine, fine * 0 + across)[1], axis=1))
            even = np.interp(np.linspace(length[0], length[-1], 15), length, fine)
            lines.append(FoldAxes(*self.frame(even, even * 0 + across)[:2], line=number if as_lines else -1))
        return StructuralData(Contacts(points), Orientations(points, normals), fold_axes=FoldAxes.join(lines))

    def moved(self, degrees: float, scale: float, shift: tuple[float, float, float]) -> "Fold":
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        turn = scale * np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        dip, direction = self.axial_plane
        return replace(
            self,
            surface=lambda s, d: self.surface(s, d) @ turn + shift,
            axial_plane=(dip, direction + degrees),
            scale=scale,
        )


def _thesis(along: NDArray, across: NDArray) -> NDArray:
    """The fold of L. Pizzella's thesis, which narrows through a tight bend."""
    cos, sin, distance = np.cos(along * np.pi / 2), np.sin(along * np.pi / 2), 5 * np.pi / 4 + across
    radius = distance / np.sqrt(0.5 * (cos - sin) ** 2 + 0.05 * (cos + sin) ** 2)
    return np.column_stack([radius * cos, radius * sin, 2.5 + 1.9 * np.sin(2 * distance)])


def _swept(path: Callable[[NDArray], tuple[NDArray, NDArray]], plunge: float = 0.0, lean: float = 0.0) -> Surface:
    """One profile, carried along a path in map view. `lean` shears it northward with height."""

    def surface(along: NDArray, across: NDArray) -> NDArray:
        dx, dy = np.subtract(path(along + 1e-4), path(along - 1e-4))
        x, y = path(along) + across * np.array([-dy, dx]) / np.hypot(dx, dy)
        height = 1.9 * np.cos(2 * across)
        return np.column_stack([x, y + lean * height, height - plunge * along])

    return surface


def _arc(radius: float, degrees: float) -> Callable[[NDArray], tuple[NDArray, NDArray]]:
    return lambda s: (
        radius * np.sin(np.radians(degrees) * (s - 0.5)),
        radius * np.cos(np.radians(degrees) * (s - 0.5)),
    )


_ENDS = (0.05, 0.95)
FOLDS = {
    "thesis": Fold(_thesis, (0.12 / (np.pi / 2), 1 - 0.12 / (np.pi / 2))),
    "two bends": Fold(_swept(lambda s: (14 * s, 1.6 * np.sin(2 * np.pi * s))), _ENDS),
    "plunging": Fold(_swept(_arc(7, 110), plunge=3.5), _ENDS),
    "overturned": Fold(_swept(_arc(9, 80), lean=0.7), _ENDS, axial_plane=(np.degrees(np.arctan2(1, 0.7)), 180.0)),
    "two hinges": Fold(_swept(_arc(7, 100)), _ENDS, (-0.5, 0.8, 2.07), (0.0, np.pi / 2), (-0.6, 2.2)),
    "ring": Fold(_swept(_arc(5, 360)), (0.1, 0.6)),
}


def fold_error(fold: Fold, field: PotentialField) -> float:
    """The RMS distance from true points near the hinges to the modelled surface, before any scaling."""
    truth = fold.surface(*(g.ravel() for g in np.meshgrid(np.linspace(0, 1, 60), np.linspace(*fold.width, 15))))
    low, high = truth.min(axis=0) - 2 * fold.scale, truth.max(axis=0) + 2 * fold.scale
    lattice = Lattice(tuple(low), tuple(high), tuple(np.ceil((high - low) / fold.scale / 0.14).astype(int)))
    modelled = lattice.locate(zero_level(field.potential(lattice).reshape(lattice.shape) - field.isovalues[0])[0])
    nearest = modelled[cKDTree(modelled).query(truth)[1]]
    for _ in range(4):
        # Slide along the surface to the foot of the perpendicular.
        gradients = field.gradient(nearest)
        offsets = truth - nearest
        excess = field.potential(nearest) - field.isovalues[0] + (offsets * gradients).sum(axis=1)
        step = offsets - gradients * (excess / (gradients**2).sum(axis=1))[:, None]
        nearest += step * np.minimum(1, 0.04 * fold.scale / (np.linalg.norm(step, axis=1, keepdims=True) + 1e-30))
    return float(np.sqrt(np.mean(np.sum((truth - nearest) ** 2, axis=1)))) / fold.scale


def method_errors(fold: Fold) -> dict[str, float]:
    """The error of each method with its default settings."""
    axes, lines = fold.data(as_lines=False), fold.data(as_lines=True)
    fields = {
        "plain": fit_potential_field(StructuralData(axes.contacts, axes.orientations)),
        "tangents": fit_potential_field(axes),
        "convolution": fit_potential_field(axes, ConvolutionOptions()),
        "hinge": fit_potential_field(lines, PotentialOptions(axial_plane=fold.axial_plane)),
    }
    return {method: fold_error(fold, field) for method, field in fields.items()}
