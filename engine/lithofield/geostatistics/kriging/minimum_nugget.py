"""A smooth model with no nugget swings wildly between samples that are not as smooth as it is."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.model import Factor, Structure, VariogramModel
from ...covariance.tensors import TensorField
from ...data.samples import diameter
from ...selection.choosing import simplest_good_enough
from ...support.arrays import Floats, lengths
from ...support.messages import Messages
from .drift import MeanTerms
from .kernel import Kernel
from .observations import Observations
from .solvers import Global

# Nuggets to try, as shares of the sill.
_SHARES = (1e-10, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 1e-1)
# They are tried on the samples in the middle, and on those around the pairs that the model explains worst.
_PATCH = 300
_WORST_PAIRS = 5
_AROUND_A_PAIR = 30


def kernel_with_enough_nugget(
    model: VariogramModel, data: Observations, field: TensorField | None, messages: Messages
) -> Kernel:
    """With the least nugget that predicts a patch of the samples about as well as any, if the model needs one.

    A bare Gaussian always does. Any other smooth model does if it predicts some sample far outside them all.
    """
    kernel = Kernel(model, data.points.mean(axis=0), diameter(data.points) or 1.0, field)
    structures = [each for each in model.continuous if each.sills.any()]
    share_given = float((model.nugget.diagonal() / model.sills.diagonal()).min())
    if not structures or not all(each.is_smooth for each in structures) or share_given >= _SHARES[-2]:
        return kernel
    is_bare_gaussian = share_given < _SHARES[0] and all(f.type == "gaussian" for s in structures for f in s.factors)
    patch = _patch(data.take(data.variable == 0), kernel)
    explodes = len(patch) > 2 and _explodes(_errors(_add_nugget(kernel, _SHARES[0]), patch), patch)
    if not (is_bare_gaussian or explodes):
        return kernel

    share = _SHARES[0]
    if len(patch) > 2:
        share = _SHARES[simplest_good_enough([_errors(_add_nugget(kernel, each), patch) for each in _SHARES])]
    if explodes:
        messages.warn(
            f"close samples differ more than this smooth model allows, so estimates would swing wildly. It was given a "
            f"nugget of {share:g} of its sill. Give it one of your own, or choose a rougher structure."
        )
    else:
        messages.note(f"A Gaussian model with no nugget is unstable, so it was given one of {share:g} of its sill.")
    return _add_nugget(kernel, share)


def _add_nugget(kernel: Kernel, share: float) -> Kernel:
    model = kernel.model
    added = Structure(share * np.diag(model.sills.diagonal()), (Factor("nugget"),))
    return replace(kernel, model=replace(model, structures=(added, *model.structures)))


def _patch(data: Observations, kernel: Kernel) -> Observations:
    if len(data) <= _PATCH:
        return data
    tree = cKDTree(data.points)
    apart, nearest = (each[:, 1] for each in tree.query(data.points, 2))
    worst = np.argsort(-np.abs(data.value - data.value[nearest]) / apart)[: 2 * _WORST_PAIRS]
    around = tree.query(data.points[worst], _AROUND_A_PAIR)[1]
    return data.take(np.union1d(np.argsort(lengths(data.points - kernel.origin))[:_PATCH], around))


def _errors(kernel: Kernel, data: Observations) -> Floats:
    return Global(kernel, data, MeanTerms(1)).left_out(data.value, np.arange(len(data)))[0]


def _explodes(errors: Floats, data: Observations) -> bool:
    """Whether some sample is predicted to be further off than the data are wide."""
    return bool(np.nanmax(np.abs(errors), initial=0) > 1.5 * np.ptp(data.value) > 0)
