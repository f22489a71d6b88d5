"""Turning bands: a field that is a function of position alone, whatever grid it is read on."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.fft import irfft, rfft
from scipy.special import ndtri

from ...covariance.model import Structure
from ...covariance.radial import radial_table
from ...covariance.shapes import SHAPES
from ...geometry.lattice import Lattice
from ...support.arrays import Floats
from ...support.work import in_chunks
from ..kriging.kernel import SAME_PLACE, Kernel
from .loops import LINE_LENGTH, sum_bands

# Takes (3, n) offsets from the kernel's origin.
UnitField = Callable[[Floats], Floats]


def _step(shape: str) -> float:
    """The spacing along a line, in ranges."""
    return 1 / 400 if shape == "cauchy" else 1 / 100


@cache
def _line_amplitudes(shape: str) -> Floats:
    """Lines with the covariance d(r C)/dr average to C in three dimensions."""
    index = np.arange(LINE_LENGTH)
    ends = np.minimum(index, LINE_LENGTH - index) * _step(shape) + np.array([[-1e-7], [1e-7]])
    line = np.diff(ends * radial_table(shape, ends**2)[0], axis=0)[0] / 2e-7
    return np.sqrt(rfft(line).real.clip(min=0))


def _banded(structure: Structure, count: int, random: np.random.Generator) -> UnitField:
    factor = structure.factors[0]
    index = np.arange(count)
    # A golden-angle spiral spreads the lines evenly, and a random turn takes away its pole.
    up = (index + random.random()) / count
    angle = np.pi * (3 - np.sqrt(5)) * index
    spiral = np.column_stack([np.sqrt(1 - up**2) * np.cos(angle), np.sqrt(1 - up**2) * np.sin(angle), up])
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0] @ factor.ellipsoid.transform / _step(factor.type)
    directions = np.column_stack([np.einsum("ij,jk->ik", spiral, turn), random.random(count)])
    noise = random.standard_normal((count, LINE_LENGTH), dtype=np.float32)
    lines = irfft(rfft(noise) * (_line_amplitudes(factor.type) / np.sqrt(count)).astype(np.float32))
    wrapped = np.hstack([lines, lines[:, :2]])
    return lambda offsets: sum_bands(offsets, directions, wrapped, not SHAPES[factor.type].is_rough)


def _white(quantum: float, random: np.random.Generator) -> UnitField:
    """Noise drawn by hashing the position, so that a target on a sample gets the sample's own."""
    key = random.integers(2**63, dtype=np.uint64)

    def field(offsets: Floats) -> Floats:
        state = np.full(offsets.shape[1], key)
        for coordinate in np.floor(offsets / quantum + 0.381966).astype(np.int64).view(np.uint64):
            state += coordinate
            for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)]:
                state = (state ^ state >> np.uint64(shift)) * np.uint64(factor)
        return ndtri(((state >> np.uint64(12)) + 0.5) / 2**52)

    return field


def mixtures(structure: Structure) -> Floats:
    """Rows whose outer products sum to the sills: the share of each variable in each independent field."""
    scale = np.sqrt(structure.sills.diagonal())
    sizes, directions = np.linalg.eigh(structure.sills / np.outer(scale, scale).clip(min=1e-300))
    return (directions * np.sqrt(sizes.clip(min=0))).T[sizes > 1e-12] * scale


def banded_field(kernel: Kernel, count: int, random: np.random.Generator) -> Callable[[Floats | Lattice], Floats]:
    """A function of points that gives (points, variables)."""
    quantum = 10 * SAME_PLACE * kernel.diameter
    parts = [
        (_white(quantum, random) if structure.name == "nugget" else _banded(structure, count, random), shares)
        for structure in kernel.model.structures
        for shares in mixtures(structure)
    ]

    def field(points: Floats | Lattice) -> Floats:
        out = np.zeros((len(points), kernel.variables))

        def evaluate(part: slice) -> None:
            offsets = np.ascontiguousarray((points[part] - kernel.origin).T)
            for unit, shares in parts:
                out[part] += unit(offsets)[:, None] * shares

        in_chunks("Turning bands", len(points), 16384, evaluate)
        return out

    return field
