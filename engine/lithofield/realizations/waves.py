"""Random waves whose sums have a given covariance, and exact derivatives."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import polar

from ..covariance import convolution_loops as packing
from ..covariance.convolution import Convolution
from ..covariance.stationary import Stationary
from ..covariance.tensors import outer, to_matrices
from ..solver.functionals import Covariance, Functionals
from ..support.arrays import Floats, unit_vectors
from ..support.compiled import loop
from ..support.errors import InputError
from ..support.records import spread_subset
from .spectra import MIXTURES, gaussian_rates, wavenumbers

# Over a hundred for each tenfold step of wavelength. Where the ellipsoid turns, each wave serves only some places.
_COUNT = 600
_COUNT_IF_TURNING = 1500
_ELLIPSOIDS = 48
_TURN = 2 * math.pi
_NONE = np.empty((0, 0))
# Off the diagonal, each of a tensor's six numbers stands twice.
_TWICE = np.array([1.0, 1, 1, 2, 2, 2])[:, None]


class Waves(Protocol):
    """Cosines and sines. Times their amplitudes and standard normal numbers, they sum to a field of variance 1."""

    @property
    def amplitudes(self) -> Floats: ...

    def read(self, rows: Functionals) -> Floats:
        """What each row reads from every cosine, and then from every sine."""


def draw_waves(covariance: Covariance, data: Floats, random: np.random.Generator) -> Waves:
    """`data` are points where the field matters."""
    if isinstance(covariance, Convolution):
        return TurningWaves.drawn(covariance, data, random)
    assert isinstance(covariance, Stationary)
    return PlaneWaves.drawn(covariance, random)


def _evenly(count: int, random: np.random.Generator) -> Floats:
    return (np.arange(count) + random.random(count)) / count


@dataclass(frozen=True, eq=False)
class PlaneWaves:
    """`vectors` is (coordinates, waves), in the space where the covariance is isotropic."""

    covariance: Stationary
    vectors: Floats
    amplitudes: Floats

    @classmethod
    def drawn(cls, covariance: Stationary, random: np.random.Generator) -> "PlaneWaves":
        dimensions = len(covariance.coordinates(covariance.origin[None, :]))
        if dimensions > 3 and covariance.shape not in MIXTURES:
            raise InputError("Realizations along hinge lines need the Covariance Automatic, Matern or Gaussian.")
        sizes, shares = wavenumbers(covariance.shape, dimensions, _evenly(_COUNT, random))
        vectors = unit_vectors(random.normal(size=(_COUNT, dimensions))).T * sizes
        # Many sets of axes describe one ellipsoid. This gives the same waves for them all.
        vectors[:3] = polar(covariance.ellipsoid.transform)[0] @ vectors[:3]
        return cls(covariance, vectors, np.sqrt(shares))

    def read(self, rows: Functionals) -> Floats:
        points, value, first, second = self.covariance.mapped(rows)
        phases = points.T @ self.vectors
        if rows.order == 0:
            return _cosines_and_sines(phases, value, _NONE, _NONE)
        bends = -((second.T @ self.vectors) ** 2) if rows.order > 1 else _NONE
        return _cosines_and_sines(phases, value, bends, first.T @ self.vectors)


@dataclass(frozen=True, eq=False)
class TurningWaves:
    """For an ellipsoid that varies: each wave swells where it suits the local one.

    A wave's vector is its `step` times sqrt(2 t), for its Gaussian exp(-t r^2). In an ellipsoid S, steps have the
    covariance S^-1, and the wave's size is the square root of their density.
    """

    covariance: Convolution
    vectors: Floats
    # The six products of each step with itself, so that a tensor times them is step' S step.
    squares: Floats
    amplitudes: Floats

    @classmethod
    def drawn(cls, covariance: Convolution, data: Floats, random: np.random.Generator) -> "TurningWaves":
        rates, weights = gaussian_rates(covariance.shape, _evenly(_COUNT_IF_TURNING, random))
        local = to_matrices(covariance.field.tensors(data[spread_subset(data, _ELLIPSOIDS)]))
        # Smaller ellipsoids reach the shortest waves, and a ball serves wherever the ellipsoid is like none of these.
        ball = np.linalg.eigvalsh(local).min() * np.eye(3)
        sources = np.concatenate([local, local[::2] / 4, [ball] * (1 + len(local) // 6)])
        chosen = random.integers(len(sources), size=len(rates))
        roots = np.linalg.inv(np.linalg.cholesky(sources))[chosen]
        steps = np.einsum("nji,nj->ni", roots, random.normal(size=(len(rates), 3)))
        exponents = np.einsum("ni,sij,nj->ns", steps, sources, steps, optimize=True)
        density = (np.sqrt(np.linalg.det(sources)) * np.exp(-exponents / 2)).mean(axis=1)
        return cls(covariance, steps.T * np.sqrt(2 * rates), _TWICE * outer(steps, steps), np.sqrt(weights / density))

    def read(self, rows: Functionals) -> Floats:
        packed = self.covariance.packed(rows).T
        phases = packed[:, : packing.TENSOR] @ self.vectors
        swelling = slopes = _NONE
        if rows.order:
            swelling = packed[:, packing.CHANGE :] @ (-self.squares / 4)
            slopes = packed[:, packing.DIRECTION : packing.CHANGE] @ self.vectors
        found = _cosines_and_sines(phases, packed[:, packing.SCALAR].copy(), swelling, slopes)
        sizes = np.exp((packed[:, packing.TENSOR : packing.SCALAR] @ (-self.squares / 4)).clip(min=-100))
        found.reshape(len(rows), 2, -1)[:] *= sizes[:, None]
        return found


_S3, _S5, _S7, _S9, _S11, _S13, _S15 = ((-1) ** (n // 2) / math.factorial(n) for n in range(3, 16, 2))
_C2, _C4, _C6, _C8, _C10, _C12, _C14, _C16 = ((-1) ** (n // 2) / math.factorial(n) for n in range(2, 17, 2))


@loop
def _cosines_and_sines(phases: Floats, values: Floats, more_real: Floats, imaginary: Floats) -> Floats:
    """The real and imaginary parts of exp(i phase) (value + more_real + i imaginary). Either of those may be empty."""
    count = phases.shape[1]
    out = np.empty((len(phases), 2 * count))
    for row in range(len(phases)):
        own, cosines, sines, value = phases[row], out[row, :count], out[row, count:], values[row]
        # Series for half the angle, since the library's functions would not vectorise.
        for wave in range(count):
            turns = own[wave] / _TURN
            x = (turns - np.floor(turns + 0.5)) * math.pi
            q = x * x
            sine = x * (1 + q * (_S3 + q * (_S5 + q * (_S7 + q * (_S9 + q * (_S11 + q * (_S13 + q * _S15)))))))
            tail = _C8 + q * (_C10 + q * (_C12 + q * (_C14 + q * _C16)))
            cosine = 1 + q * (_C2 + q * (_C4 + q * (_C6 + q * tail)))
            cosines[wave], sines[wave] = 1 - 2 * sine * sine, 2 * sine * cosine
        for wave in range(count):
            real = value + more_real[row, wave] if len(more_real) else value
            across = imaginary[row, wave] if len(imaginary) else 0.0
            cosine, sine = cosines[wave], sines[wave]
            cosines[wave], sines[wave] = real * cosine - across * sine, real * sine + across * cosine
    return out
