"""Realizations of fitted models, and how often they hold the truth."""

import numpy as np

import worlds
from lithofield import fit_model
from lithofield.geometry.lattice import Lattice
from lithofield.modelling.report.uncertainty import ModelValidation
from lithofield.realizations.models import ModelSimulator
from lithofield.realizations.probabilities import Ensemble

WORLDS = (worlds.basin, worlds.thin_beds, worlds.wedge, worlds.open_folds, worlds.folded, worlds.buckled)


def simulator_of(model):
    return ModelSimulator(ModelValidation(model._fitted))


def shares_in_bands(model, hidden, count):
    """Of some picks, those within the 90% band of their surface, and within the 50% band."""
    own = np.array([model.unit_names.index(name) for name in hidden.surface])
    shares = Ensemble(simulator_of(model), 0, range(count), Lattice((0,) * 3, (1,) * 3, (2,) * 3)).probabilities(
        hidden.points
    )
    above = shares.cumsum(axis=0)[own, np.arange(len(own))]
    return [float(np.mean(np.abs(above - 0.5) < band / 2 + 1e-9)) for band in (0.9, 0.5)]


def volumes_in_band(world, data, count, counts=(48, 48, 32)):
    """For each unit, whether its true volume is between P10 and P90."""
    model = fit_model(data, column=worlds.column_of(data))
    box = Lattice((0, 0, -world.depth), (world.width, world.width, 0), counts)
    low, high = np.quantile(Ensemble(simulator_of(model), 0, range(count), box).volumes(), [0.1, 0.9], axis=0)
    truth = worlds.true_volumes(world, model.unit_names, -world.depth, 0)
    return ((low <= truth) & (truth <= high))[truth > 0]
